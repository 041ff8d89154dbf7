"""An ANTLR grammar as written, less the parts that only matter to generated code."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from gramsample.errors import SourceError
from gramsample.formats.source import Source, place


class Word(NamedTuple):
    """A piece of source text, and where it stands."""

    text: str
    source: Source
    offset: int

    @property
    def place(self) -> str:
        return place(self.source, self.offset)

    def error(self, message: str, skip: int = 0) -> SourceError:
        return self.source.error(self.offset + skip, message)


@dataclass(frozen=True)
class Reference:
    word: Word


@dataclass(frozen=True)
class Literal:
    word: Word
    """With its quotes and escapes."""


@dataclass(frozen=True)
class Range:
    low: Word
    high: Word


@dataclass(frozen=True)
class Set:
    word: Word
    """With its brackets and escapes."""


@dataclass(frozen=True)
class Not:
    """Any one character or token but the members. The wildcard has no members."""

    members: "tuple[Reference | Literal | Range | Set, ...]"


@dataclass(frozen=True)
class Repeat:
    item: "Element"
    operator: str
    greedy: bool


@dataclass(frozen=True)
class Block:
    alternatives: "tuple[tuple[Element, ...], ...]"
    guarded: frozenset[int] = frozenset()
    """The indices of the alternatives that hold a predicate outside any brackets."""


Element = Reference | Literal | Range | Set | Not | Repeat | Block


class Command(NamedTuple):
    name: Word
    argument: Word | None


@dataclass(frozen=True)
class Definition:
    name: Word
    body: Block
    commands: tuple[tuple[Command, ...], ...]
    """For each alternative."""
    mode: str
    fragment: bool = False
    options: dict[str, Word] = field(default_factory=dict)
    code: tuple[Word, ...] = ()
    """The actions and predicates in its body."""
    guarded: bool = False
    """Whether some of that code is a predicate."""


@dataclass
class File:
    kind: str
    """`lexer`, `parser` or `combined`."""
    name: Word
    options: dict[str, Word] = field(default_factory=dict)
    imports: list[Word] = field(default_factory=list)
    tokens: list[str] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    rules: list[Definition] = field(default_factory=list)


def names_token(name: str) -> bool:
    return name[:1].isupper()


def walk(element: Element) -> Iterator[Element]:
    """The element and all that it holds, in the order written."""
    pending = [element]
    while pending:
        element = pending.pop()
        yield element
        if isinstance(element, Block):
            pending += reversed([item for items in element.alternatives for item in items])
        elif isinstance(element, Not):
            pending += reversed(element.members)
        elif isinstance(element, Repeat):
            pending.append(element.item)
