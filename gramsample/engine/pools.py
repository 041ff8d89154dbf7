"""One pass of the FPRAS: bottom-up, estimate each checkpoint and keep a pool of its words.

At a checkpoint, walks stop at those of lower bands and take a pooled word there. The node's value
becomes its sum times the mean weight of the walks, and their words, so weighted, are its pool.
This is the paper's `estimateSample` with its `union` step averaged over the orders of the
children: the same mean, and less variance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.overlaps import Floats, Indexes
from gramsample.engine.plan import Plan
from gramsample.engine.rejection import weights_of
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle


class Pass(NamedTuple):
    table: Table
    """With a pool at each checkpoint that had walks."""
    weights: Floats
    """Of all walks, in the order of the plan."""
    sums: Floats
    """For each entry of the plan, of its weights."""


def run_pass(
    plan: Plan,
    walks: Indexes,
    key: int,
    oracle: Oracle,
    update: Callable[[float], None],
    *,
    smoothed: bool = False,
) -> Pass:
    """It ends with walks from the roots. If `smoothed`, it has less noise, but is biased."""
    layout, table, lengths = plan.layout, plan.learned.table, plan.nodes[:, 1]
    letters, done = int((walks * lengths).sum()), 0
    weights: list[Floats] = []
    sums = np.zeros(len(walks))

    def walked(starts: NDArray[np.int32], key: int, words: NDArray[np.int32] | None) -> Floats:
        nonlocal done
        before = len(weights)
        for some, count in weights_of(Walker(table, oracle, stratified=True), starts, key, words):
            weights.append(some)
            done += count
            update(done / letters)
        return np.concatenate(weights[before:])

    bands = []
    if len(places := np.flatnonzero(walks[:-1])):
        pooled = letters - int(walks[-1] * lengths[-1])
        layout.program.limits.check(
            "memory", 4 * pooled, "the store of intermediate samples", "ask for a smaller size"
        )
        table = Table(layout, table.weights, plan.learned.factors, table.lists)
        bands = np.split(places, np.flatnonzero(np.diff((lengths[places] - 1) // plan.band)) + 1)
    for band in bands:
        table.fill(int(lengths[band[-1]]))
        counts = walks[band]
        word_ends, ends = (counts * lengths[band]).cumsum(), counts.cumsum()
        words = np.empty(word_ends[-1], np.int32)
        found = walked(np.repeat(plan.nodes[band], counts, axis=0), derive(key, int(band[0])), words)
        sums[band] = np.add.reduceat(found, ends - counts)
        means = plan.smoothed_means(counts, sums[band], band) if smoothed else sums[band] / counts
        nodes = [(symbol, length) for symbol, length in plan.nodes[band].tolist()]
        logs = np.log2(means) + [table.log2(node) for node in nodes]
        pools = zip(np.split(words, word_ends[:-1]), np.split(found, ends[:-1]), strict=True)
        for node, log, (own_words, own_weights) in zip(nodes, logs.tolist(), pools, strict=True):
            table.settle(node, log, own_words, own_weights.cumsum())
    table.fill()
    roots = np.array(plan.roots, np.int32)[::-1]
    sums[-1] = walked(roots[np.arange(walks[-1]) * len(roots) // walks[-1]], derive(key, "roots"), None).sum()
    return Pass(table, np.concatenate(weights), sums)
