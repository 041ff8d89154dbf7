"""How long the FPRAS will take, judged from its rounds at short lengths. No result depends on it."""

import math
from typing import NamedTuple

from gramsample import progress
from gramsample.errors import LimitError
from gramsample.limits import Limits

FASTER = "a smaller size, a larger --epsilon, or for samples --distribution natural"
_LEAST_SECONDS = 0.05  # A quicker round is mostly overhead.
_GROWTH = 1.0, 2.5  # A parse takes between these powers of the length, in practice.
_ROUNDS, _WALKS = 5, 300  # Of the learning that is still to come, at the full length.
_PASS_WALKS = 0.7  # A pass takes this many whole walks, times (variance of log W)^2 / (its own variance).
_SECONDS_A_WORK = 4e-9  # As measured over the corpus, to within a half.
_MOVES = 100  # For a dozen words, for each unit of the variance of log W.


class Round(NamedTuple):
    size: int
    variance: float
    table_seconds: float
    walk_seconds: float
    """Of one walk, with its parse."""


def foresee_passes(earlier: Round, latest: Round, size: int, precision: float, work: float) -> None:
    """The passes are to give the log count with a variance of `precision`, in no more than this work."""
    if latest.size <= earlier.size or latest.table_seconds + _WALKS * latest.walk_seconds < _LEAST_SECONDS:
        return
    power = math.log(latest.walk_seconds / earlier.walk_seconds, latest.size / earlier.size)
    scale = size / latest.size
    variance = latest.variance * scale
    walk = latest.walk_seconds * scale ** min(max(power, _GROWTH[0]), _GROWTH[1])
    passes = min(walk * (_PASS_WALKS * variance**2 + variance) / precision, work * _SECONDS_A_WORK)
    seconds = passes + walk * (_WALKS + _MOVES * variance)
    progress.foresee(seconds + _ROUNDS * latest.table_seconds * scale**2, FASTER)


def check_within_reach(epsilon: float, delta: float, limits: Limits) -> None:
    """No interval is narrower than the chance of an overlap that no walk has met.

    Whoever lowers the limit on trials asks for the interval that it buys, and gets that.
    """
    needed = math.log(4 / delta) / epsilon
    if needed > limits.trials >= Limits.trials:
        raise LimitError(
            f"epsilon={epsilon} can never be reached: this count is an estimate, and that accuracy needs "
            f"far more trials than the limit trials={limits.trials:,}; use a larger --epsilon, such as 0.01"
        )


def tell_of_budget(needed: float, epsilon: float, limits: Limits) -> None:
    if needed > 2 * limits.trials:
        progress.tell(
            f"epsilon={epsilon} is out of reach within the limit trials={limits.trials:,}, "
            "so the interval will be wider"
        )
