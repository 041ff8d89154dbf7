"""Writing result files: whole or not at all, and never over another."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gramsample.errors import GramsampleError, OptionError


def checked_folder(folder: object, option: str = "out_dir") -> Path | None:
    if not isinstance(folder, str | os.PathLike | None):
        raise OptionError(f"{option}={folder!r} must be a path")
    return None if folder is None else Path(folder)


def make_folder(folder: Path, flag: str = "--out-dir") -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise GramsampleError(f"{folder}: cannot make this folder: {cause}; choose another {flag}") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise GramsampleError(f"{folder}: this folder cannot be written to; choose another {flag}")


@contextmanager
def staged(path: Path, content: bytes) -> Iterator[Path]:
    """A hidden file beside the path that holds the content, until the block ends."""
    partial = path.with_name(f".{os.urandom(8).hex()}.partial")
    try:
        partial.write_bytes(content)
        yield partial
    finally:
        with suppress(OSError):
            partial.unlink()


def write_new(path: Path, content: bytes, flag: str = "--out-dir") -> bool:
    """False, with nothing changed, if a file of that name already holds something else."""
    try:
        with staged(path, content) as partial:
            try:
                os.link(partial, path)
            except OSError:
                if os.path.lexists(path):
                    return path.is_file() and path.read_bytes() == content
                partial.rename(path)  # Some file systems have no hard links.
    except OSError as error:
        raise GramsampleError(
            f"{path}: cannot write this file: {error.strerror}; free some space, or choose another {flag}"
        ) from None
    return True
