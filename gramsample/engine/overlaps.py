"""Which children contained the words of some walks, and the factors that fit that.

A cell is the place of one factor, in an array with a row for each rule. Half of a row is by class of
length; a rule with splits uses the other half where its right part is the shorter one.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gramsample.program.model import Rules

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]

BEST_POWER = 2.0  # Of the mean. This makes the variance least at one node.
_MOST_COVER = 5  # In a union of many rules, a higher power stops here, or nearly all walks would be light.
_KEPT_ROUNDS = 4  # Older walks met words that the table no longer draws.
_MEMORY = 0.25  # The weight with which a node of an older round holds its factor where it is.
_ITERATIONS = 4  # On the same walks. More would fit the rules that were seen only once.
_PRIOR = 2  # A class of lengths follows the one below it, with the weight of so many nodes of its own.
_TOO_HEAVY = 20  # Right factors give W a mean square of about 1, so they would make this rare.
_HEAVY = 6  # Such a walk is brought down to this weight, at which the survey will meet its like.


class Overlaps(NamedTuple):
    """The nodes that some walks opened. A holder is a cell, some of whose children contain a node's word."""

    walks: Indexes
    nodes: Indexes
    """A symbol and a length."""
    cells: Indexes
    """Of the child that was chosen."""
    children: Floats
    """How many contain its word."""
    holder_nodes: Indexes
    holder_cells: Indexes
    holder_children: Indexes

    @classmethod
    def of(cls, opened: Indexes, held: Indexes) -> Self:
        """From `Walker.overlaps`."""
        nodes, (cells, children) = np.repeat(np.arange(len(opened)), opened[:, 4]), held.T.copy()
        totals = np.asarray(np.bincount(nodes, children, len(opened)), np.float64)
        return cls(opened[:, 0].copy(), opened[:, 1:3], opened[:, 3].copy(), totals, nodes, cells, children)

    def covers(self, factors: Floats) -> Floats:
        held = factors.ravel()[self.holder_cells] * self.holder_children
        return np.asarray(np.bincount(self.holder_nodes, held, len(self.cells)), np.float64)

    def shortfalls(self, covers: Floats) -> Floats:
        """How many times too low each cover is, in walks that are too heavy without their heaviest node."""
        logs, heaviest = -np.log(covers), np.zeros(self.walks.max(initial=0) + 1)
        np.maximum.at(heaviest, self.walks, logs)
        rests, rises = (np.bincount(self.walks, each, len(heaviest)) for each in (logs, logs.clip(0)))
        excess = np.where(rests - heaviest > math.log(_TOO_HEAVY), rests - heaviest - math.log(_HEAVY), 0)
        return np.asarray(np.exp(logs.clip(0) * (excess / (rises - heaviest + 1e-9))[self.walks]))


