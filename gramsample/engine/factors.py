"""Factors for the rules, learned so that the table comes near to counting words and not derivations.

A word that several children of a node contain is shared among them in proportion to their factors. With
A -> B | C, where C has half of B's words and no others:

    factors of B, C    a word of both    a word of B alone    the table, over the words
    1, 1               weighs 1/2        weighs 1             1.5
    1, 0.1             weighs 1/1.1      weighs 1             1.05

So a rule whose words another also has fades, and of the many ways to cut a list only those near an end
remain. Each factor is moved towards the mean share that its rule gets of its own words. A rule has one for
each class of lengths: that of the node, or, if it has splits, that of the shorter part and its side.

W makes up for any factors, but a part that the table undercounts is seldom walked, and so stays hidden. So
they err upwards, which the survey then corrects:

- They start at 1, and fall no further than their evidence warrants.
- The mean is a power mean, which is larger wherever the shares vary.
- Besides the walks from the root, each rule of the nodes that those opened gets walks of its own.
- If one of those proves far too heavy, the factors along it are raised until it is not.
"""

import math
import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.filling import count_table, halved
from gramsample.engine.forecast import Round, foresee_passes
from gramsample.engine.layout import Layout, Node, layout_of
from gramsample.engine.listing import Lister
from gramsample.engine.overlaps import BEST_POWER, Evidence, Floats, Indexes, Overlaps
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.oracle import Oracle

_FIRST_LENGTH = 12  # Here no part of a language has outgrown the others by much. Later lengths double.
_WALKS = 40  # From the root, in one round. They tell a variance to within about a third.
_LETTERS = 3000  # Short words get more walks, up to this many letters in a round.
_WALKS_A_VARIANCE, _WALKS_A_CHILD = 20, 4  # So do uneven weights, and wide unions, which cost more later on;
_ROUND_WORK = 2e6  # but only up to a few thousandths of a second.
_OWN_LETTERS = 0.5  # In the rules' own walks, for each letter of those from the root.
_MOST_ROUNDS = 10  # At one length. Each takes a table.
_LEAST_GAIN = 0.3  # A round that lowers the divergence by less, in nats, would save less than it took.
_PATIENT_FROM = (1, 4, 12)  # The work ahead grows with the variance. Past each, one more round is tried.
# Over many bands, rare heavy walks do more harm than many light ones. So the power rises with the variance.
_RAISED_FROM, _RAISED_ROUNDS, _MOST_POWER = 4, 3, 10
_AMPLE_WALKS = 5000  # Plus the variance cubed. Passes that get fewer are best served by the closest table.
_USUAL_RISES = 3  # Among like walks, the greatest rise is about this many times the median one.
_VARIANCE_A_RISE = 2.5  # Most covers are above 1, and those of one walk go together.
_WORTH_LISTS = 4  # With a smaller variance at the full length, lists would save less than they take.
_LISTING_EFFORT = 100  # In letters for each word that a list may have: about a tenth of a second in all.
_LETTERS_AN_EFFORT = 10  # A circuit gets more with its size, since no two places in it share a node.


@dataclass(frozen=True, eq=False)
class Learned:
    """A table, and what walks from its longest root showed."""

    factors: Floats
    table: Table
    may_overlap: NDArray[np.bool_]
    """By symbol: whether its children were seen to share a word, or no walk has chosen among them."""
    mean: float
    variance: float
    """Of the logarithm of W."""
    children: float
    """The most that contain their node's part of the word, in a usual walk."""
    work: float
    """The oracle's, for each letter walked."""
    closest: "Learned | None" = None
    """What was learned before any factors were raised."""

    @cached_property
    def heaviest(self) -> float:
        """No node can weigh more."""
        return float(1 / self.factors.min())


