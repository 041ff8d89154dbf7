"""What the circuit formats share: lines of numbers, and comment lines that begin with `c`."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gramsample.circuit.assembly import assemble
from gramsample.circuit.model import Circuit, Node
from gramsample.errors import SourceError
from gramsample.formats.source import Options, Source

_LINE = re.compile(r"^[^\S\n]*([^\sc].*)", re.MULTILINE)
_WORD = re.compile(r"\S+")
_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")


class Line(NamedTuple):
    source: Source
    offset: int
    words: list[str]

    def error(self, message: str, word: int = 0) -> SourceError:
        """An error at one of the words, or just after the last."""
        matches = list(islice(_WORD.finditer(self.source.text, self.offset), min(word + 1, len(self.words))))
        return self.source.error(matches[-1].start() if word < len(matches) else matches[-1].end(), message)

    def numbers(self, begin: int = 0) -> list[int]:
        """The words from `begin` on."""
        for place, word in enumerate(self.words[begin:], begin):
            if not _NUMBER.fullmatch(word):
                raise self.error(f"expected a whole number of up to 18 digits, not {word[:30]!r}", place)
        return list(map(int, self.words[begin:]))

    def header(self, form: str) -> list[int]:
        """The counts of a header such as "p dnf VARIABLES TERMS", where they are in capitals."""
        keywords = [word for word in form.split() if word.islower()]
        if self.words[:2] == ["p", "cnf"]:
            raise self.error("this is a CNF formula; compile it to a DNNF circuit first, with d4 or c2d")
        if self.words[: len(keywords)] == keywords and len(self.words) == len(form.split()):
            counts = self.numbers(len(keywords))
            if min(counts) >= 0:
                return counts
        raise self.error(f"expected the header '{form}', with counts of 0 or more")


def lines_of(source: Source) -> tuple[Line, Iterator[Line]]:
    """The first line and the others, without comments and blank lines."""
    lines = (Line(source, match.start(1), match[1].split()) for match in _LINE.finditer(source.text))
    first = next(lines, None)
    if first is None:
        raise early_end(source, "before any circuit")
    return first, lines


def early_end(source: Source, where: str) -> SourceError:
    return source.error(len(source.text.rstrip()), f"the file ends {where}; is it truncated?")


class NodeList:
    """The nodes read so far, each with its place in the file and its name in an error."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: list[Node] = []
        self._places: list[tuple[int, str]] = []

    def add(self, node: Node, line: Line, label: str) -> int:
        self.nodes.append(node)
        self._places.append((line.offset, label))
        return len(self.nodes) - 1

    def blame(self, index: int, problem: str) -> SourceError:
        offset, label = self._places[index]
        return self.source.error(offset, f"{label} {problem}")

    def circuit(self, root: int, declared: int | None, options: Options) -> Circuit:
        return assemble(
            self.nodes,
            root,
            self.blame,
            name=self.source.name,
            declared=declared,
            variables=options.variables,
            project=options.project,
            limits=options.limits,
        )
