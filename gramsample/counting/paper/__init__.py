"""Meel and de Colnet's FPRAS as it is printed, for reference. docs/paper.md maps the paper to this package.

The paper's parameters give a proved (epsilon, delta) bound, but can run only where the root is small
enough to list. Smaller ones run the sampling branches, and prove nothing.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count as forever
from random import Random

from gramsample.counting.paper.core import counter, slack
from gramsample.counting.paper.parameters import Overrides
from gramsample.counting.paper.planning import Request, plan
from gramsample.counting.paper.sampler import draws
from gramsample.counting.result import Count
from gramsample.errors import EmptyError
from gramsample.program.keys import derive
from gramsample.program.model import Program
from gramsample.progress import task


def count(
    program: Program,
    size: int,
    *,
    epsilon: float,
    delta: float,
    seed: int,
    n_s: int | None = None,
    n_t: int | None = None,
    threshold: int | None = None,
) -> Count:
    """The number of words of a size. With an override, the interval is the range of the m runs."""
    overrides = Overrides(n_s, n_t, threshold)
    planned = plan(program, size, Request(epsilon, delta, overrides)) if size else None
    if planned is None:
        value = int(size == 0 and program.has_empty_word)
        return Count(value, value, value, "empirical" if overrides else "exact", seed)
    supports, parameters = planned
    with task("Counting as the paper does") as report:
        estimate, runs = counter(supports, parameters, Random(derive(seed, "paper")), report)
    value = round(estimate)
    if supports.root in supports.listed:
        return Count(value, value, value, "empirical" if overrides else "exact", seed)
    if overrides:
        # Rounding moves all runs the same way, so their spread does not show it.
        rounding = slack(parameters, supports.effective_height[supports.root])
        return Count(
            value, math.floor(min(runs) / rounding), math.ceil(max(runs) * rounding), "empirical", seed
        )
    error = Fraction(epsilon)
    return Count(value, math.floor(estimate / (1 + error)), math.ceil(estimate / (1 - error)), "proved", seed)


def sample(
    program: Program,
    size: int,
    *,
    epsilon: float,
    seed: int,
    n_s: int | None = None,
    n_t: int | None = None,
    threshold: int | None = None,
) -> Iterator[list[int]]:
    """Almost uniform words of a size, without end. A letter is drawn as often as all its members would be."""
    overrides = Overrides(n_s, n_t, threshold)
    # A draw splits at most this often, and the errors of its estimates multiply.
    splits = max(1, size * sum(program.members).bit_length())
    request = Request(
        1 / (4 * splits + 4), epsilon / (8 * splits + 4), overrides, runs=1 if overrides else None
    )
    if size == 0 and program.has_empty_word:
        return ([] for _ in forever())
    planned = plan(program, size, request) if size else None
    if planned is None:
        raise EmptyError(f"there is no word of size {size:,}; ask for another size")
    return draws(*planned, seed, program.limits)
