"""A condition is a formula over atoms, each of which is true or false of one tree with its text.

A word meets some conditions if one of its trees, in one spelling, makes them all true. Names are those that
trees show. Everything here is immutable, and pickles.
"""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gramsample.automata.dfa import bits
from gramsample.automata.patterns.syntax import Pattern

Names = frozenset[str]

COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


@dataclass(frozen=True)
class Bounds:
    """The numbers that pass some comparisons, such as `(">=", 2)`; with a modulus, whose remainders do."""

    tests: tuple[tuple[str, int], ...]
    modulus: int | None = None

    def __contains__(self, number: int) -> bool:
        number = number % self.modulus if self.modulus else number
        return all(COMPARISONS[sign](number, other) for sign, other in self.tests)

    @cached_property
    def steps(self) -> list[int]:
        """Without a modulus: 0, and each greater number whose verdict is not that of the one before."""
        near = {other + shift for _, other in self.tests for shift in (0, 1)}
        return [0, *sorted(each for each in near if each > 0 and (each in self) != (each - 1 in self))]


class Formula:
    """An atom, unless it is a `Not`, an `And` or an `Or`."""


@dataclass(frozen=True)
class Not(Formula):
    part: Formula


@dataclass(frozen=True)
class And(Formula):
    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class Or(Formula):
    parts: tuple[Formula, ...]


TRUE, FALSE = And(()), Or(())


@dataclass(frozen=True)
class Count(Formula):
    names: Names
    bounds: Bounds


@dataclass(frozen=True)
class Depth(Formula):
    names: Names
    bounds: Bounds


@dataclass(frozen=True)
class Ancestry(Formula):
    """Every node of these names has one of the others above it, or else none has."""

    names: Names
    above: Names
    is_inside: bool


@dataclass(frozen=True)
class Length:
    bounds: Bounds


@dataclass(frozen=True)
class Number:
    bounds: Bounds
    base: int


TextTest = Length | Number | Pattern


@dataclass(frozen=True)
class Every(Formula):
    """A node's text runs from its first token to its last."""

    names: Names
    test: TextTest


@dataclass(frozen=True)
class Matches(Formula):
    pattern: Pattern


class Item(NamedTuple):
    """A character, or a token of one of some terminals, between two places in a condition's text."""

    text: str | None
    """None for the end of a line under indentation, which may have any text."""
    before: int
    after: int
    """The places, as bits. There are several where ignored text stands between them."""
    terminals: Names = frozenset()

    def is_token(self, terminal: str, text: str) -> bool:
        return terminal in self.terminals and self.text in (None, text)


@dataclass(frozen=True)
class Fits(Formula):
    """Items lead from the first place to the last. Tokens without text, such as indents, are passed over.

    A state has a bit for each place that may have been reached. For `fits("ab", ..., "c")`:

        after    nothing   a      b      c      c      x
        state    0001      0010   0100   1100   1100   0100
    """

    items: tuple[Item, ...]
    gaps: int
    """The places at which anything may stand."""
    last: int

    def step(self, state: int, matching: int) -> int:
        """`matching` has a bit for each item that the next character or token is. The first state is 1."""
        after = state & self.gaps
        for at in bits(matching):
            after |= self.items[at].after if self.items[at].before & state else 0
        # Whatever can follow an earlier place can also follow the last gap reached.
        earlier = max((after & self.gaps).bit_length() - 1, 0)
        return after >> earlier << earlier

    def accepts(self, state: int) -> bool:
        return bool(state >> self.last)

    def matching(self, terminal: str, text: str) -> int:
        return sum(item.is_token(terminal, text) << at for at, item in enumerate(self.items))


class Condition(NamedTuple):
    """One that must hold: all of a `where`, or one side of an `and` at its top."""

    text: str
    formula: Formula


def atoms_of(formula: Formula, positive: bool = True) -> Iterator[tuple[Formula, bool]]:
    """Each with whether it stands under an even number of negations."""
    if isinstance(formula, Not):
        yield from atoms_of(formula.part, not positive)
    elif isinstance(formula, And | Or):
        for part in formula.parts:
            yield from atoms_of(part, positive)
    else:
        yield formula, positive


def mapped(formula: Formula, replaced: Callable[[Formula], Formula | bool]) -> Formula:
    """With another formula or a truth value for each atom. A constant result is `TRUE` or `FALSE`."""
    if isinstance(formula, Not):
        part = mapped(formula.part, replaced)
        return FALSE if part == TRUE else TRUE if part == FALSE else Not(part)
    if isinstance(formula, And | Or):
        idle, decisive = (TRUE, FALSE) if isinstance(formula, And) else (FALSE, TRUE)
        parts = tuple(part for each in formula.parts if (part := mapped(each, replaced)) != idle)
        return decisive if decisive in parts else parts[0] if len(parts) == 1 else type(formula)(parts)
    new = replaced(formula)
    return new if isinstance(new, Formula) else TRUE if new else FALSE


def holds(formula: Formula, verdict: Callable[[Formula], bool]) -> bool:
    return mapped(formula, verdict) == TRUE
