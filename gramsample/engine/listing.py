"""Exact lists of the words of small nodes, as the paper makes at effective height 0."""

from collections import defaultdict
from collections.abc import Generator, Sequence
from functools import reduce
from itertools import chain
from operator import or_

import numpy as np
from numpy.typing import NDArray

from gramsample.automata.dfa import bits
from gramsample.engine.children import Children, Word
from gramsample.engine.layout import Node
from gramsample.engine.table import Table
from gramsample.program.model import UNIT, Program
from gramsample.program.words import Pool

Listed = list[Word] | None
"""None for a node with too many words."""

_EFFORT_A_WORD = 8  # The fixed cost of a listed word, where each of its letters costs 1.
_EFFORT = 1000  # The work allowed in all, in letters copied, as a multiple of the most words in a list.
_MANY_RULES = 16  # With more, asking which of them contain a letter takes longer than parsing it.


class Lister:
    def __init__(self, table: Table, most_words: int, effort: int = _EFFORT) -> None:
        self._layout, self._children = table.layout, Children(table)
        self._log_weights = np.log2(table.weights)
        self._most_words = most_words
        self._effort = effort * most_words
        self._known: dict[Node, Listed] = {(letter, 1): [(letter,)] for letter in range(len(table.weights))}
        self.pools: dict[Node, Pool] = {}
        """The listed nodes whose children overlap. The table is exact at the others."""

    def words(self, node: Node) -> Listed:
        stack = [] if node in self._known else [(node, self._list(node))]
        while stack:
            try:
                part = next(stack[-1][1])
                stack.append((part, self._list(part)))
            except StopIteration as done:
                self._known[stack.pop()[0]] = done.value
        return self._known[node]

    def pool(self, node: Node) -> Pool | None:
        words = self.words(node)
        return (self.pools.get(node) or _pool(words, self._log_weights)) if words else None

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
            self.pools[node] = _pool(list(found), self._log_weights)
        return list(found)


def one_letter_lists(program: Program, weights: Sequence[float]) -> dict[Node, Pool]:
    """Of the symbols whose one-letter words overlap or are many, as in the keywords that may be names."""
    rules, log_weights = program.rules, np.log2(weights)
    units = (rules.right == UNIT) & (program.shortest[rules.left] == 1)
    parts = defaultdict(list)
    for head, part in zip(rules.heads()[units].tolist(), rules.left[units].tolist(), strict=True):
        parts[head].append(part)
    letters, lists = {letter: 1 << letter for letter in range(len(weights))}, {}
    for head, own in parts.items():
        union = letters[head] = reduce(or_, (letters[part] for part in own))
        if len(own) > _MANY_RULES or union.bit_count() < sum(letters[part].bit_count() for part in own):
            lists[head, 1] = _pool([(letter,) for letter in bits(union)], log_weights)
    return lists


def _pool(words: list[Word], log_weights: NDArray[np.float64]) -> Pool:
    letters = np.fromiter(chain.from_iterable(words), np.int32)
    logs = log_weights[letters].reshape(len(words), -1).sum(axis=1)
    running = np.cumsum(np.exp2(logs - logs.max()))
    return Pool(float(logs.max() + np.log2(running[-1])), letters, running)
