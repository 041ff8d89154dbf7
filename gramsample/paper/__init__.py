"""Meel and de Colnet's FPRAS as it is printed, for reference. docs/paper.md maps the paper to this package.

The paper's parameters give a proved (epsilon, delta) bound, but can run only where the root is small
enough to list. Smaller ones run the sampling branches, and prove nothing.
"""

import math
from fractions import Fraction
from random import Random

from gramsample.engine.result import Count
from gramsample.paper.core import counter, slack
from gramsample.paper.planning import Accuracy, Overrides, plan
from gramsample.program.keys import derive
from gramsample.program.model import Program
from gramsample.progress import task


def count(program: Program, size: int, *, epsilon: float, delta: float, seed: int, **overrides: int) -> Count:
    """The number of words of a size. With an override, the interval is the range of the m runs."""
    accuracy = Accuracy(epsilon, delta, Overrides(**overrides))
    planned = plan(program, size, accuracy) if size else None
    if planned is None:
        value = int(size == 0 and program.has_empty_word)
        return Count(value, value, value, accuracy.guarantee(None), seed)
    supports, parameters = planned
    with task("Counting as the paper does") as report:
        estimate, runs = counter(supports, parameters, Random(derive(seed, "paper")), report)
    if supports.root in supports.listed:
        low = high = estimate
    elif accuracy.overrides:
        # Rounding moves all runs the same way, so their spread does not show it.
        rounding = slack(parameters, supports.effective_height[supports.root])
        low, high = min(runs) / rounding, max(runs) * rounding
    else:
        low, high = estimate / (1 + Fraction(epsilon)), estimate / (1 - Fraction(epsilon))
    return Count(round(estimate), math.floor(low), math.ceil(high), accuracy.guarantee(supports), seed)
