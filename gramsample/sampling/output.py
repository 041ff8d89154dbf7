"""Texts and models as records, on standard output or in a folder."""

import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gramsample import progress
from gramsample.circuit.model import Circuit
from gramsample.errors import GramsampleError, check_choice, warn
from gramsample.files import checked_folder, make_folder, write_new
from gramsample.text.coding import coding_of
from gramsample.text.escapes import escaped
from gramsample.text.model import Grammar

_ENDS = {"lines": b"\n", "jsonl": b"\n", "nul": b"\0", "tree": b"\n"}
_JSON = ("jsonl", "tree")
_HEADING_WIDTH = 40  # It fits half of a split terminal.


def records(
    source: Grammar | Circuit, output: str, samples: Sequence[Any], sizes: Sequence[int]
) -> list[bytes]:
    lines: Sequence[str] = samples
    if isinstance(source, Circuit) and output == "jsonl":
        lines = [f'{{"model": {model}}}' for model in samples]
    elif isinstance(source, Circuit):
        lines = [" ".join(map(str, [*model, 0])) for model in samples]
    elif output == "jsonl":
        pairs = zip(map(json.dumps, samples), sizes, strict=True)
        lines = [f'{{"text": {text}, "size": {size}}}' for text, size in pairs]
    elif output == "tree":
        from gramsample.trees.parsing import parse_sample

        lines = [
            f'{{"text": {json.dumps(text)}, "size": {size}, "tree": {parse_sample(source, text).to_json()}}}'
            for text, size in zip(samples, sizes, strict=True)
        ]
    return list(map(coding_of(source).encode, lines))


class Writer:
    """Writes records as they are, whatever the locale and its line ends. A terminal gets them escaped."""

    def __init__(
        self, output: str, out_dir: str | os.PathLike[str] | None, first: int = 0, *, is_single: bool = False
    ) -> None:
        """`first` is the number of the first record. A single record need not be told from others."""
        check_choice("output", output, _ENDS)
        self._output, self._folder, self._number = output, checked_folder(out_dir), first
        self._is_ambiguity_told = output in _JSON or is_single
        self._is_single, self._has_headings = is_single, False
        if self._folder is not None:
            make_folder(self._folder)

    def write(self, records: Sequence[bytes]) -> None:
        if self._folder is not None:
            self._save(self._folder, records)
            return
        if not records:
            return
        content = self._shown(records) if sys.stdout.isatty() else self._joined(records)
        progress.make_way()
        sys.stdout.flush()
        # A notebook's standard output takes only text.
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.write(content)
        else:
            sys.stdout.write(content.decode("utf-8", "surrogateescape"))
        sys.stdout.flush()

    def _joined(self, records: Sequence[bytes]) -> bytes:
        end = _ENDS[self._output]
        content = end.join([*records, b""])
        if not self._is_ambiguity_told and content.count(end) > len(records):
            self._is_ambiguity_told = True
            inside = "line breaks" if end == b"\n" else "NUL characters"
            warn(f"some texts hold {inside}; to tell them apart, use --output jsonl or --out-dir")
        return content

    def _shown(self, records: Sequence[bytes]) -> bytes:
        """From the first text that spans lines, each has a heading with its number."""
        parts = []
        for record in records:
            self._has_headings |= b"\n" in record and not self._is_single
            if self._has_headings:
                parts.append(f"── {self._number} ".ljust(_HEADING_WIDTH, "─"))
            parts.append(escaped(record.decode("utf-8", "surrogateescape")))
            self._number += 1
        return "\n".join([*parts, ""]).encode()

    def _save(self, folder: Path, records: Sequence[bytes]) -> None:
        for record in records:
            path = folder / f"{self._number:06}.{'json' if self._output in _JSON else 'txt'}"
            if not write_new(path, record):
                raise GramsampleError(
                    f"{path}: this file exists, and was left as it is; choose another --out-dir"
                )
            self._number += 1
