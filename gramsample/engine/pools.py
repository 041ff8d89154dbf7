"""One pass of the FPRAS: bottom-up, estimate each checkpoint and keep a pool of its words.

At a checkpoint, walks stop at those of lower bands and take a pooled word there. The node's value
becomes its sum times the mean weight of the walks, and their words, so weighted, are its pool.
This is the paper's `estimateSample` with its `union` step averaged over the orders of the
children: the same mean, and less variance.
"""

import math
from collections.abc import Callable
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.layout import Node
from gramsample.engine.plan import Plan
from gramsample.engine.rejection import weights_of
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle
from gramsample.program.words import Pool


def run_pass(
    plan: Plan, walks: NDArray[np.int64], key: int, oracle: Oracle, update: Callable[[float], None]
) -> Table:
    """With a pool at each checkpoint that has walks, but for the root."""
    if not walks[:-1].any():
        return plan.learned.table
    layout, lengths = plan.layout, plan.checkpoints[:, 1]
    letters, done = int((walks * lengths)[:-1].sum()), 0
    layout.program.limits.check(
        "memory", 4 * letters, "the store of intermediate samples", "ask for a smaller size"
    )
    table = Table(layout, plan.learned.table.weights, plan.learned.factors, plan.learned.table.lists)
    walker = Walker(table, oracle)
    for band, places in groupby(
        np.flatnonzero(walks[:-1]).tolist(), lambda at: (lengths[at] - 1) // plan.band
    ):
        table.fill((band + 1) * plan.band)
        pools = {}
        for place in places:
            node, count = tuple(plan.checkpoints[place].tolist()), int(walks[place])
            words, weights = np.empty(count * node[1], np.int32), np.empty(count)
            walker.trials(node, derive(key, place), words, weights, True)
            running = np.cumsum(weights)
            pools[node] = Pool(table.log2(node) + math.log2(running[-1] / count), words, running)
            done += len(words)
            update(done / letters)
        for node, pool in pools.items():
            table.settle(node, *pool)
    return table.fill()


def log2_words(
    table: Table,
    walker: Walker,
    root: Node,
    walks: int,
    key: int,
    update: Callable[[float], None] | None = None,
) -> float:
    """The last stage, which keeps no pool: an estimate of the root's count."""
    total, done = 0.0, 0
    for weights in weights_of(walker, root, walks, key, stratified=True):
        total, done = total + weights.sum(), done + len(weights)
        if update:
            update(done / walks)
    return table.log2_sum(root) + math.log2(total / walks)
