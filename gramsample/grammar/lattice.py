"""Earley's recogniser on the normal form, for a text that can be cut into letters in many ways.

The caller walks the lattice of those ways, and makes one column for each of its nodes. A column
is complete exactly if the letters on some path to it are a word. Origins are bit sets of columns.
The kernel in `recogniser` reads a single word, and is the one to use where there is only one.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from gramsample.grammar.graphs import gathered
from gramsample.program.model import UNIT, Program

_PREDICTIONS = 4096


class _Prediction(dict[int, list[tuple[int, int]]]):
    """For each symbol, the (head, right symbol) of the predicted rules that begin with it."""

    def __init__(self, symbols: int, by_left: list[list[tuple[int, int]]]) -> None:
        self.symbols = symbols
        self._by_left = by_left

    def __missing__(self, left: int) -> list[tuple[int, int]]:
        return self.setdefault(left, [rule for rule in self._by_left[left] if self.symbols >> rule[0] & 1])


class Column(NamedTuple):
    number: int
    expected: int
    """The bit set of the symbols that may come next, letters among them."""
    complete: bool


class Lattices:
    """What all charts of one program share. Safe across threads."""

    def __init__(self, program: Program) -> None:
        self.program = program
        rules = program.rules.by_symbol()
        self._by_left: list[list[tuple[int, int]]] = [[] for _ in rules]
        for head, group in enumerate(rules):
            for left, right in group:
                self._by_left[left].append((head, right))
        own = [1 << symbol for symbol in range(len(rules))]
        self._corners = gathered([[left for left, _ in group] for group in rules], own)
        self.prediction = lru_cache(_PREDICTIONS)(self._predict)

    def _predict(self, awaited: frozenset[int]) -> _Prediction:
        symbols = 0
        for symbol in awaited:
            symbols |= self._corners[symbol]
        return _Prediction(symbols, self._by_left)


class Chart:
    def __init__(self, lattices: Lattices) -> None:
        self._lattices = lattices
        program = lattices.program
        self._start = program.start
        self._predictions = [lattices.prediction(frozenset(() if self._start is None else [self._start]))]
        self._waiting: list[dict[int, dict[int, int]]] = [{}]
        """For each column and each symbol awaited there, the origins of each head that it would finish."""
        self.first = Column(0, self._predictions[0].symbols, program.has_empty_word)

    def column(self, scanned: Iterable[tuple[int, int]]) -> Column:
        """A new column, from the (letter, earlier column) of each edge into it."""
        waiting: dict[int, dict[int, int]] = defaultdict(dict)
        found: dict[int, int] = {}
        pending = [(letter, 1 << origin) for letter, origin in scanned]
        while pending:
            symbol, origins = pending.pop()
            known = found.get(symbol, 0)
            found[symbol] = known | origins
            origins &= ~known
            while origins:
                origin = origins.bit_length() - 1
                bit = 1 << origin
                origins ^= bit
                for head, right in self._predictions[origin][symbol]:
                    if right == UNIT:
                        pending.append((head, bit))
                    else:
                        waiting[right][head] = waiting[right].get(head, 0) | bit
                if symbol in self._waiting[origin]:
                    pending += self._waiting[origin][symbol].items()
        self._waiting.append(waiting)
        self._predictions.append(self._lattices.prediction(frozenset(waiting)))
        complete = self._start is not None and found.get(self._start, 0) & 1 == 1
        return Column(len(self._waiting) - 1, self._predictions[-1].symbols, complete)
