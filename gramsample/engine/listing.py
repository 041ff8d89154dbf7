"""Exact lists of the words of small nodes, as the paper makes at effective height 0.

A small node recurs many times in each word, so any error in it would be multiplied.
"""

from collections.abc import Generator, Sequence
from itertools import chain

import numpy as np

from gramsample.engine.children import Children, Word
from gramsample.engine.layout import Node
from gramsample.engine.pools import Pool
from gramsample.engine.table import Table

Listed = list[Word] | None
"""None for a node with too many words."""

_EFFORT_A_WORD = 8  # The fixed cost of a listed word, where each of its letters costs 1.
_EFFORT = 1000  # The work allowed in all, in letters copied, as a multiple of the most words in a list.


class Lister:
    def __init__(self, table: Table, weights: Sequence[float], most_words: int) -> None:
        self._layout, self._children = table.layout, Children(table)
        self._log_weights = np.log2(weights)
        self._most_words = most_words
        self._effort = _EFFORT * most_words
        self._known: dict[Node, Listed] = {(letter, 1): [(letter,)] for letter in range(len(weights))}
        self.pools: dict[int, Pool] = {}
        """By index, the listed nodes whose children overlap. The table is exact at the others."""

    def words(self, node: Node) -> Listed:
        stack = [] if node in self._known else [(node, self._list(node))]
        while stack:
            try:
                part = next(stack[-1][1])
                stack.append((part, self._list(part)))
            except StopIteration as done:
                self._known[stack.pop()[0]] = done.value
        return self._known[node]

    def _list(self, node: Node) -> Generator[Node, None, Listed]:
        """Yields each part that must be listed first."""
        found: dict[Word, None] = {}
        derived = 0
        for parts in self._children.of(node):
            sides: list[list[Word]] = [[()], [()]]
            for side, part in enumerate(parts):
                if part not in self._known and self._effort > self._children.splits:
                    yield part
                listing = self._known.get(part)
                if listing is None:
                    return None
                sides[side] = listing
            count = len(sides[0]) * len(sides[1])
            if count > self._most_words or self._effort <= self._children.splits:
                return None
            self._effort -= (count + 1) * (node[1] + _EFFORT_A_WORD)
            derived += count
            words = (left + right for left in sides[0] for right in sides[1])
            if not self._layout.program.ordered:
                words = (tuple(sorted(word)) for word in words)
            found.update(dict.fromkeys(words))
            if len(found) > self._most_words:
                return None
        if derived > len(found):
            self.pools[self._layout.index(node)] = self._pool(list(found))
        return list(found)

    def _pool(self, words: list[Word]) -> Pool:
        letters = np.fromiter(chain.from_iterable(words), np.int32)
        logs = self._log_weights[letters].reshape(len(words), -1).sum(axis=1)
        running = np.cumsum(np.exp2(logs - logs.max()))
        return Pool(float(logs.max() + np.log2(running[-1])), letters, running)
