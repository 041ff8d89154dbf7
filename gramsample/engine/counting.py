"""Counting the words of a program, by the strongest method that applies."""

import math

from gramsample.engine import exact
from gramsample.engine.fpras import count_by_passes
from gramsample.engine.layout import layout_of
from gramsample.engine.listing import Lister
from gramsample.engine.plan import DEFAULT_TUNING, Tuning, make_plan
from gramsample.engine.rejection import count_by_weights, yields_enough
from gramsample.engine.result import Count, Guarantee
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.errors import warn
from gramsample.program.keys import derive
from gramsample.program.model import Program


def count_words(
    program: Program,
    size: int,
    *,
    epsilon: float,
    delta: float,
    seed: int,
    shortcuts: bool = True,
    jobs: int = 1,
    tuning: Tuning = DEFAULT_TUNING,
) -> Count:
    def exactly(value: int) -> Count:
        return Count(value, value, value, "exact", seed)

    program.limits.check("size", size, "the size asked for")
    start = program.start
    if size == 0:
        return exactly(int(program.has_empty_word))
    if start is None or not program.shortest[start] <= size <= program.longest[start]:
        return exactly(0)
    if start < len(program.members):
        return exactly(program.members[start])
    root, layout = (start, size), layout_of(program, size)
    table = Table(layout, program.members).fill()
    if table.log2(layout.index(root)) == -math.inf:
        return exactly(0)

    if shortcuts and program.unambiguous:
        if exact.fits(table):
            return exactly(exact.derivations(layout, root))
        return exact.rounding_bounds(table, root).rounded("proved", seed)
    words = Lister(table, program.members, tuning.most_listed).words(root) if shortcuts else None
    if words is not None:
        return exactly(sum(math.prod(program.members[letter] for letter in word) for word in words))

    oracle = program.oracle(program, size)
    walker = Walker(table, oracle)
    guarantee: Guarantee
    if shortcuts and yields_enough(walker, root, tuning.least_yield, derive(seed, "yield")):
        guarantee = "proved"
        estimate = count_by_weights(table, walker, root, epsilon, delta, derive(seed, "weights"))
    else:
        guarantee = "empirical"
        lister = Lister(table, program.members, tuning.most_listed)
        plan = make_plan(table, program.members, [root], lister, derive(seed, "plan"), oracle)
        estimate = count_by_passes(plan, root, epsilon, delta, derive(seed, "passes"), jobs)
    if estimate.error > epsilon:
        budget = program.limits.trials
        warn(
            f"the budget of {budget:,} trials ended before epsilon={epsilon} was reached, so the interval "
            f"is wider than that; raise it with --limit trials={4 * budget}"
        )
    return estimate.rounded(guarantee, seed)
