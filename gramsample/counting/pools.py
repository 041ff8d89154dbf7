"""One pass of the FPRAS: bottom-up, estimate each checkpoint and keep a pool of its words.

At a checkpoint, walks stop at lower checkpoints and take a pooled word there. The node's value
becomes its sum times the mean weight of the walks, and their words, so weighted, are its pool.
This is the paper's `estimateSample` with its `union` step averaged over all orders of the
children: the same mean, and less variance.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gramsample.counting.layout import Layout
from gramsample.counting.table import Table
from gramsample.counting.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle


class Pool(NamedTuple):
    log2_value: float
    letters: NDArray[np.int32]
    running: NDArray[np.float64]
    """The running total of the words' weights."""


@dataclass(frozen=True, eq=False)
class Pass:
    table: Table
    spreads: NDArray[np.float64]
    """By index, the relative variance of one walk at each checkpoint."""


def listed_table(layout: Layout, weights: Sequence[float], lists: Mapping[int, Pool]) -> Table:
    """The table with exact lists, and no checkpoint."""
    table = Table(layout, weights)
    for index in sorted(lists, key=lambda index: (layout.lengths[index], index)):
        table.fill(index)
        table.settle(index, *lists[index])
    table.fill()
    return table


def run_pass(
    layout: Layout,
    weights: Sequence[float],
    lists: Mapping[int, Pool],
    trials: NDArray[np.int64],
    key: int,
    oracle: Oracle,
    update: Callable[[float], None],
) -> Pass:
    """`trials` gives, by index, the number of walks at each checkpoint, and 0 elsewhere."""
    letters = int((trials * layout.lengths).sum())
    layout.program.limits.check("memory", 4 * letters, "the set of pools", "ask for a smaller size")
    table = Table(layout, weights)
    walker = Walker(table, oracle)
    spreads = np.zeros(len(trials))
    chosen = trials > 0
    chosen[list(lists)] = True
    indexes = layout.in_order(chosen)
    done = 0
    for index, node, count in zip(
        indexes.tolist(), layout.nodes(indexes), trials[indexes].tolist(), strict=True
    ):
        table.fill(index)
        if not count:
            table.settle(index, *lists[index])
            continue
        words, walked = np.empty(count * node[1], np.int32), np.empty(count)
        walker.trials(node, derive(key, index), words, walked, True, None)
        running = np.cumsum(walked)
        mean = running[-1] / count
        # Neighbours come from neighbouring strata, so their differences give the stratified variance.
        spreads[index] = np.square((walked[1:] - walked[:-1]) / mean).sum() / (2 * count)
        table.settle(index, table.log2(index) + math.log2(mean), words, running)
        done += len(words)
        update(done / letters)
    table.fill()
    return Pass(table, spreads)
