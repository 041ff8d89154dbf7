"""Factors for the rules, learned so that the table comes near to counting words and not derivations.

A rule has a factor for each class of lengths: that of its shorter part if it has splits to choose from, or
else that of the node. Each is moved until the mean of 1 / cover^2 is 1 over the nodes that chose it, which
makes a node's variance least. So a rule whose words another also has fades, and of the many ways to cut a
list only those near an end remain. The factors bear on nothing but variance, as W makes up for any.

A part of the language that the table undercounts is seldom walked, and so is never corrected. So the learning
errs upwards: factors start at 1, a second moment overcounts the parts that vary, and no factor falls below
what its evidence warrants. Lengths grow by stages, and ambiguous symbols get walks of their own.
"""

import math
import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.filling import count_table, halved, longest
from gramsample.engine.forecast import Aim, Round, foresee_passes
from gramsample.engine.layout import Layout, Node, layout_of
from gramsample.engine.listing import Lister
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.oracle import Oracle

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]

_FIRST_LENGTH = 12  # Here no part of a language has outgrown the others by much. Later lengths double.
_WALKS = 40  # From the root, in one round. They tell a variance to within about a third.
_LETTERS = 3000  # Short words get more walks, up to this many letters in a round.
_OWN_WALKS, _OWN_LENGTH = 32, 24  # From ambiguous symbols, in one round: a small part of its letters.
_MOST_ROUNDS = 10  # At one length. Each takes a table.
_KEPT_ROUNDS = 4  # Older walks met words that the table no longer draws.
_LEAST_GAIN = 0.3  # A round that lowers the divergence by less, in nats, would save less than it took.
_PATIENT_FROM = (1, 4, 12)  # The work ahead grows with the variance. Past each, one more round is tried.
_ITERATIONS = 4  # On the same walks. More would fit the rules that were seen only once.
_PRIOR = 2  # A class of lengths follows the one below it, with the weight of so many nodes of its own.
_MEMORY = 0.25  # The weight with which a node of an older round holds its factor where it is.
_USUAL_RISES = 3  # Among like walks, the greatest rise is about this many times the median one.
_VARIANCE_A_RISE = 2.5  # Most covers are above 1, and those of one walk go together.
_WORTH_LISTS = 4  # With a smaller variance at the full length, lists would save less than they take.
_LISTING_EFFORT = 100  # In letters for each word that a list may have: about a tenth of a second in all.
_LETTERS_AN_EFFORT = 10  # A circuit gets more with its size, since no two places in it share a node.
_UNSEEN = 2  # However many of a rule's words others had, so many more are taken to be its own.


@dataclass(frozen=True, eq=False)
class Learned:
    """A table, and what walks from its longest root showed."""

    factors: Floats
    table: Table
    mean: float
    variance: float
    """Of the logarithm of W."""
    work: float
    """The oracle's, for each letter walked."""
    bound: float
    """The logarithm of the count, less the divergence of the walks from uniform ones: higher is better."""


class _Overlaps(NamedTuple):
    """The nodes that some walks opened, and the children that contain each. A cell is a factor's place."""

    walks: Indexes
    cells: Indexes
    holder_nodes: Indexes
    holder_cells: Indexes
    holder_children: Indexes

    def covers(self, factors: Floats) -> Floats:
        held = factors.ravel()[self.holder_cells] * self.holder_children
        return np.asarray(np.bincount(self.holder_nodes, held, len(self.cells)), np.float64)


