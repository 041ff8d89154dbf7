"""A (+,x) program, with its children left implicit.

There is one + node for each (symbol, length). Its children are the symbol's unit rules, and the
products (left, k) x (right, length - k) of its binary rules. No symbol derives the empty word.
The letters are the first symbols, and a unit rule points to a smaller symbol, so nodes can be
computed in order of length and then of symbol. In a circuit each symbol has a single length.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from gramsample.limits import Limits

if TYPE_CHECKING:
    from gramsample.program.oracle import Oracle

UNIT = -1  # The right symbol of a unit rule.
UNBOUNDED = 2**30  # The longest length of a symbol with infinitely many words. Lengths saturate here.


@dataclass(frozen=True, eq=False)
class Rules:
    """The rules of symbol s are those from `first[s]` up to `first[s + 1]`; a letter has none."""

    first: NDArray[np.int32]
    left: NDArray[np.int32]
    right: NDArray[np.int32]

    @classmethod
    def of(cls, by_symbol: Sequence[Sequence[tuple[int, int]]]) -> "Rules":
        return cls(
            np.array([0, *accumulate(map(len, by_symbol))], np.int32),
            np.array([left for rules in by_symbol for left, _ in rules], np.int32),
            np.array([right for rules in by_symbol for _, right in rules], np.int32),
        )

    def heads(self) -> NDArray[np.int64]:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def by_symbol(self) -> list[list[tuple[int, int]]]:
        pairs = list(zip(self.left.tolist(), self.right.tolist(), strict=True))
        first = self.first.tolist()
        return [pairs[first[symbol] : first[symbol + 1]] for symbol in range(len(first) - 1)]


@dataclass(frozen=True, eq=False)
class Program:
    members: tuple[int, ...]
    """For each letter, how many distinct words it stands for."""
    rules: Rules
    shortest: NDArray[np.int32]
    longest: NDArray[np.int32]
    """For each symbol, the lengths of its shortest and longest words. Every symbol has a word."""
    start: int | None
    """None if there is no word but perhaps the empty one. It may be a letter."""
    has_empty_word: bool
    ordered: bool
    """True if a word is a sequence. In a circuit it is a set, and its letters come in any order."""
    unambiguous: bool
    """True only if it is proved that no two children of a node share a word."""
    oracle: "Callable[[Program, int], Oracle]"
    """Makes a membership oracle, for one thread, for words up to the given length. It pickles."""
    limits: Limits