class Evidence:
    def __init__(self, rules: Rules, classes: int) -> None:
        self._symbols = len(rules.first) - 1
        self._heads, self._factors = rules.heads(), np.ones((len(rules.left), 2 * classes))
        self._rounds: list[Overlaps] = []
        self._uses, self._children = np.zeros((2, *self._factors.shape))
        """Of all walks so far: the nodes that chose each cell, and their `children`."""
        self._held = np.zeros(self._factors.shape)
        """No factor falls below this."""
        self._overlapping = np.zeros(len(self._factors), np.bool_)
        """By rule. The others keep the factor 1."""

    def add(self, seen: Overlaps) -> None:
        self._rounds = [*self._rounds[1 - _KEPT_ROUNDS :], seen]
        self._overlapping[
            seen.holder_cells[seen.children[seen.holder_nodes] > 1] // self._factors.shape[1]
        ] = True
        np.add.at(self._uses.ravel(), seen.cells, 1.0)
        np.add.at(self._children.ravel(), seen.cells, seen.children)

    def ambiguous_symbols(self) -> NDArray[np.bool_]:
        return np.bincount(self._heads, self._overlapping, self._symbols) > 0

    def fitted(self, power: float) -> Floats:
        """Each factor as the power mean of its share, factor / cover, over the nodes that chose it."""
        rules, width = np.flatnonzero(self._overlapping), self._factors.shape[1]
        if not len(rules):
            return self._factors
        (chosen, holder_nodes, holder_cells, holder_children), heads = self._recent(), self._heads[rules]

        def sums(values: Floats | None) -> Floats:
            return np.asarray(np.bincount(chosen, values, len(rules) * width).reshape(-1, width), np.float64)

        uses, counts, factors = self._uses[rules], sums(None), self._factors[rules]
        children, memory = _means(self._children[rules], uses, heads), _MEMORY * (uses - counts)
        # One word in `uses` may be the rule's own, unseen. The best factor for that is the root of its share.
        floor = np.maximum(1 / (2 * children + np.sqrt(uses.sum(axis=1, keepdims=True))), self._held[rules])
        ceiling = _MOST_COVER / np.minimum(children, np.bincount(heads)[heads, None])

        def mean(power: float, covers: Floats) -> Floats:
            powers = factors**power * sums(covers**-power) + memory * self._factors[rules] ** power
            return np.asarray(_means(powers, counts + memory, heads) ** (1 / power))

        for _ in range(_ITERATIONS):
            held = factors.ravel()[holder_cells] * holder_children
            covers = np.asarray(np.bincount(holder_nodes, held, len(chosen)), np.float64)
            best = mean(BEST_POWER, covers)
            if power > BEST_POWER:
                best = np.maximum(best, np.minimum(mean(power, covers), ceiling))
            factors = np.clip(best, floor, 1)
        self._factors = self._factors.copy()
        self._factors[rules] = factors
        return self._factors

    def _recent(self) -> tuple[Indexes, Indexes, Indexes, Indexes]:
        """The `cells` and the holders of the kept rounds, with only the overlapping rules, numbered anew."""
        width = self._factors.shape[1]
        shifts = (np.cumsum(self._overlapping) - 1 - np.arange(len(self._heads))) * width
        cells: list[Indexes] = []
        holders = []
        for seen in self._rounds:
            kept = self._overlapping[seen.cells // width]
            nodes = (kept.cumsum() - 1 + sum(map(len, cells)))[seen.holder_nodes]
            holders.append(
                np.array([nodes, seen.holder_cells, seen.holder_children])[:, kept[seen.holder_nodes]]
            )
            cells.append(seen.cells[kept])
        chosen, (nodes, held, children) = np.concatenate(cells), np.concatenate(holders, axis=1)
        return chosen + shifts[chosen // width], nodes, held + shifts[held // width], children

    def hold_heavy(self, factors: Floats) -> bool:
        """Raise the factors for good wherever a walk is too heavy with these. Returns whether one was.

        A rule may be needless at one length of a class and needed at the next. The mean then undercounts the
        words that use the latter many times, and by far too much for any walk from the root to meet them.
        """
        before = self._held.copy()
        for seen in self._rounds:
            shortfalls = seen.shortfalls(seen.covers(factors))
            cells = seen.cells[short := shortfalls > 1]
            np.maximum.at(self._held.ravel(), cells, factors.ravel()[cells] * shortfalls[short])
        return bool((self._held > before).any())


def _means(sums: Floats, counts: Floats, heads: Indexes) -> Floats:
    """By cell. One with few nodes follows the class below, and the first follows all its symbol's rules."""
    own_sums, own_counts = (np.bincount(heads, each.sum(axis=1))[heads, None] + 1 for each in (sums, counts))
    sums, counts = (each.reshape(len(heads), 2, -1) for each in (sums, counts))
    means, below = np.empty(sums.shape), own_sums / own_counts
    for at in range(sums.shape[2]):
        below = means[:, :, at] = (sums[:, :, at] + _PRIOR * below) / (counts[:, :, at] + _PRIOR)
    return means.reshape(len(heads), -1)
