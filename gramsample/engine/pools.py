"""One pass of the FPRAS: bottom-up, estimate each checkpoint and keep a pool of its words.

At a checkpoint, walks stop at lower checkpoints and take a pooled word there. The node's value
becomes its sum times the mean weight of the walks, and their words, so weighted, are its pool.
This is the paper's `estimateSample` with its `union` step averaged over all orders of the
children: the same mean, and less variance.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.layout import Layout
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle


class Pool(NamedTuple):
    log2_value: float
    letters: NDArray[np.int32]
    running: NDArray[np.float64]
    """The running total of the words' weights."""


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
    walks: NDArray[np.int64],
    key: int,
    oracle: Oracle,
    update: Callable[[float], None],
) -> Table:
    """`walks` gives, by index, the number of walks at each checkpoint, and 0 elsewhere."""
    letters = int((walks * layout.lengths).sum())
    layout.program.limits.check("memory", 4 * letters, "the set of pools", "ask for a smaller size")
    table = Table(layout, weights)
    walker = Walker(table, oracle)
    chosen = walks > 0
    chosen[list(lists)] = True
    indexes = layout.in_order(chosen)
    done = 0
    for index, node, count in zip(
        indexes.tolist(), layout.nodes(indexes), walks[indexes].tolist(), strict=True
    ):
        table.fill(index)
        if not count:
            table.settle(index, *lists[index])
            continue
        words, weighed = np.empty(count * node[1], np.int32), np.empty(count)
        walker.trials(node, derive(key, index), words, weighed, True, None)
        running = np.cumsum(weighed)
        table.settle(index, table.log2(index) + math.log2(running[-1] / count), words, running)
        done += len(words)
        update(done / letters)
    table.fill()
    return table
