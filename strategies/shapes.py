"""What shrinking needs to know about a grammar: its simplest words, contexts and shorter productions.

Symbols are those of the normal form, so none derives the empty word. Productions are the user's
own, with all their symbols side by side. Simpler means fewer letters, and then fewer characters.
"""

import heapq
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gramsample.counting.layout import layout_of
from gramsample.counting.table import Table
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.normal import NormalForm
from gramsample.program.model import UNIT

_LETTER_COST = 1 << 32
_REMEMBERED = 4096


class Context(NamedTuple):
    """The simplest words of `before`, some symbol, and those of `after` are a word of another symbol."""

    before: tuple[int, ...]
    after: tuple[int, ...]
    outlines: tuple[int, ...]
    """For each production that supplies some of them, the `outline` of its head and those symbols."""


def outline(head: int, body: Iterable[int]) -> int:
    """A bit set of a head and the symbols of a body."""
    return sum(2 << 2 * symbol for symbol in set(body)) | 1 << 2 * head


class Slot(NamedTuple):
    symbol: int
    optional: bool


class Shapes:
    def __init__(self, cfg: Cfg, form: NormalForm, widths: Sequence[int]) -> None:
        """`widths` has, for each letter, the length of its plainest text."""
        self.program = program = form.program
        self.letters = len(program.members)
        self.rules = program.rules.by_symbol()
        self.shortest: list[int] = program.shortest.tolist()
        self.written = {symbol for symbol in form.symbol_of if symbol is not None}
        """The other symbols stand for the beginning of a long production."""
        self.productions = _productions(cfg, form)
        self.costs, self._best = _cheapest(self.rules, widths)
        self._below: list[int] = []
        for symbol, group in enumerate(self.rules):
            below = 1 << symbol
            for left, right in group:
                below |= self._below[left] if right == UNIT else 0
            self._below.append(below)
        self._steps = lru_cache(_REMEMBERED)(self._steps_from)
        self.cheapest_part = lru_cache(_REMEMBERED)(self._cheapest_part)

    def fits(self, slot: int, symbol: int) -> bool:
        """Whether unit rules alone lead from the slot's symbol to this one."""
        return bool(self._below[slot] >> symbol & 1)

    def simplest(self, symbol: int) -> list[int]:
        word, pending = [], [symbol]
        while pending:
            symbol = pending.pop()
            if symbol < self.letters:
                word.append(symbol)
            else:
                pending += [part for part in self._best[symbol][::-1] if part != UNIT]
        return word

    def context(self, slot: int, symbol: int) -> Context | None:
        """The simplest way to make a word of `slot` around a word of `symbol`."""
        steps = self._steps(slot)
        if symbol not in steps:
            return None
        before, after, outlines = [], [], []
        sides: list[int] = []
        while symbol != slot:
            symbol, left, right = steps[symbol]
            before += [left] * (left != UNIT)
            after += [right] * (right != UNIT)
            sides += [side for side in (left, right) if side != UNIT]
            if sides and symbol in self.written:
                outlines.append(outline(symbol, (side for side in sides if side in self.written)))
                sides = []
        return Context(tuple(before[::-1]), tuple(after), tuple(outlines))

    def _steps_from(self, slot: int) -> dict[int, tuple[int, int, int]]:
        """For each symbol, its parent on the cheapest way down from the slot, and its two neighbours."""
        steps: dict[int, tuple[int, int, int]] = {}
        queue = [(0, slot, (slot, UNIT, UNIT))]
        while queue:
            cost, symbol, step = heapq.heappop(queue)
            if symbol in steps:
                continue
            steps[symbol] = step
            for left, right in self.rules[symbol]:
                if right == UNIT:
                    heapq.heappush(queue, (cost, left, (symbol, UNIT, UNIT)))
                else:
                    heapq.heappush(queue, (cost + self.costs[right], left, (symbol, UNIT, right)))
                    heapq.heappush(queue, (cost + self.costs[left], right, (symbol, left, UNIT)))
        return steps

    def _cheapest_part(self, head: int, slots: tuple[int, ...], prices: tuple[int, ...]) -> tuple[int, ...]:
        """The places in `slots`, of least total price, that alone still make a production of the head."""
        best = sum(prices), tuple(range(len(slots)))
        for production in self.productions[head]:
            ways: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
            for symbol, optional in production:
                later = dict(ways) if optional else {}
                for free, (price, places) in ways.items():
                    for place in range(free, len(slots)):
                        if slots[place] == symbol:
                            way = price + prices[place], (*places, place)
                            later[place + 1] = min(way, later.get(place + 1, way))
                ways = later
            best = min([best, *(way for way in ways.values() if way[1])])
        return best[1]

    def simplest_variant(self, head: int, slots: Sequence[int], loose: Sequence[bool]) -> Sequence[int]:
        """The simplest production of the head that differs from `slots` only in letters at loose places."""
        bodies = ([slot.symbol for slot in production] for production in self.productions[head])
        variants = [
            body
            for body in bodies
            if len(body) == len(slots)
            and all(
                new == old or (free and new < self.letters)
                for new, old, free in zip(body, slots, loose, strict=True)
            )
        ]
        return min(variants, key=lambda body: sum(self.costs[symbol] for symbol in body), default=slots)


