"""For each symbol of a program, its plainest word, and the plainest place for it in a whole word.

Plainest means fewest letters, and then fewest characters. Both are shortest-path problems (Knuth, 1977).
"""

import heapq
from collections.abc import Sequence

from gramsample.program.model import UNIT, Program

_LETTER = 2**20
"""The cost of a letter, beside that of its characters."""


class Plainest:
    def __init__(self, program: Program, characters: Sequence[int]) -> None:
        """`characters` holds the length of each letter's plainest text."""
        self._start = program.start
        by_symbol = program.rules.by_symbol()
        self._bodies: list[list[tuple[int, ...]]]
        self._bodies = [[body[:1] if body[1] == UNIT else body for body in group] for group in by_symbol]
        self._costs: dict[int, int] = {}
        self._choices: dict[int, tuple[int, ...]] = {}
        self._find_words(characters)
        self._contexts: dict[int, tuple[int, int, tuple[int, ...], tuple[int, ...]]] = {}
        """The cost, the parent, and the siblings before and after."""
        self._find_contexts()

    def word(self, symbol: int, most: int) -> list[int] | None:
        """None if it has more than `most` letters."""
        return self._expanded([symbol]) if self._costs[symbol] // _LETTER <= most else None

    def context(self, symbol: int, most: int) -> tuple[list[int], list[int]] | None:
        """The letters before and after the symbol; None if they are more than `most`."""
        if self._contexts[symbol][0] // _LETTER > most:
            return None
        before: list[int] = []
        after: list[int] = []
        while symbol != self._start:
            _, symbol, left, right = self._contexts[symbol]
            before += left
            after += right
        return self._expanded(before[::-1]), self._expanded(after)

    def _expanded(self, symbols: list[int]) -> list[int]:
        letters, pending = [], symbols[::-1]
        while pending:
            symbol = pending.pop()
            if body := self._choices[symbol]:
                pending += body[::-1]
            else:
                letters.append(symbol)
        return letters

    def _find_words(self, characters: Sequence[int]) -> None:
        uses: list[list[tuple[int, tuple[int, ...]]]] = [[] for _ in self._bodies]
        for head, group in enumerate(self._bodies):
            for body in group:
                for symbol in body:
                    uses[symbol].append((head, body))
        queue: list[tuple[int, int, tuple[int, ...]]]
        queue = sorted((_LETTER + length, letter, ()) for letter, length in enumerate(characters))
        while queue:
            cost, symbol, choice = heapq.heappop(queue)
            if symbol not in self._costs:
                self._costs[symbol], self._choices[symbol] = cost, choice
                for head, body in uses[symbol]:
                    if all(part in self._costs for part in body):
                        heapq.heappush(queue, (sum(self._costs[part] for part in body), head, body))

    def _find_contexts(self) -> None:
        queue: list[tuple[int, int, int, tuple[int, ...], tuple[int, ...]]]
        queue = [] if self._start is None else [(0, self._start, self._start, (), ())]
        while queue:
            cost, symbol, parent, left, right = heapq.heappop(queue)
            if symbol not in self._contexts:
                self._contexts[symbol] = cost, parent, left, right
                for body in self._bodies[symbol]:
                    for place, child in enumerate(body):
                        left, right = body[:place], body[place + 1 :]
                        siblings = sum(self._costs[sibling] for sibling in left + right)
                        heapq.heappush(queue, (cost + siblings, child, symbol, left, right))
