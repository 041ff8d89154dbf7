"""A pattern, and its syntax tree: with flags applied and anchors written as look-arounds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from gramsample.automata import charset
from gramsample.automata.charset import CharSet


@dataclass(frozen=True)
class Pattern:
    """The texts of a terminal, as a regular expression in Python's syntax."""

    regex: str
    literal: str | None = None
    """The one text that matches, when the reader knows that there is only one."""
    flags: int = 0
    dialect: Literal["re", "regex"] = "re"
    """The module whose syntax and Unicode tables apply."""
    extent: Literal["first", "any"] = "any"
    """`first`: only texts that `match` consumes whole, as in Lark. `any`: all that `fullmatch` accepts."""
    sets: tuple[CharSet, ...] | None = field(default=None, compare=False, repr=False)
    """The set for each character, when the reader knows that the pattern is no more than that."""

    @classmethod
    def of_text(cls, text: str) -> "Pattern":
        return cls(re.escape(text), literal=text)

    @classmethod
    def of_texts(cls, texts: Sequence[str]) -> "Pattern":
        if len(set(texts)) == 1:
            return cls.of_text(texts[0])
        return cls("|".join(map(re.escape, dict.fromkeys(texts))) if texts else r"[^\s\S]")


@dataclass(frozen=True)
class Chars:
    chars: CharSet


@dataclass(frozen=True)
class Concat:
    items: "tuple[Node, ...]"


@dataclass(frozen=True)
class Choice:
    items: "tuple[Node, ...]"
    """In the order in which they are tried."""


@dataclass(frozen=True)
class Repeat:
    body: "Node"
    least: int
    most: int | None
    lazy: bool = False


@dataclass(frozen=True)
class Atomic:
    body: "Node"


@dataclass(frozen=True)
class Look:
    body: "Node"
    behind: bool
    positive: bool


@dataclass(frozen=True)
class Group:
    number: int
    body: "Node"


@dataclass(frozen=True)
class Reference:
    number: int
    case_blind: bool


@dataclass(frozen=True)
class Call:
    number: int


@dataclass(frozen=True)
class Conditional:
    number: int
    yes: "Node"
    no: "Node"


@dataclass(frozen=True)
class Opaque:
    """A construct whose meaning is left to the engine."""

    construct: str
    example: "Node"
    """Texts that it is likely to match."""


Node = Chars | Concat | Choice | Repeat | Atomic | Look | Group | Reference | Call | Conditional | Opaque


@dataclass(frozen=True, eq=False)
class Syntax:
    root: Node
    groups: Mapping[int, Node]
    """What each group holds. Group 0 is the whole pattern."""


EMPTY = Concat(())
NOTHING = Look(EMPTY, behind=False, positive=False)
ANY = Chars(charset.EVERYTHING)
ANY_TEXT = Repeat(ANY, 0, None)
NOT_NEWLINE = Chars(charset.complement(charset.of("\n")))
START = Look(ANY, behind=True, positive=False)
END = Look(ANY, behind=False, positive=False)
LINE_START = Look(NOT_NEWLINE, behind=True, positive=False)
LINE_END = Look(NOT_NEWLINE, behind=False, positive=False)
LAST_LINE_END = Look(Concat((Repeat(Chars(charset.of("\n")), 0, 1), END)), behind=False, positive=True)


def concat(items: list[Node]) -> Node:
    return items[0] if len(items) == 1 else Concat(tuple(items))


def literal(text: str) -> Node:
    return concat([Chars(((code, code),)) for code in map(ord, text)])


def word_edge(word: CharSet, before: bool, after: bool) -> Node:
    """A place with, or without, a word character on each side."""
    return Concat((Look(Chars(word), True, before), Look(Chars(word), False, after)))


def boundary(word: CharSet, positive: bool) -> Node:
    return Choice((word_edge(word, True, not positive), word_edge(word, False, positive)))


def may_be_empty(node: Node) -> bool:
    """False only if every match consumes a character."""
    match node:
        case Chars():
            return False
        case Concat(items):
            return all(map(may_be_empty, items))
        case Choice(items):
            return any(map(may_be_empty, items))
        case Repeat(body, least):
            return least == 0 or may_be_empty(body)
        case Atomic(body) | Group(_, body):
            return may_be_empty(body)
    return True