def learn_factors(
    derivations: Table, root: Node, key: int, oracle: Oracle, most_listed: int, aim: Aim
) -> Learned:
    """`aim` is only for the forecast."""
    learner, stages = _Learner(derivations, Random(key), oracle, most_listed), []
    with progress.task("Finding the ambiguity") as update:
        for stage in halved(derivations, root, _FIRST_LENGTH):
            layout = derivations.layout if stage == root else layout_of(derivations.layout.program, stage[1])
            for done, learned in enumerate(learner.rounds(layout, stage), 1):  # noqa: B007
                update((stage[1] / root[1]) ** 2 * (1 - 0.75 ** (done + 1)))
            stages.append(Round(stage[1], learned.variance, *learner.seconds))
            foresee_passes(stages[max(len(stages) - 2, 0)], stages[-1], root[1], aim)
    if learned.variance < _PATIENT_FROM[0]:
        return learned
    # Where there are far more rules than walks, as in a long DNF, factors only add noise.
    plain = learner.tried(np.ones_like(learned.factors), derivations, root)
    return plain if plain.bound > learned.bound else learned


class _Learner:
    def __init__(self, derivations: Table, chance: Random, oracle: Oracle, most_listed: int) -> None:
        self._derivations, self._chance, self._oracle = derivations, chance, oracle
        self._program = derivations.layout.program
        self._factors = np.ones((len(self._program.rules.left), derivations.layout.classes[-1] + 1))
        self._overlapping = np.zeros(len(self._factors), np.bool_)
        self._seen: list[_Overlaps] = []
        self._lists, self._most_listed = dict(derivations.lists), most_listed
        self._lister: Lister | None = None
        self.seconds = [0.0, 0.0]
        """Of the latest table, and of one of its walks."""
        self._uses, self._shares = np.zeros((2, *self._factors.shape))
        """Of all walks so far: the nodes that chose each cell, and their sum of 1 / cover within it."""

    def rounds(self, layout: Layout, root: Node) -> Iterator[Learned]:
        """At one length, until the table is about right and has stopped getting better."""
        bounds: list[float] = []
        variances: list[float] = []
        for _ in range(_MOST_ROUNDS):
            self._improve()
            began = time.perf_counter()
            table = count_table(layout, self._derivations.weights, self._factors, self._lists)
            self.seconds[0] = time.perf_counter() - began
            learned = self.tried(self._factors, table, root)
            bounds.append(learned.bound)
            variances.append(learned.variance)
            variance = statistics.median_high(variances[-3:])
            yield replace(learned, variance=variance)
            if len(bounds) == 1 and self._list_small(learned):
                continue
            patience = int(np.searchsorted(_PATIENT_FROM, variance))
            gain = bounds[-1] - bounds[-1 - patience] if len(bounds) > patience else math.inf
            # If W were log-normal with a second moment of 1, its mean logarithm would be minus its variance.
            is_right = abs(learned.mean) < variance + 3 * math.sqrt(variance) + 1
            if is_right and gain < _LEAST_GAIN + math.sqrt(variance / _WALKS):
                return

    def tried(self, factors: Floats, table: Table, root: Node) -> Learned:
        count = max(_WALKS, _LETTERS // (root[1] + _FIRST_LENGTH))
        symbols = np.unique(self._program.rules.heads()[self._overlapping]).tolist()
        chosen = self._chance.sample(symbols, min(len(symbols), _OWN_WALKS))
        own = [(symbol, longest(self._derivations, symbol, min(root[1], _OWN_LENGTH))) for symbol in chosen]
        starts, before = [root] * count + [node for node in own if node[1]], self._oracle.work
        seen = self._walked(table, starts)
        work = (self._oracle.work - before) / sum(length for _, length in starts)
        self._seen = [*self._seen[1 - _KEPT_ROUNDS :], seen]
        surprises = -np.log(seen.covers(factors))
        logs, rises = (
            np.bincount(seen.walks, each, count)[:count] for each in (surprises, surprises.clip(0) ** 2)
        )
        mean = float(logs.mean())
        return Learned(
            factors, table, mean, _variance(logs, rises), work, table.log2(root) * math.log(2) + mean
        )

    def _list_small(self, learned: Learned) -> bool:
        """As the paper does: a small node recurs many times in a word, and so would its error."""
        layout, known = learned.table.layout, len(self._lists)
        if (
            not self._most_listed
            or learned.variance * self._derivations.layout.size < _WORTH_LISTS * layout.size
        ):
            return False
        is_ambiguous = np.bincount(self._program.rules.heads(), self._overlapping, len(layout.low)) > 0
        logs = learned.table.logs()
        is_small = np.isfinite(logs) & (logs < math.log2(self._most_listed)) & (layout.lengths > 1)
        effort = _LISTING_EFFORT + layout.size // _LETTERS_AN_EFFORT * (not self._program.ordered)
        self._lister = self._lister or Lister(self._derivations, self._most_listed, effort)
        for node in layout.nodes(layout.in_order(is_small & is_ambiguous[layout.symbols])):
            if node not in self._lists and (pool := self._lister.pool(node)):
                self._lists[node] = pool
        return len(self._lists) > known

    def _walked(self, table: Table, starts: list[Node]) -> _Overlaps:
        walker, classes = Walker(table, self._oracle), self._factors.shape[1]
        began = time.perf_counter()
        walks = [walker.overlaps(node, self._chance.getrandbits(64), classes) for node in starts]
        self.seconds[1] = (time.perf_counter() - began) * starts[0][1] / sum(length for _, length in starts)
        cells, holders = np.concatenate([opened for opened, _ in walks]).T
        held_cells, children = np.concatenate([held for _, held in walks]).T
        nodes = np.repeat(np.arange(len(cells)), holders)
        self._overlapping[held_cells[(holders[nodes] > 1) | (children > 1)] // classes] = True
        own = np.bincount(nodes, children * (held_cells == cells[nodes]), len(cells))
        np.add.at(self._uses.ravel(), cells, 1.0)
        np.add.at(self._shares.ravel(), cells, 1 / own)
        numbers = np.repeat(np.arange(len(starts)), [len(opened) for opened, _ in walks])
        return _Overlaps(numbers, cells, nodes, held_cells, children)

    def _improve(self) -> None:
        rules, classes = np.flatnonzero(self._overlapping), self._factors.shape[1]
        if not len(rules):
            return
        places = np.where(self._overlapping, np.cumsum(self._overlapping) - 1, len(rules))
        cells = np.concatenate([seen.cells for seen in self._seen])
        cells = places[cells // classes] * classes + cells % classes

        def sums(values: Floats | None) -> Floats:
            totals = np.bincount(cells, values, (len(rules) + 1) * classes).reshape(-1, classes)
            return np.asarray(totals[:-1], np.float64)

        uses, counts = self._uses[rules], sums(None)
        floor = _means(self._shares[rules], uses) * np.sqrt(_UNSEEN / (uses.cumsum(axis=1) + _UNSEEN))
        memory = _MEMORY * (uses - counts)
        remembered = memory * self._factors[rules] ** 2
        factors = self._factors = self._factors.copy()
        for _ in range(_ITERATIONS):
            covers = np.concatenate([seen.covers(factors) for seen in self._seen])
            squares = _means(factors[rules] ** 2 * sums(covers**-2) + remembered, counts + memory)
            factors[rules] = np.clip(np.sqrt(squares), floor, 1)


def _variance(logs: NDArray[Any], rises: NDArray[Any]) -> float:
    """Of log W, as far as it does harm. A walk's rise is the sum of (log cover)^2 over its covers below 1.

    Light walks do little harm, so the upper half is what counts. That would hide a part of the language
    which few walks enter, and whose weights vary much; those walks stand out by their rises.
    """
    upper = 2 * np.mean((logs - np.median(logs)).clip(0) ** 2)
    return float(max(upper, _VARIANCE_A_RISE * (rises.max() - _USUAL_RISES * np.median(rises))))


def _means(sums: Floats, counts: Floats) -> Floats:
    """By rule and class. Where a class has few nodes, it follows the one below."""
    means, below = np.empty(sums.shape), np.ones(len(sums))
    for at in range(sums.shape[1]):
        below = means[:, at] = (sums[:, at] + _PRIOR * below) / (counts[:, at] + _PRIOR)
    return means
