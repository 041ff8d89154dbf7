"""Bytes to text: the one place where byte-order marks, encodings and line ends are dealt with."""

import codecs
import os
import re
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

from gramsample.errors import SourceError, located, suggestion, warn
from gramsample.formats.source import Source
from gramsample.limits import Limits
from gramsample.text.coding import Coding

# The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_ARCHIVES = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}
_CHUNK = 1 << 20  # The most that is read past the limit.


def read_source(file: str | os.PathLike[str] | BinaryIO, limits: Limits) -> Source:
    data, name = _read(file, limits)
    path = Path(file).absolute() if isinstance(file, str | os.PathLike) else None
    return source_of(data, name, limits, path)


def read_input(file: os.PathLike[str] | BinaryIO, limits: Limits, coding: Coding) -> tuple[str, str]:
    """A text to parse, with its line ends and any byte-order mark, and its name."""
    data, name = _read(file, limits)
    try:
        return coding.decode(data), name  # With many NULs, `_decoded` would take it for UTF-16.
    except UnicodeDecodeError:
        return _decoded(data, name), name


def _read(source: str | os.PathLike[str] | BinaryIO, limits: Limits) -> tuple[bytes, str]:
    path = Path(source if isinstance(source, str | os.PathLike) else str(getattr(source, "name", "<file>")))
    try:
        with path.open("rb") if isinstance(source, str | os.PathLike) else nullcontext(source) as file:
            if file is not source:
                limits.check("file_size", os.fstat(file.fileno()).st_size, f"{path}: the file")
            data = bytearray()
            # A pipe or a device has no size, and may have no end.
            while len(data) <= limits.file_size and (chunk := file.read(_CHUNK)):
                if isinstance(chunk, str):
                    raise SourceError(f"{path}: this file is open as text; open it with mode 'rb'")
                data += chunk
    except FileNotFoundError:
        raise SourceError(f"{path}: no such file{near_files(path)}") from None
    except IsADirectoryError:
        raise SourceError(f"{path}: this is a folder; name a file in it") from None
    except (OSError, ValueError) as error:
        raise SourceError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    limits.check("file_size", len(data), f"{path}: the text")
    return bytes(data), str(path)


def source_of(content: str | bytes, name: str, limits: Limits, path: Path | None = None) -> Source:
    limits.check("file_size", len(content), f"{name}: the text")
    text = content if isinstance(content, str) else _decoded(content, name)
    return Source(_with_plain_line_ends(text.lstrip("\ufeff")), name, path)


def _with_plain_line_ends(text: str) -> str:
    # Two carriage returns are what is left of a CRLF file that was converted to CRLF again.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decoded(data: bytes, name: str) -> str:
    for magic, archive in _ARCHIVES.items():
        if data.startswith(magic):
            raise SourceError(f"{name}: this is a {archive} file; unpack it first")
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _wide(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        before = _with_plain_line_ends(data[: error.start].decode(error.encoding).lstrip("\ufeff"))
        if encoding is None and b"\0" in data:
            raise SourceError(f"{name}: this is binary data, not text") from None
        if encoding is None and (text := _western(data)) is not None:
            line = before.count("\n") + 1
            warn(f"{name}:{line}: not UTF-8, so read as Windows-1252; if that is wrong, save it as UTF-8")
            return text
        rest = _with_plain_line_ends(data[error.start :][:400].decode(error.encoding, "replace"))
        cause = "the file is damaged or cut short" if encoding else "the file may be in a legacy code page"
        message = f"byte 0x{data[error.start]:02X} is not valid {error.encoding.upper()}: {cause}"
        raise located(name, before + rest, len(before), f"{message}; save it as UTF-8") from None


def _wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, from where the zero bytes of its ASCII characters lie."""
    head = data[:4096]
    if head.count(0) * 8 < len(head) or not head:
        return None
    if len(head) % 4 == 0 and not any(head[3::4]) and max(head[2::4]) <= 0x10 and any(head[::4]):
        return "utf-32-le" if head[2::4].count(0) * 8 > len(head) else None
    if len(head) % 4 == 0 and not any(head[::4]) and head[1::4].count(0) * 8 > len(head):
        return "utf-32-be"
    even, odd = head[::2].count(0), head[1::2].count(0)
    return "utf-16-le" if odd > 4 * even else "utf-16-be" if even > 4 * odd else None


def _western(data: bytes) -> str | None:
    """The text in Windows-1252, unless runs of high bytes show another script, or UTF-8 is mixed in."""
    if re.search(rb"[\x80-\xff]{4}|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}", data):
        return None
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return None


def near_files(path: Path) -> str:
    try:
        return suggestion(path.name, os.listdir(path.parent)[:2000])
    except OSError:
        return ""
