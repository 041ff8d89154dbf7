"""Confidence intervals, and the numbers behind them."""

import math
from fractions import Fraction
from typing import NamedTuple

from gramsample.engine.result import Count, Guarantee


class Estimate(NamedTuple):
    """Base-2 logarithms of a count and of the ends of its interval."""

    value: float
    low: float
    high: float
    unseen: bool = False
    """Whether the interval is mostly an allowance for words that no walk has met."""

    @property
    def error(self) -> float:
        """The largest relative error of the value, if the truth is in the interval."""
        return max(2 ** min(self.value - self.low, 1000) - 1, 1 - 2 ** (self.value - self.high))

    def rounded(self, guarantee: Guarantee, seed: int) -> Count:
        # The slack is for the rounding of the logarithms. The truth is a whole number, at least 1.
        slack = 1e-12 * (1 + abs(self.high))
        value = max(1, round(_power_of_two(self.value)))
        low = max(1, math.ceil(_power_of_two(max(self.low, 0) - slack)))
        high = math.floor(_power_of_two(self.high + slack))
        return Count(value, min(low, value), max(high, value), guarantee, seed)


def _power_of_two(exponent: float) -> Fraction:
    whole = math.floor(exponent)
    return Fraction(2 ** (exponent - whole)) * Fraction(2) ** whole


def student_quantile(freedom: int, delta: float) -> float:
    """The t for which Student's distribution has mass delta outside [-t, t]."""
    # With t = sqrt(freedom) / tan(angle), that mass is the integral of sin^(freedom - 1) from 0 to the angle.
    scale = 2 * math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(math.pi)
    low, high = 0.0, math.pi / 2
    for _ in range(40):
        angle = (low + high) / 2
        # Nearly all of the integral lies in this last stretch.
        step = min(angle, 40 * math.tan(angle) / freedom, 9 / math.sqrt(freedom)) / 200
        mass = step * sum(math.sin(angle - (index + 0.5) * step) ** (freedom - 1) for index in range(200))
        low, high = (angle, high) if scale * mass < delta else (low, angle)
    return math.sqrt(freedom) / math.tan((low + high) / 2)