def learn_factors(
    derivations: Table,
    roots: Sequence[Node],
    key: int,
    oracle: Oracle,
    most_listed: int,
    precision: float,
    work: float,
) -> Learned:
    """The passes are to give the log count with a variance of `precision`, in no more than this work."""
    learner, stages, root = _Learner(derivations, roots, key, oracle, most_listed), [], roots[-1]
    with progress.task("Finding the ambiguity") as update:
        for stage in halved(derivations, root, _FIRST_LENGTH):
            layout = derivations.layout if stage == root else layout_of(derivations.layout.program, stage[1])
            for done, learned in enumerate(learner.rounds(layout, stage), 1):  # noqa: B007
                update((stage[1] / root[1]) ** 2 * (1 - 0.75 ** (done + 1)))
            stages.append(Round(stage[1], learned.variance, *learner.seconds))
            foresee_passes(stages[max(len(stages) - 2, 0)], stages[-1], root[1], precision, work)
        return learner.raised(learned, root, work)


class _Learner:
    def __init__(
        self, derivations: Table, roots: Sequence[Node], key: int, oracle: Oracle, most_listed: int
    ) -> None:
        self._derivations, self._roots, self._oracle = derivations, roots, oracle
        self._program, self._chance = derivations.layout.program, np.random.default_rng(key)
        self._evidence = Evidence(self._program.rules, int(derivations.layout.classes[-1]) + 1)
        self._lists, self._most_listed = dict(derivations.lists), most_listed
        self._lister: Lister | None = None
        self._latest: Learned | None = None
        rules = self._program.rules
        self._has_choice = (
            np.bincount(rules.heads(), 1 + derivations.layout.has_splits, len(rules.first) - 1) > 1
        )
        self._was_opened = np.zeros_like(self._has_choice)
        self._opened = np.zeros((0, 2), np.int64)
        """The nodes that the latest walks from the root opened."""
        self.seconds = [0.0, 0.0]
        """Of the latest table, and of one of its walks."""

    def rounds(self, layout: Layout, root: Node) -> Iterator[Learned]:
        """At one length, until the table is about right and has stopped getting better."""
        bounds: list[float] = []
        variances: list[float] = []
        for _ in range(_MOST_ROUNDS):
            learned = self._round(layout, root, BEST_POWER)
            # The logarithm of the count, less the divergence of the walks from uniform ones.
            bounds.append(learned.table.log2(root) * math.log(2) + learned.mean)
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

    def raised(self, closest: Learned, root: Node, work: float) -> Learned:
        """With larger factors, where the variance is large or some walk is too heavy."""
        learned, power, layout = closest, BEST_POWER, closest.table.layout
        if closest.variance >= _RAISED_FROM:
            if work / (closest.work * root[1] + 1) < _AMPLE_WALKS + closest.variance**3:
                return closest
            power = min(BEST_POWER + closest.variance, _MOST_POWER)
            for _ in range(_RAISED_ROUNDS):
                learned = self._round(layout, root, power)
        for _ in range(_MOST_ROUNDS):
            if not self._evidence.hold_heavy(learned.factors):
                break
            learned = self._round(layout, root, power)
        return replace(learned, variance=max(learned.variance, closest.variance), closest=closest)

    def _round(self, layout: Layout, root: Node, power: float) -> Learned:
        """Fit the factors to the walks so far, and walk their table."""
        factors, began = self._evidence.fitted(power), time.perf_counter()
        table = count_table(layout, self._derivations.weights, factors, self._lists)
        filled, before, count = time.perf_counter(), self._oracle.work, self._walks(root[1])
        starts = np.concatenate([[(*root, -1)] * count, self._own_starts(root, count)], dtype=np.int32)
        seen = Overlaps.of(*Walker(table, self._oracle).overlaps(starts, int(self._chance.integers(2**63))))
        letters = int(starts[:, 1].sum())
        self.seconds = [filled - began, (time.perf_counter() - filled) * root[1] / letters]
        self._evidence.add(seen)
        self._was_opened[seen.nodes[:, 0]] = True
        self._opened = seen.nodes[(seen.walks < count) & self._has_choice[seen.nodes[:, 0]]]
        surprises, children = -np.log(seen.covers(factors)), np.zeros(len(starts))
        logs, rises = (
            np.asarray(np.bincount(seen.walks, each, count)[:count], np.float64)
            for each in (surprises, surprises.clip(0) ** 2)
        )
        np.maximum.at(children, seen.walks, seen.children)
        self._latest = Learned(
            factors,
            table,
            self._evidence.ambiguous_symbols() | (self._has_choice & ~self._was_opened),
            mean=float(logs.mean()),
            variance=_variance(logs, rises),
            children=float(children[:count].mean()),
            work=(self._oracle.work - before) / letters,
        )
        return self._latest

    def _walks(self, length: int) -> int:
        least, latest = max(_WALKS, _LETTERS // (length + _FIRST_LENGTH)), self._latest
        if latest is None:
            return least
        wanted = _WALKS_A_VARIANCE * latest.variance + _WALKS_A_CHILD * latest.children
        return max(least, int(min(wanted, _ROUND_WORK / (latest.work * length + 1))))

    def _own_starts(self, root: Node, walks: int) -> Indexes:
        """Other roots, and each rule at an opened node of each class. If those are too many, a random few."""
        classes, first = self._derivations.layout.classes, self._program.rules.first
        nodes = np.concatenate([[root], self._opened[self._chance.permutation(len(self._opened))]])
        nodes = nodes[np.unique(nodes[:, 0] * (classes[-1] + 1) + classes[nodes[:, 1]], return_index=True)[1]]
        counts = np.diff(first)[nodes[:, 0]]
        rules = np.arange(counts.sum()) + np.repeat(first[nodes[:, 0]] - counts.cumsum() + counts, counts)
        others = np.array(
            [(*other, -1) for other in self._roots if root[1] / 2 < other[1] < root[1]], np.int64
        )
        starts = np.column_stack([np.repeat(nodes, counts, axis=0), rules])
        # The rules of a long or a narrow union come sooner, as each may hold much of the language.
        order = np.argsort(self._chance.random(len(rules)) * np.repeat(counts / np.sqrt(nodes[:, 1]), counts))
        letters = _OWN_LETTERS * walks * root[1]
        if root == self._roots[-1] and self._latest:
            letters = max(letters, _ROUND_WORK / (self._latest.work + 1))
        chosen = [
            some[(some[:, 1] + _FIRST_LENGTH).cumsum() <= letters]
            for some in (self._chance.permutation(others.reshape(-1, 3)), starts[order])
        ]
        return np.concatenate(chosen)

    def _list_small(self, learned: Learned) -> bool:
        """As the paper does: a small node recurs many times in a word, and so would its error."""
        layout, known = learned.table.layout, len(self._lists)
        if (
            not self._most_listed
            or learned.variance * self._derivations.layout.size < _WORTH_LISTS * layout.size
        ):
            return False
        is_ambiguous = self._evidence.ambiguous_symbols()
        logs = learned.table.logs()
        is_small = np.isfinite(logs) & (logs < math.log2(self._most_listed)) & (layout.lengths > 1)
        effort = _LISTING_EFFORT + layout.size // _LETTERS_AN_EFFORT * (not self._program.ordered)
        self._lister = self._lister or Lister(self._derivations, self._most_listed, effort)
        for node in layout.nodes(layout.in_order(is_small & is_ambiguous[layout.symbols])):
            if node not in self._lists and (pool := self._lister.pool(node)):
                self._lists[node] = pool
        return len(self._lists) > known


def _variance(logs: Floats, rises: Floats) -> float:
    """Of log W, as far as it does harm. A walk's rise is the sum of (log cover)^2 over its covers below 1.

    Light walks do little harm, so the upper half is what counts. That would hide a part of the language
    which few walks enter, and whose weights vary much; those walks stand out by their rises.
    """
    upper = 2 * np.mean((logs - np.median(logs)).clip(0) ** 2)
    return float(max(upper, _VARIANCE_A_RISE * (rises.max() - _USUAL_RISES * np.median(rises))))
