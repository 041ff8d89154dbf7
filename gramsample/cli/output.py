"""Standard output and --out-dir: where texts and models go."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gramsample.cli.terminal import note
from gramsample.errors import GramsampleError, check_choice
from gramsample.files import make_folder, write_new

_ENDS = {"lines": "\n", "jsonl": "\n", "nul": "\0"}


class PipeClosed(BaseException):
    """Whoever was reading standard output has all that they want."""


def emit(text: str) -> None:
    """Writes UTF-8 whatever the locale, and leaves line ends as they are."""
    try:
        sys.stdout.buffer.write(text.encode("utf-8", "surrogateescape"))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise PipeClosed from None
    except OSError as error:
        raise GramsampleError(
            f"cannot write to standard output: {error.strerror}; send it elsewhere"
        ) from None


class Writer:
    def __init__(self, output: str, folder: Path | None, first: int = 0) -> None:
        check_choice("output", output, _ENDS)
        self._output, self._folder, self._number = output, folder, first
        self._clear = output == "jsonl" or sys.stdout.isatty()
        if folder is not None:
            make_folder(folder)

    def write(self, samples: Sequence[Any], sizes: Sequence[int]) -> None:
        if not samples:
            return
        records = self._records(samples, sizes)
        if self._folder is not None:
            self._save(self._folder, records)
            return
        end = _ENDS[self._output]
        text = end.join(records) + end
        if not self._clear and text.count(end) > len(records):
            self._clear = True
            inside = "line breaks" if end == "\n" else "NUL characters"
            note(f"warning: some texts hold {inside}; to tell them apart, use --output jsonl or --out-dir")
        emit(text)

    def _records(self, samples: Sequence[Any], sizes: Sequence[int]) -> Sequence[str]:
        if not isinstance(samples[0], str):
            if self._output == "jsonl":
                return [f'{{"model": {model}}}' for model in samples]
            return [" ".join(map(str, [*model, 0])) for model in samples]
        if self._output == "jsonl":
            pairs = zip(map(json.dumps, samples), sizes, strict=True)
            return [f'{{"text": {text}, "size": {size}}}' for text, size in pairs]
        return samples

    def _save(self, folder: Path, records: Sequence[str]) -> None:
        for record in records:
            path = folder / f"{self._number:06}.{'json' if self._output == 'jsonl' else 'txt'}"
            if not write_new(path, record.encode("utf-8", "surrogateescape")):
                raise GramsampleError(
                    f"{path}: this file exists, and was left as it is; choose another --out-dir"
                )
            self._number += 1
