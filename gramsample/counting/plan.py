"""Where the FPRAS puts its checkpoints, and how many walks each gets.

Pilot passes find the symbols whose children overlap. Overlap elsewhere is still corrected, by the
weight of the nearest checkpoint above, so these choices bear on the variance only. A node that a
word visits v times adds v^2 * spread / walks to the variance of the log count; for a given cost
that is least with walks in proportion to v * sqrt(spread / cost) (Neyman's allocation).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.counting.layout import Layout, Node
from gramsample.counting.listing import Lister
from gramsample.counting.pools import Pass, Pool, listed_table, run_pass
from gramsample.counting.table import Table
from gramsample.counting.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle

Floats = NDArray[np.float64]

_LEAST_WALKS = 6
_ROUNDS = 6
_PROBES = 400
_TOLERATED_OVERLAP = 0.5
"""The mean of -log W, over a whole word, that is left to symbols without checkpoints."""
_PILOT_VARIANCE = 1.0
_PRIOR_WALKS = 30
_POOL_SPREAD = 0.05
"""Even where the weights are all equal, a small pool is a poor stand-in for its node."""
_LETTERS_A_PASS = 30_000_000


@dataclass(frozen=True, eq=False)
class Plan:
    layout: Layout
    weights: Sequence[float]
    lists: dict[int, Pool]
    visits: Floats
    """By index, how often the walk for one word reaches each checkpoint; 0 at other nodes."""
    spreads: Floats

    def walks(self, variance: float, least: Floats | float = 0.0) -> NDArray[np.int64]:
        """Walks for each node that should give one pass this variance of its log count, if they fit."""
        cost = (self.layout.lengths + 4.0) ** 1.25
        need = self.visits * np.sqrt(self.spreads)
        walks = np.maximum(need / np.sqrt(cost) * (need * np.sqrt(cost)).sum() / variance, least)
        limits = self.layout.program.limits
        room = min(_LETTERS_A_PASS, limits.memory // 16)
        walks /= max(1.0, (walks * self.layout.lengths).sum() / room, walks.sum() * 16 / limits.trials)
        return np.where(self.visits > 0, np.maximum(np.ceil(walks), _LEAST_WALKS), 0).astype(np.int64)

    def run(self, walks: NDArray[np.int64], key: int, oracle: Oracle, update: progress.Update) -> Pass:
        return run_pass(self.layout, self.weights, self.lists, walks, key, oracle, update)


def make_plan(
    table: Table, weights: Sequence[float], roots: Sequence[Node], lister: Lister, key: int, oracle: Oracle
) -> Plan:
    """From the table of derivations. Every root is a checkpoint, and is never listed."""
    layout = table.layout
    is_root = np.zeros(len(layout.order), np.bool_)
    is_root[[layout.index(root) for root in roots]] = True
    symbols = np.zeros(len(layout.low), np.bool_)
    visits = _visits(table, is_root)
    plan = Plan(layout, weights, {}, visits * is_root, np.ones(len(visits)))
    for round_ in range(_ROUNDS):
        overlaps = _overlaps(table, plan.visits, derive(key, "probe", round_), oracle)
        added = _worst(np.where(symbols, 0, overlaps))
        if round_ and not added.any():
            break
        symbols |= added
        stages = (symbols[layout.symbols] & (visits > 0)) | is_root
        stages &= ~_list_small(layout, lister, stages & ~is_root)
        lists = {index: pool for index, pool in lister.pools.items() if not stages[index]}
        if not round_:
            visits = _visits(listed_table(layout, weights, lists), is_root)
        plan = Plan(layout, weights, lists, visits * stages, plan.spreads)
        walks = plan.walks(_PILOT_VARIANCE * (1 if round_ else 4), least=32 * plan.visits)
        with progress.task("Finding the ambiguity") as update:
            pilot = plan.run(walks, derive(key, "pilot", round_), oracle, update)
        table, visits = pilot.table, _visits(pilot.table, is_root)
        plan = Plan(layout, weights, lists, visits * stages, _smoothed(layout, pilot.spreads, walks))
    return plan


def _visits(table: Table, is_root: NDArray[np.bool_]) -> Floats:
    visits: Floats = is_root / is_root.sum()
    table.push_down(visits)
    return visits


def _overlaps(table: Table, visits: Floats, key: int, oracle: Oracle) -> Floats:
    """By symbol, the mean of -log W over a whole word, from walks at checkpoints chosen by their visits."""
    layout, walker = table.layout, Walker(table, oracle)
    running = np.cumsum(visits)
    chosen = np.searchsorted(running, (np.arange(_PROBES) + 0.5) * running[-1] / _PROBES)
    overlaps, word = np.zeros(len(layout.low)), np.empty(layout.size, np.int32)
    for probe, node in enumerate(layout.nodes(chosen)):
        walker.trials(node, derive(key, probe), word, np.empty(1), False, overlaps)
    overlaps *= running[-1] / _PROBES
    return overlaps


def _worst(overlaps: Floats) -> NDArray[np.bool_]:
    """The fewest symbols without which the overlap is tolerable."""
    order = np.argsort(overlaps, kind="stable")
    worst = np.zeros(len(overlaps), np.bool_)
    worst[order] = np.cumsum(overlaps[order]) > _TOLERATED_OVERLAP
    return worst


def _list_small(layout: Layout, lister: Lister, wanted: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Lists each symbol's nodes until one is too large, and marks those listed."""
    listed = np.zeros(len(wanted), np.bool_)
    too_large = set()
    indexes = layout.in_order(wanted)
    for index, node in zip(indexes.tolist(), layout.nodes(indexes), strict=True):
        if node[0] not in too_large and lister.words(node) is not None:
            listed[index] = True
        else:
            too_large.add(node[0])
    return listed


def _smoothed(layout: Layout, spreads: Floats, walks: NDArray[np.int64]) -> Floats:
    """Pulls each node's spread toward its symbol's, since a few walks say little."""
    totals = np.bincount(layout.symbols, spreads * walks) + 1
    typical = (totals / (np.bincount(layout.symbols, walks) + 1))[layout.symbols]
    smoothed: Floats = (spreads * walks + typical * _PRIOR_WALKS) / (walks + _PRIOR_WALKS) + _POOL_SPREAD
    return smoothed
