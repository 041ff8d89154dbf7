"""The `proved` count and sample, for when the mean weight W of a walk is not too small.

The count is the number of derivations times the mean of W, which lies in [0, 1]. Walks are added
in growing batches until an empirical Bernstein interval is within epsilon. Batch k spends
delta / (k (k + 1)), so all the intervals hold together with probability 1 - delta, and so does
the last one, wherever the run stops.
"""

import math
from itertools import count

import numpy as np

from gramsample import progress
from gramsample.engine.intervals import Estimate, bernstein_radius
from gramsample.engine.layout import Node
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.errors import LimitError
from gramsample.program.keys import Keys, derive
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words

_PROBE_MASS = 8  # The sum of W to wait for, which tells the mean to within about a third.
_FIRST_BATCH = 512  # Bernstein's interval is too wide to stop at with fewer walks.
_AT_ONCE = 4096  # Walks between chances for Ctrl-C.


def yields_enough(walker: Walker, node: Node, least_yield: float, key: int) -> bool:
    """Whether the mean of W seems to be at least `least_yield`."""
    word, weights = np.empty(node[1], np.int32), np.empty(_PROBE_MASS + 2)
    mass = 0.0
    for batch in range(math.ceil(_PROBE_MASS / least_yield / len(weights))):
        walker.trials(node, derive(key, *node, batch), word, weights, False, None)
        mass += weights.sum()
        if mass >= _PROBE_MASS:
            return True
    return False


def count_by_weights(
    table: Table, walker: Walker, root: Node, epsilon: float, delta: float, key: int
) -> Estimate:
    budget = max(table.layout.program.limits.trials, 2)
    derivations = table.log2(table.layout.index(root))
    word = np.empty(root[1], np.int32)
    walks, total, squares, goal = 0, 0.0, 0.0, min(_FIRST_BATCH, budget)
    with progress.task("Counting") as update:
        for batch in count(1):
            while walks < goal:
                weights = np.empty(min(goal - walks, _AT_ONCE))
                walker.trials(root, derive(key, walks), word, weights, False, None)
                walks, total, squares = (
                    walks + len(weights),
                    total + weights.sum(),
                    squares + np.square(weights).sum(),
                )
            mean = total / walks
            variance = max(squares - total * mean, 0) / (walks - 1)
            radius = bernstein_radius(walks, variance, delta / (batch * (batch + 1)))
            estimate = Estimate(
                derivations + math.log2(mean),
                derivations + math.log2(mean - radius) if radius < mean else 0,
                derivations + math.log2(min(mean + radius, 1)),
            )
            if estimate.error <= epsilon or walks >= budget:
                break
            update(min(1, max(walks / budget, (epsilon * mean / radius) ** 2)))
            goal = min(walks * 3 // 2, budget)
    return estimate


def draw_words(table: Table, oracle: Oracle | None, words: Words, keys: Keys) -> None:
    """Fill in blank words. A walk is kept with probability W; without an oracle, always."""
    program = table.layout.program
    budget = program.limits.trials
    if program.start is not None and not Walker(table, oracle).draw(program.start, words, keys, budget):
        raise too_many_rejections(budget)


def too_many_rejections(budget: int) -> LimitError:
    return LimitError(
        f"one sample was rejected {budget:,} times, which is the limit trials={budget:,}; "
        f"use --method fpras, or raise it with --limit trials={4 * budget}"
    )
