"""Standard output and --out-dir: where texts and models go."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from gramsample.cli.terminal import note
from gramsample.errors import GramsampleError, check_choice
from gramsample.files import make_folder, write_new

_ENDS = {"lines": b"\n", "jsonl": b"\n", "nul": b"\0"}


class PipeClosed(BaseException):
    """Whoever was reading standard output has all that they want."""


def emit(content: str | bytes) -> None:
    """Writes UTF-8 whatever the locale, and leaves line ends as they are."""
    try:
        sys.stdout.buffer.write(_encoded([content])[0] if isinstance(content, str) else content)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise PipeClosed from None
    except OSError as error:
        raise GramsampleError(
            f"cannot write to standard output: {error.strerror}; send it elsewhere"
        ) from None


def discard_output() -> None:
    """Sends all later output nowhere, with whatever is still buffered."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _encoded(texts: Iterable[str]) -> list[bytes]:
    return [text.encode("utf-8", "surrogateescape") for text in texts]


def _records(output: str, samples: Sequence[Any], sizes: Sequence[int]) -> list[bytes]:
    if samples and not isinstance(samples[0], str):
        if output == "jsonl":
            return _encoded(f'{{"model": {model}}}' for model in samples)
        return _encoded(" ".join(map(str, [*model, 0])) for model in samples)
    if output == "jsonl":
        pairs = zip(map(json.dumps, samples), sizes, strict=True)
        return _encoded(f'{{"text": {text}, "size": {size}}}' for text, size in pairs)
    return _encoded(samples)


class Writer:
    def __init__(self, output: str, folder: Path | None, first: int = 0) -> None:
        check_choice("output", output, _ENDS)
        self._output, self._folder, self._number = output, folder, first
        self._clear = output == "jsonl" or sys.stdout.isatty()
        self.records = partial(_records, output)
        """Turns samples and their sizes into what `write` takes. It pickles, so that workers can do this."""
        if folder is not None:
            make_folder(folder)

    def write(self, records: Sequence[bytes]) -> None:
        if self._folder is not None:
            self._save(self._folder, records)
            return
        end = _ENDS[self._output]
        content = end.join([*records, b""])
        if not self._clear and content.count(end) > len(records):
            self._clear = True
            inside = "line breaks" if end == b"\n" else "NUL characters"
            note(f"warning: some texts hold {inside}; to tell them apart, use --output jsonl or --out-dir")
        emit(content)

    def _save(self, folder: Path, records: Sequence[bytes]) -> None:
        for record in records:
            path = folder / f"{self._number:06}.{'json' if self._output == 'jsonl' else 'txt'}"
            if not write_new(path, record):
                raise GramsampleError(
                    f"{path}: this file exists, and was left as it is; choose another --out-dir"
                )
            self._number += 1
