"""The `proved` count, for when the mean weight W of a walk is not too small.

The count is the number of derivations times the mean of W, which lies in [0, 1]. Walks are added until an
interval for that mean is within epsilon. It is the empirical Bernstein confidence sequence of Waudby-Smith
and Ramdas ("Estimating means of bounded random variables by betting"), which holds with probability
1 - delta wherever the run stops. Each walk has a bet b in [0, 1) and a guess g, both chosen before it:

    sum(b W) / sum(b)  +-  (log(2 / delta) + sum((W - g)^2 (-log(1 - b) - b))) / sum(b)
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.filling import halved
from gramsample.engine.forecast import tell_of_budget
from gramsample.engine.intervals import Estimate
from gramsample.engine.layout import Node
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle

_PROBE_MASS = 8  # The sum of W to wait for, which tells the mean to within about a third.
_LEAST_YIELD = 0.02  # The FPRAS takes several walks for a sample, so it would not be ten times as quick.
_SAMPLE_WORK = (
    3e5  # About a millisecond. Where a parse is quick, any yield will do that gives a sample in it.
)
_WALK_WORK = 500  # A walk's own, besides its parse.
_FIRST_BATCH = 512  # With fewer walks, the interval would seldom be narrow enough.
_BATCHES = 16  # Each later batch adds one walk in so many.
_MARGIN = 0.95  # Of epsilon. The proof needs none, but a count beyond epsilon is then rare indeed.
_MOST_BET = 0.8  # Nearer to 1, a few walks far from the guess would undo all the rest.
_LETTERS_AT_ONCE = 50_000  # Between updates of the progress: a few hundredths of a second, as a rule.
_HOPELESS = 200  # After k walks, a mean that is e^(this / k) times too small will not recover.
_SHORT = 128  # Ambiguity that is hopeless is seen at this length, where a parse is still quick.


class Yield(NamedTuple):
    """What a few walks from one root showed."""

    mean: float
    variance: float
    """Of W."""
    work: float
    """The oracle's, for one walk."""

    @classmethod
    def of(cls, walks: int, total: float, squares: float, work: float) -> Self:
        """From the sums of W and of its square."""
        return cls(total / walks, max(squares / walks - (total / walks) ** 2, 0), work)

    def bet(self, radius: float) -> float:
        """The one that reaches this radius soonest."""
        return min(radius / (radius + self.variance), _MOST_BET)

    def walks(self, epsilon: float, delta: float) -> float:
        """About as many as `count_by_weights` takes."""
        bet = self.bet(radius := _MARGIN * epsilon * self.mean)
        return max(math.log(2 / delta) / (bet * radius - self.variance * _penalty(bet)), _FIRST_BATCH)


def _penalty(bet: float) -> float:
    """At least -log(1 - bet) - bet, which rounding would spoil for a tiny one."""
    return -math.log1p(-bet) - bet if bet > 1e-3 else bet**2 / (2 - 2 * bet)


def ample_yield(table: Table, oracle: Oracle, roots: Sequence[Node], key: int) -> Yield | None:
    """That of the first root, which is the longest; None if at any root too few walks would be kept."""
    walker = Walker(table, oracle)

    def probe(node: Node, is_glance: bool) -> Yield | None:
        starts, total, squares, before = np.array([node, node], np.int32), 0.0, 0.0, oracle.work
        for done in count(2, 2):
            weights = walker.trials(starts, derive(key, *node, done))
            total, squares, work = (
                total + weights.sum(),
                squares + np.square(weights).sum(),
                (oracle.work - before) / done,
            )
            least = min(_LEAST_YIELD, (work + _WALK_WORK) / _SAMPLE_WORK)
            if total < least * done * math.exp(-_HOPELESS / done):
                break
            if total >= _PROBE_MASS or is_glance:
                return Yield.of(done, total, squares, work)
            if least * done >= _PROBE_MASS:
                break
        return None

    if not all(probe(node, True) for node in halved(table, roots[0], _SHORT)[:-1]):
        return None
    first = probe(roots[0], False)
    return first if first and all(probe(root, False) for root in roots[1:]) else None


def count_by_weights(
    table: Table, walker: Walker, root: Node, epsilon: float, delta: float, key: int, seen: Yield
) -> Estimate:
    """`seen` must come from other walks. It bears only on the time."""
    limits, slack = table.layout.program.limits, math.log(2 / delta)
    budget, derivations = max(limits.trials, 2), table.log2_sum(root)
    walks, total, squares, bets, gains, penalties = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    with progress.task("Counting", "a smaller size, or a larger --epsilon") as update:
        while True:
            tell_of_budget(needed := seen.walks(epsilon, delta), epsilon, limits)
            reachable = math.sqrt(2 * seen.variance * slack / budget) + slack / budget
            bet = seen.bet(max(_MARGIN * epsilon * seen.mean, reachable))
            batch = min(max(walks // _BATCHES, _FIRST_BATCH), budget - walks)
            starts = np.broadcast_to(np.array(root, np.int32), (batch, 2))
            for weights, _ in weights_of(walker, starts, derive(key, walks)):
                walks, total, squares = (
                    walks + len(weights),
                    total + weights.sum(),
                    squares + (weights**2).sum(),
                )
                bets, gains = bets + bet * len(weights), gains + bet * weights.sum()
                penalties += _penalty(bet) * ((weights - seen.mean) ** 2).sum()
                update(walks / min(max(needed, walks), budget))
            mean, radius = gains / bets, (slack + penalties) / bets
            estimate = Estimate(
                derivations + math.log2(mean),
                derivations + math.log2(mean - radius) if radius < mean else 0,
                derivations + math.log2(min(mean + radius, 1)),
            )
            if estimate.error <= _MARGIN * epsilon or walks >= budget:
                return estimate
            seen = Yield.of(walks, total, squares, seen.work)


def weights_of(
    walker: Walker,
    starts: NDArray[np.int32],
    key: int,
    words: NDArray[np.int32] | None = None,
) -> Iterator[tuple[NDArray[np.float64], int]]:
    """Of a walk from each start, a few at a time, with the number of their letters. Those go into `words`."""
    at_once, written = _LETTERS_AT_ONCE // int(max(starts[0, 1], starts[-1, 1])) + 1, 0
    at_once += -at_once % 64 if at_once > 32 else 0  # An oracle may read so many together.
    for first in range(0, len(starts), at_once):
        some = np.ascontiguousarray(starts[first : first + at_once])
        letters = int(some[:, 1].sum())
        yield walker.trials(some, derive(key, first), None if words is None else words[written:]), letters
        written += letters
