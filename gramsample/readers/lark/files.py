"""A Lark file and its imports, read by Lark's loader; its failures become errors with a place."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lark.load_grammar import Grammar as Definitions
from lark.load_grammar import load_grammar

from gramsample.errors import GramsampleError, SourceError
from gramsample.limits import Limits
from gramsample.readers.decoding import read_source
from gramsample.readers.source import Source


class Files:
    def __init__(self, source: Source, limits: Limits) -> None:
        self.sources = [source]
        self._limits = limits

    def definitions(self) -> Definitions:
        main = self.sources[0]
        with self.translated():
            definitions: Definitions = load_grammar(
                main.text, str(main.path or "./text"), [self._imported], False
            )[0]
        return definitions

    def _imported(self, base: Any, relative: str) -> tuple[Any, str]:
        if not isinstance(base, str):
            raise OSError
        source = read_source(os.path.join(base, relative), self._limits)
        self.sources.append(source)
        return str(source.path), source.text

    def error(self, word: str, message: str) -> SourceError:
        return SourceError(f"{self.sources[0].name}: {message}")

    @contextmanager
    def translated(self) -> Iterator[None]:
        try:
            yield
        except GramsampleError:
            raise
        except Exception as error:
            raise SourceError(f"{self.sources[0].name}: {error}") from None