class Sized:
    """Simple words of a given size, up to `most`."""

    def __init__(self, shapes: Shapes, most: int) -> None:
        self._shapes = shapes
        self._layout = layout_of(shapes.program, most)
        table = Table(self._layout, [1.0] * shapes.letters)
        table.fill()
        self._found = np.isfinite(table.logs())

    def has(self, symbol: int, size: int) -> bool:
        layout = self._layout
        within = layout.low.item(symbol) <= size <= layout.high.item(symbol)
        return within and self._found.item(layout.index((symbol, size)))

    def least(self, symbol: int, least: int) -> int:
        return next(size for size in range(least, self._layout.size + 1) if self.has(symbol, size))

    def word(self, symbol: int, size: int) -> list[int]:
        word, pending = [], [(symbol, size)]
        while pending:
            symbol, size = pending.pop()
            if size == self._shapes.shortest[symbol]:
                word += self._shapes.simplest(symbol)
            else:
                pending += self._split(symbol, size)[::-1]
        return word

    def _split(self, symbol: int, size: int) -> list[tuple[int, int]]:
        """A rule and its sizes. One side is as short as can be, so that long words are flat and regular."""
        rules, shortest = self._shapes.rules[symbol], self._shapes.shortest
        for extra in range(size):
            for left, right in rules:
                if right == UNIT:
                    if self.has(left, size):
                        return [(left, size)]
                    continue
                for first in (size - shortest[right] - extra, shortest[left] + extra):
                    if self.has(left, first) and self.has(right, size - first):
                        return [(left, first), (right, size - first)]
        raise AssertionError(f"symbol {symbol} has no word of size {size}")


def _productions(cfg: Cfg, form: NormalForm) -> list[list[tuple[Slot, ...]]]:
    productions: list[list[tuple[Slot, ...]]] = [[] for _ in form.program.shortest]
    for rule in cfg.rules:
        head = form.symbol_of[rule.head]
        parts = [(form.symbol_of[symbol], form.nullable[symbol]) for symbol in rule.body]
        if head is not None and all(symbol is not None or nullable for symbol, nullable in parts):
            productions[head].append(tuple(Slot(s, nullable) for s, nullable in parts if s is not None))
    return productions


def _cheapest(
    rules: Sequence[Sequence[tuple[int, int]]], widths: Sequence[int]
) -> tuple[dict[int, int], dict[int, tuple[int, int]]]:
    """Each symbol's least cost and the rule that has it (Knuth's generalisation of Dijkstra's algorithm)."""
    uses: list[list[tuple[int, int]]] = [[] for _ in rules]
    for head, group in enumerate(rules):
        for index, rule in enumerate(group):
            for symbol in rule[: 1 if rule[1] == UNIT else 2]:
                uses[symbol].append((head, index))
    costs, best = {UNIT: 0}, {}
    queue = sorted((_LETTER_COST + width, letter, 0) for letter, width in enumerate(widths))
    while queue:
        cost, symbol, index = heapq.heappop(queue)
        if symbol in costs:
            continue
        costs[symbol] = cost
        if rules[symbol]:
            best[symbol] = rules[symbol][index]
        for head, index in uses[symbol]:
            left, right = rules[head][index]
            if left in costs and right in costs:
                heapq.heappush(queue, (costs[left] + costs[right], head, index))
    return costs, best
