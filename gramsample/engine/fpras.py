"""The `empirical` count: the mean of independent passes, and an interval around it.

The interval is Student's, widened by what no walk may have met. Passes are added until it is within epsilon.
Stopping as soon as it looks narrow, and the skew of the estimates, both cost coverage; so it is taken at
delta / 4. Nothing proves that this is enough. Its coverage is measured in benchmarks/ambiguity.py.
"""

import math
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from gramsample import progress
from gramsample.engine.forecast import tell_of_budget
from gramsample.engine.intervals import Estimate, student_quantile
from gramsample.engine.layout import Node
from gramsample.engine.overlaps import Floats, Indexes
from gramsample.engine.plan import Aim, Tuning
from gramsample.engine.pools import run_pass
from gramsample.engine.survey import make_plan
from gramsample.engine.table import Table
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle

_LEAST_PASSES = 12  # With fewer, Student's quantile grows quickly, and the spread is poorly known.
_CAUTION = 4  # The share of delta that is spent is one over this; see above.
_NOISE, _UNSEEN = 0.85, 0.5  # The parts of epsilon that are planned for each. Their squares add.
_WIDEST_PASS = 0.3  # Past this standard deviation, passes are skewed, and the later ones are made larger.
_AMPLE_WORK = 3e5  # Over epsilon^2: at the default, a tenth of a second.
_LEEWAY = 3  # How far the passes of a plan are scaled towards that work, either way.


class _Abandoned(Exception):
    """Ends a pass that nobody is waiting for any more."""


class _Result(NamedTuple):
    log2: float
    walks: Indexes
    sums: Floats


class Passes:
    """A count that is planned and not yet made. It does not depend on the number of threads."""

    def __init__(
        self,
        derivations: Table,
        root: Node,
        epsilon: float,
        delta: float,
        key: int,
        tuning: Tuning,
        oracle: Oracle,
    ) -> None:
        self._root, self._epsilon, self._delta, self._key = root, epsilon, delta, key
        self._derivations = derivations.log2(root)
        # With few passes and a tiny delta, Student's quantile would be enormous.
        self._least = least = max(_LEAST_PASSES, math.ceil(-2 * math.log(delta)))
        self._surety = -math.log(delta / 2) / 3  # A plan's `unseen` holds but for one time in e^3.
        radius = math.log1p(epsilon)
        deviation = _NOISE * radius * math.sqrt(least) / student_quantile(least - 1, delta / _CAUTION)
        aim = Aim(
            min(deviation, _WIDEST_PASS / 2) ** 2,
            _UNSEEN * radius * least / self._surety,
            least_part=radius / 2,
        )
        self._plan = plan = make_plan(derivations, [root], derive(key, "plan"), oracle, tuning, aim, least)
        self.work = least * plan.work(plan.wanted(aim))
        """The oracle's, as foreseen."""
        # A plan is only right to within a few times. Small passes are skewed, so cheap ones are made larger.
        # Costly ones start smaller, and more of them then give a better Student's interval.
        scale = min(
            max(self.work * epsilon**2 / _AMPLE_WORK, 1 / _LEEWAY), 2 * _LEEWAY if plan.has_pools else 1
        )
        self._aim = aim._replace(variance=aim.variance * scale, unseen=aim.unseen * min(scale, 1))
        self._local, self._abandoned = threading.local(), threading.Event()
        self._shares: dict[int, float] = {}

    def count(self, jobs: int) -> Estimate:
        plan, aim, limits = self._plan, self._aim, self._plan.layout.program.limits
        tell_of_budget(self._least * plan.trials(plan.wanted(aim)), self._epsilon, limits)
        results: list[_Result] = []
        walks, spent = plan.walks(aim), 0.0
        more = min(self._least, max(_LEAST_PASSES, int(limits.trials / plan.trials(walks))))
        workers = ThreadPoolExecutor(jobs)
        try:
            with progress.task("Counting", "a smaller size, a larger --epsilon, or more --jobs") as update:
                while more:
                    numbers = range(len(results), len(results) + more)
                    futures = [workers.submit(self._one, number, walks) for number in numbers]
                    while wait(futures, timeout=0.1).not_done:
                        update(
                            (numbers.start + sum(self._shares.get(at, 0) for at in numbers)) / numbers.stop
                        )
                    results += [future.result() for future in futures]
                    spent += more * plan.trials(walks)
                    estimate, deviation = self._estimate(results)
                    if estimate.error <= self._epsilon:
                        break
                    # In small steps, since one heavy pass makes the shortfall look far larger than it is.
                    shortfall = (math.log1p(estimate.error) / math.log1p(self._epsilon)) ** 2 - 1
                    due = min(spent * min(shortfall, 1) / 2, limits.trials - spent)
                    growth = min((deviation / _WIDEST_PASS) ** 2, due / plan.trials(walks) / 4)
                    if growth > 1.5:
                        aim = aim._replace(variance=aim.variance / growth, unseen=aim.unseen / growth)
                        walks = plan.walks(aim)
                    more = min(
                        2 * math.ceil(due / plan.trials(walks) / 2),
                        int((limits.trials - spent) / plan.trials(walks)),
                    )
                    more = max(more, 0)
        finally:
            self._abandoned.set()
            workers.shutdown(wait=False, cancel_futures=True)
        return estimate

    def _one(self, number: int, walks: Indexes) -> _Result:
        def update(done: float) -> None:
            self._shares[number] = done
            if self._abandoned.is_set():
                raise _Abandoned

        layout = self._plan.layout
        if not hasattr(self._local, "oracle"):
            self._local.oracle = layout.program.oracle(layout.program, layout.size)
        table, _, sums = run_pass(self._plan, walks, derive(self._key, number), self._local.oracle, update)
        return _Result(table.log2_sum(self._root) + math.log2(sums[-1] / walks[-1]), walks, sums)

    def _estimate(self, results: list[_Result]) -> tuple[Estimate, float]:
        """Passes count by their sizes. Also gives the relative standard deviation of one like the last."""
        plan = self._plan
        logs, sizes = np.array([(each.log2 * math.log(2), each.walks.sum()) for each in results]).T
        middle = logs.max() + math.log(np.average(np.exp(logs - logs.max()), weights=sizes))
        # For one walk. Where one pass outweighs all the rest, only the logarithms show how much they differ.
        errors = np.expm1(logs - middle), logs - np.average(logs, weights=sizes)
        variance = max((sizes * each**2).sum() for each in errors) / (len(logs) - 1)
        radius = student_quantile(len(logs) - 1, self._delta / _CAUTION) * math.sqrt(variance / sizes.sum())
        walks, sums = np.sum([each.walks for each in results], 0), np.sum([each.sums for each in results], 0)
        unseen = self._surety * plan.unseen(walks, sums)
        # A mean of very skewed passes is nearly always too low, by up to half their log variance.
        above = math.hypot(radius, unseen) + max(variance / sizes.mean() - 1, 0) / 2
        # Unseen words can be far heavier than the rest, but no lighter than nothing.
        below = math.hypot(radius, unseen / plan.learned.heaviest)
        middle = min(middle / math.log(2), self._derivations)
        high = min(middle + above / math.log(2), self._derivations)
        estimate = Estimate(middle, middle - below / math.log(2), high, unseen > radius)
        return estimate, math.sqrt(variance / sizes[-1])
