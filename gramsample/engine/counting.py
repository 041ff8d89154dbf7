"""Counting the words of a program, by the strongest method that applies."""

import math

from gramsample.engine import exact
from gramsample.engine.filling import count_table
from gramsample.engine.forecast import check_within_reach
from gramsample.engine.fpras import count_by_passes
from gramsample.engine.layout import layout_of
from gramsample.engine.listing import Lister, one_letter_lists
from gramsample.engine.plan import DEFAULT_TUNING, Tuning
from gramsample.engine.rejection import count_by_weights, yields_enough
from gramsample.engine.result import Count, Guarantee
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
    is_unambiguous = shortcuts and program.unambiguous
    lists = one_letter_lists(program, program.members) if tuning.most_listed and not is_unambiguous else {}
    table = count_table(layout, lists=lists)
    if table.log2(root) == -math.inf:
        return exactly(0)

    if is_unambiguous:
        if exact.fits(table):
            return exactly(exact.derivations(layout, root))
        return exact.rounding_bounds(table, root).rounded("proved", seed)
    words = Lister(table, tuning.most_listed).words(root) if shortcuts else None
    if words is not None:
        return exactly(sum(math.prod(program.members[letter] for letter in word) for word in words))

    check_within_reach(epsilon, delta, program.limits)
    oracle = program.oracle(program, size)
    guarantee: Guarantee
    if shortcuts and yields_enough(table, oracle, [root], tuning.least_yield, derive(seed, "yield")):
        guarantee = "proved"
        estimate = count_by_weights(
            table, Walker(table, oracle), root, epsilon, delta, derive(seed, "weights")
        )
    else:
        guarantee = "empirical"
        estimate = count_by_passes(table, root, epsilon, delta, derive(seed, "passes"), jobs, tuning, oracle)
    if estimate.error > epsilon:
        budget = program.limits.trials
        warn(
            f"the budget of {budget:,} trials ended before epsilon={epsilon} was reached, so the interval "
            f"is wider than requested; raise the budget with --limit trials={4 * budget}"
        )
    return estimate.rounded(guarantee, seed)
