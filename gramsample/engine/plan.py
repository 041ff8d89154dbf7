"""Where the FPRAS puts its checkpoints, and how many walks each gets.

The variance of log W grows about linearly with the length. Lengths are cut into bands that each add a
little of it, and the checkpoints are the nodes at which walks enter a band from above. Overlap elsewhere
is still corrected, by the weight of the next checkpoint up, so these choices bear on the variance only.

A node that a word enters v times on average adds about v^2 / walks to the variance of the log count,
times the relative variance of one walk. For a given cost, the sum is least with walks in proportion to
v / sqrt(cost).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.factors import Floats, Learned, learn_factors
from gramsample.engine.forecast import Aim
from gramsample.engine.layout import Layout, Node
from gramsample.engine.table import Table
from gramsample.graphs import gathered
from gramsample.program.model import UNIT
from gramsample.program.oracle import Oracle

_LEAST_SPREAD = 0.05  # Overlap that the trial walks did not meet may still be there.
_LEAST_WALKS = 0.2  # A checkpoint that is due less than this share of a walk is left out.
_START = 4  # Starting a walk takes about as long as so many letters.
_MEMORY_A_LETTER = 64  # Pools get a small share of the memory limit, since several passes are held at once.
_LEAST_PASSES = 16  # That the limit on trials is to allow.


@dataclass(frozen=True)
class Tuning:
    """Trades time for accuracy. Tests turn the shortcuts off to reach what lies behind."""

    most_listed: int = 4096
    """The most words in an exactly listed node."""
    least_yield: float = 0.02
    """The least mean weight of a walk that does without factors and checkpoints."""
    band_variance: float = 1.2
    """What one band adds to the variance of log W. The cost goes with (e^v - 1) / v^2, least near 1.6."""
    refresh: float = 1.0
    """Scales the moves that a word gets."""
    pool_factor: float = 1.0
    """Scales the pools that samples are built from."""


DEFAULT_TUNING = Tuning()


@dataclass(frozen=True, eq=False)
class Plan:
    learned: Learned
    band: int
    """The width of a band of lengths."""
    spread: float
    """The relative variance of the weight of one walk."""
    checkpoints: NDArray[np.int32]
    """A row for each, shortest first: its symbol and its length. The last is the longest root."""
    noise: Floats
    """For each, what it would add to the variance of a pass's log count with a single walk."""

    @property
    def layout(self) -> Layout:
        return self.learned.table.layout

    @property
    def has_pools(self) -> bool:
        return len(self.checkpoints) > 1

    def walks(self, variance: float, work: float = math.inf) -> NDArray[np.int64]:
        """By checkpoint, enough for a pass of that variance, or as many as the work and limits allow."""
        limits, cost = self.layout.program.limits, self.checkpoints[:, 1] + float(_START)
        walks = self.wanted(variance)
        letters = (walks * cost)[:-1].sum()
        walks /= max(
            1,
            letters * self.learned.work / work,
            letters * _MEMORY_A_LETTER / limits.memory,
            walks.sum() * _LEAST_PASSES / limits.trials,
        )
        walks[-1] = max(walks[-1], 2)
        return np.where(walks < _LEAST_WALKS, 0, np.ceil(walks)).astype(np.int64)

    def wanted(self, variance: float) -> Floats:
        cost = self.checkpoints[:, 1] + float(_START)
        wanted: Floats = np.sqrt(self.noise / cost) * np.sqrt(self.noise * cost).sum() / variance
        return wanted

    def variance(self, walks: NDArray[np.int64]) -> float:
        """A rough guess at the variance of a pass's log count."""
        return float((self.noise / np.maximum(walks, _LEAST_WALKS)).sum())


def make_plan(
    derivations: Table, roots: Sequence[Node], key: int, oracle: Oracle, tuning: Tuning, aim: Aim
) -> Plan:
    """The roots are of one symbol, shortest first. `aim` is only for the forecast."""
    layout, size = derivations.layout, roots[-1][1]
    learned = learn_factors(derivations, roots[-1], key, oracle, tuning.most_listed, aim)
    band = math.ceil(size / max(math.ceil(learned.variance / tuning.band_variance), 1))
    indexes, entries = np.zeros(0, np.int64), np.zeros(0)
    if band < size:
        layout.program.limits.check(
            "steps", layout.steps, f"the table of estimates for size {size:,}", "ask for a smaller size"
        )
        visits = np.zeros(layout.node_count)
        visits[[layout.index(root) for root in roots]] = 1 / len(roots)
        entries = learned.table.push_down(visits, band)
        entries[[layout.index(node) for node in learned.table.lists]] = 0
        indexes = layout.in_order((entries > 0) & _above_overlap(layout, learned.factors)[layout.symbols])
    checkpoints = np.array([*layout.nodes(indexes), roots[-1]], np.int32)
    spread = max(math.expm1(min(learned.variance * band / size, 2 * tuning.band_variance)), _LEAST_SPREAD)
    noise = np.append(entries[indexes], 1) ** 2 * np.minimum(checkpoints[:, 1] / band, 1) * spread
    return Plan(learned, band, spread, checkpoints, noise)


def _above_overlap(layout: Layout, factors: Floats) -> NDArray[np.bool_]:
    """The symbols whose walks can meet a rule that was seen to overlap."""
    rules = layout.program.rules
    own = np.bincount(rules.heads(), (factors < 1).any(axis=1), len(layout.low)) > 0
    parts = [[part for rule in group for part in rule if part != UNIT] for group in rules.by_symbol()]
    return np.array(gathered(parts, own.tolist()), np.bool_)
