"""Counting the words of a program, by the strongest method that applies."""

import math
from functools import partial

from gramsample.engine import exact
from gramsample.engine.filling import count_table
from gramsample.engine.forecast import check_within_reach
from gramsample.engine.fpras import Passes
from gramsample.engine.intervals import Estimate
from gramsample.engine.layout import Node, layout_of
from gramsample.engine.listing import Lister, one_letter_lists
from gramsample.engine.plan import DEFAULT_TUNING, Tuning
from gramsample.engine.rejection import ample_yield, count_by_weights
from gramsample.engine.result import Count, Guarantee
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.errors import warn
from gramsample.program.keys import derive
from gramsample.program.model import Program

_AFFORDABLE_WORK = 1e7  # Over epsilon^2: at the default, about three seconds.
_AFFORDABLE_WALKS = 150  # Over epsilon^2. The FPRAS cannot do with a tenth of that.
_PRICE_OF_PROOF = 10  # So many times the work of the FPRAS.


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
    guarantee, estimate = _estimated(table, root, epsilon, delta, seed, shortcuts, jobs, tuning)
    if estimate.error > epsilon:
        budget = program.limits.trials
        cause = ", to allow for words that no walk has met" if estimate.unseen else ""
        warn(
            f"the budget of {budget:,} trials ended before epsilon={epsilon} was reached, so the interval "
            f"is wider than requested{cause}; raise the budget with --limit trials={4 * budget}"
        )
    return estimate.rounded(guarantee, seed)


def _estimated(
    table: Table,
    root: Node,
    epsilon: float,
    delta: float,
    seed: int,
    shortcuts: bool,
    jobs: int,
    tuning: Tuning,
) -> tuple[Guarantee, Estimate]:
    """With a proof, unless that is slow and the FPRAS is much quicker."""
    program = table.layout.program
    oracle = program.oracle(program, root[1])
    plan = partial(Passes, table, root, epsilon, delta, derive(seed, "passes"), tuning, oracle)
    if not shortcuts or not (seen := ample_yield(table, oracle, [root], derive(seed, "yield"))):
        return "empirical", plan().count(jobs)
    walks = seen.walks(epsilon, delta)
    if walks * seen.work * epsilon**2 > _AFFORDABLE_WORK and walks * epsilon**2 > _AFFORDABLE_WALKS:
        passes = plan()
        if walks * seen.work > _PRICE_OF_PROOF * passes.work:
            return "empirical", passes.count(jobs)
    walker, key = Walker(table, oracle), derive(seed, "weights")
    return "proved", count_by_weights(table, walker, root, epsilon, delta, key, seen)
