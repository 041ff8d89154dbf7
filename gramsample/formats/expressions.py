"""The body of a rule as it is written: with groups, options, repeats and differences."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns.syntax import Pattern
from gramsample.formats.source import Source
from gramsample.text.model import Terminal


@dataclass(frozen=True)
class Sequence:
    items: "tuple[Expression, ...]"


@dataclass(frozen=True)
class Choice:
    options: "tuple[Expression, ...]"
    """Without options, it matches nothing."""


@dataclass(frozen=True)
class Repeat:
    item: "Expression"
    least: int
    most: int | None
    """None for no bound."""


@dataclass(frozen=True)
class Reference:
    """The name of a rule, or of a terminal in the builder's `terminals`."""

    name: str
    offset: int = 0
    source: Source | None = None
    """The file of the offset, if it is not the builder's."""


@dataclass(frozen=True)
class Difference:
    """The texts of `item` that are not texts of `excluded`. Both must be regular."""

    item: "Expression"
    excluded: "Expression"
    offset: int
    label: str


Expression = Sequence | Choice | Repeat | Reference | Difference | Terminal

EMPTY = Sequence(())


def sequence(items: Iterable[Expression]) -> Expression:
    listed = tuple(items)
    return listed[0] if len(listed) == 1 else Sequence(listed)


def choice(options: Iterable[Expression]) -> Expression:
    listed = tuple(options)
    return listed[0] if len(listed) == 1 else Choice(listed)


def literal(text: str) -> Expression:
    """A terminal for one text, named by that text in quotes."""
    if not text:
        return EMPTY
    name = (
        '"'
        + "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text.replace("\\", "\\\\"))
        + '"'
    )
    return Terminal(name, Pattern.of_text(text), name)


def one_of(chars: CharSet, label: str) -> Expression:
    """A terminal for any one of these characters."""
    return Terminal(label, Pattern(charset.to_regex(chars)), label) if chars else Choice(())


def leaves(expression: Expression) -> Iterator[Reference | Terminal]:
    """From left to right, without those that are repeated zero times."""
    pending = [expression]
    while pending:
        match pending.pop():
            case Sequence(parts) | Choice(parts):
                pending.extend(reversed(parts))
            case Repeat(item, _, most):
                pending.extend([item] if most != 0 else [])
            case Difference(item, excluded):
                pending += excluded, item
            case leaf:
                yield leaf
