"""The `proved` count, for when the mean weight W of a walk is not too small.

The count is the number of derivations times the mean of W, which lies in [0, 1]. Walks are added
in growing batches until an empirical Bernstein interval is within epsilon. Batch k spends
delta / (k (k + 1)), so all the intervals hold together with probability 1 - delta, and so does
the last one, wherever the run stops.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.filling import halved
from gramsample.engine.forecast import tell_of_budget
from gramsample.engine.intervals import Estimate, bernstein_radius
from gramsample.engine.layout import Node
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle

_PROBE_MASS = 8  # The sum of W to wait for, which tells the mean to within about a third.
_FIRST_BATCH = 512  # Bernstein's interval is too wide to stop at with fewer walks.
_LETTERS_AT_ONCE = 50_000  # Between updates of the progress: a few hundredths of a second, as a rule.
_HOPELESS = 200  # After k walks, a mean that is e^(this / k) times too small will not recover.
_SHORT = 128  # Ambiguity that is hopeless is seen at this length, where a parse is still quick.


def yields_enough(table: Table, oracle: Oracle, roots: Sequence[Node], least_yield: float, key: int) -> bool:
    """Whether the mean of W seems to be at least `least_yield` at each root. The longest comes first."""
    walker = Walker(table, oracle)

    def suffices(node: Node, walks: int, mass: float) -> bool:
        word, weights, total = np.empty(node[1], np.int32), np.empty(2), 0.0
        for done in range(2, walks + 2, 2):
            walker.trials(node, derive(key, *node, done), word, weights)
            total += weights.sum()
            if total < least_yield * done * math.exp(-_HOPELESS / done):
                return False
            if total >= mass:
                break
        return total >= mass

    return all(suffices(node, 2, 0) for node in halved(table, roots[0], _SHORT)[:-1]) and all(
        suffices(root, math.ceil(_PROBE_MASS / least_yield), _PROBE_MASS) for root in roots
    )


def count_by_weights(
    table: Table, walker: Walker, root: Node, epsilon: float, delta: float, key: int
) -> Estimate:
    limits = table.layout.program.limits
    budget, derivations = max(limits.trials, 2), table.log2(root)
    walks, total, squares, goal = 0, 0.0, 0.0, min(_FIRST_BATCH, budget)
    needed = float(goal)
    with progress.task("Counting", "a smaller size, or a larger --epsilon") as update:
        for batch in count(1):
            for weights in weights_of(walker, root, goal - walks, derive(key, batch), stratified=False):
                walks, total, squares = (
                    walks + len(weights),
                    total + weights.sum(),
                    squares + np.square(weights).sum(),
                )
                update(walks / min(max(needed, goal), budget))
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
            needed = _walks_needed(epsilon * mean, variance, delta / (batch * (batch + 1)))
            tell_of_budget(needed, epsilon, limits)
            goal = min(walks * 3 // 2, budget)
    return estimate


def _walks_needed(radius: float, variance: float, delta: float) -> float:
    walks = 2.0
    while bernstein_radius(walks, variance, delta) > radius:
        walks *= 1.2
    return walks


def weights_of(
    walker: Walker, root: Node, walks: int, key: int, *, stratified: bool
) -> Iterator[NDArray[np.float64]]:
    """Those of so many walks, a few at a time."""
    word, at_once = np.empty(root[1], np.int32), _LETTERS_AT_ONCE // (root[1] + 1) + 2
    for first in range(0, walks, at_once):
        weights = np.empty(min(walks - first, at_once))
        walker.trials(root, derive(key, first), word, weights, stratified)
        yield weights
