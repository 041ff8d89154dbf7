"""Where the FPRAS puts its checkpoints, and how many walks each gets.

Pilot passes find the symbols whose children overlap most. Overlap elsewhere is still corrected, by
the weight of the nearest checkpoint above, so these choices bear on the variance only. Every pool
adds noise of its own, so symbols are added a few at a time, until no walk meets much other overlap.

A node that a word visits v times on average adds about v (1 + v) / walks to the variance of the log
count. For a given cost, the sum is least with walks in proportion to sqrt(v (1 + v) / cost).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.layout import Layout, Node
from gramsample.engine.listing import Lister
from gramsample.engine.pools import Pool, listed_table, run_pass
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle

Floats = NDArray[np.float64]
Walks = NDArray[np.int64]
Mask = NDArray[np.bool_]

_LEAST_WALKS = 6  # So that a checkpoint that is seldom visited still has a pool with some variety.
_SPREAD = 0.15  # A first guess at the relative variance of one walk.
_MEMORY_A_LETTER = 64  # Pools get a small share of the memory limit, since several passes are held at once.
PILOT_LETTERS = 1_000_000  # Bounds a pass that yields no answer to about a second.
_PILOT_VARIANCE = 0.5  # A pilot only ranks symbols, so it may be rough.
_PROBES = 400  # Walks that place the overlap: each share is then known to a few points in a hundred.
_HARMLESS_OVERLAP = 1.0  # The -log W that one walk may gather at symbols without checkpoints.
_TOLERATED_EXCESS = 0.3  # What the walks of a whole word may gather beyond that, on average.
_THRESHOLDS = (0.6, 0.6, 0.5, 0.3, 0.1, 0.03, 0.01, 0.01, 0.01, 0.01)
"""For each round, the share of the worst symbol's excess that earns another symbol checkpoints."""


@dataclass(frozen=True)
class Tuning:
    """Trades time for accuracy. Tests turn the shortcuts off to reach what lies behind."""

    most_listed: int = 4096
    """The most words in an exactly listed node."""
    least_yield: float = 0.02
    """The least mean weight of a walk that does without checkpoints."""
    refresh: float = 3.0
    """How many times, on average, each letter of a word built from pools is redrawn."""
    pool_factor: float = 1.0
    """Scales the pools that samples are built from."""


DEFAULT_TUNING = Tuning()


@dataclass(frozen=True, eq=False)
class Plan:
    layout: Layout
    weights: Sequence[float]
    lists: dict[int, Pool]
    visits: Floats
    """By index, how often the walk for one word reaches each checkpoint; 0 at other nodes."""

    def walks(self, variance: float, least: Floats | float = 0.0, room: float = math.inf) -> Walks:
        """For each node, enough for a pass of that `variance`, or as many as fit in so many letters."""
        cost = self.layout.lengths + 4.0  # Starting a walk takes about as long as four letters.
        need = np.sqrt(self._noise())
        walks = np.maximum(need / np.sqrt(cost) * (need * np.sqrt(cost)).sum() / variance, least)
        limits = self.layout.program.limits
        room = min(room, limits.memory / _MEMORY_A_LETTER)
        walks /= max(1.0, (walks * cost).sum() / room, walks.sum() * 16 / limits.trials)
        return np.where(self.visits > 0, np.maximum(np.ceil(walks), _LEAST_WALKS), 0).astype(np.int64)

    def variance(self, walks: Walks) -> float:
        """A rough guess at the variance of a pass's log count."""
        return float((self._noise() / np.maximum(walks, 1)).sum())

    def _noise(self) -> Floats:
        return _SPREAD * self.visits * (1 + self.visits)

    def run(self, walks: Walks, key: int, oracle: Oracle, update: Callable[[float], None]) -> Table:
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
    plan = Plan(layout, weights, {}, visits * is_root)
    for number, threshold in enumerate(_THRESHOLDS):
        excess = _excess(table, plan.visits, symbols, derive(key, "probe", number), oracle)
        # The first round takes any overlap at all, so that there are checkpoints where they are asked for.
        if excess.sum() <= (_TOLERATED_EXCESS if number else 0):
            break
        symbols |= excess >= threshold * excess.max()
        stages = (symbols[layout.symbols] & (visits > 0)) | is_root
        stages &= ~_list_small(layout, lister, stages & ~is_root)
        lists = {index: pool for index, pool in lister.pools.items() if not stages[index]}
        if not number:
            visits = _visits(listed_table(layout, weights, lists), is_root)
        plan = Plan(layout, weights, lists, visits * stages)
        with progress.task("Finding the ambiguity") as update:
            table = plan.run(
                plan.walks(_PILOT_VARIANCE, room=PILOT_LETTERS), derive(key, "pilot", number), oracle, update
            )
        visits = _visits(table, is_root)
        plan = Plan(layout, weights, lists, visits * stages)
    return plan


def _visits(table: Table, is_root: Mask) -> Floats:
    visits: Floats = is_root / is_root.sum()
    table.push_down(visits)
    return visits


def _excess(table: Table, visits: Floats, symbols: Mask, key: int, oracle: Oracle) -> Floats:
    """By symbol, its part in a word's harmful overlap, from walks at checkpoints drawn by their visits."""
    layout, walker = table.layout, Walker(table, oracle)
    harmless = _HARMLESS_OVERLAP if symbols.any() else 0
    running = np.cumsum(visits)
    chosen = np.searchsorted(running, (np.arange(_PROBES) + 0.5) * running[-1] / _PROBES)
    excess, word = np.zeros(len(symbols)), np.empty(layout.size, np.int32)
    for probe, node in enumerate(layout.nodes(chosen)):
        overlaps = np.zeros(len(symbols))
        walker.trials(node, derive(key, probe), word, np.empty(1), False, overlaps)
        overlaps[symbols] = 0
        if (total := overlaps.sum()) > harmless:
            excess += overlaps * (1 - harmless / total) * running[-1] / _PROBES
    return excess


def _list_small(layout: Layout, lister: Lister, wanted: Mask) -> Mask:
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
