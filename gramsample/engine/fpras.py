"""The `empirical` count: the mean of independent passes, with Student's interval around it.

Passes are added until the interval is within epsilon. Stopping as soon as it looks narrow, and
the skew of the estimates, both cost coverage; so the interval is taken at delta / 4. Nothing
proves that this is enough. Its coverage is measured in benchmarks/calibration.py.
"""

import math
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from gramsample import progress
from gramsample.engine.forecast import Aim, tell_of_budget
from gramsample.engine.intervals import Estimate, student_quantile
from gramsample.engine.layout import Node
from gramsample.engine.plan import Tuning, make_plan
from gramsample.engine.pools import log2_words, run_pass
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import derive
from gramsample.program.oracle import Oracle

_LEAST_PASSES = 12  # With fewer, Student's quantile grows quickly, and the spread is poorly known.
_CAUTION = 4  # The share of delta that is spent is one over this; see above.
_AMPLE_WORK = 1e7  # Over epsilon^2: at the default, about three seconds.
_LEEWAY = 3  # How far the passes of a plan are scaled towards that work, either way.
_WIDEST_PASS = 0.36  # Past this standard deviation, passes are skewed, and larger ones take their place.


class _Abandoned(Exception):
    """Ends a pass that nobody is waiting for any more."""


def count_by_passes(
    derivations: Table,
    root: Node,
    epsilon: float,
    delta: float,
    key: int,
    jobs: int,
    tuning: Tuning,
    oracle: Oracle,
) -> Estimate:
    """The result does not depend on `jobs`."""
    layout, program = derivations.layout, derivations.layout.program
    radius = math.log1p(epsilon)
    # With few passes and a tiny delta, Student's quantile would be enormous.
    least = max(_LEAST_PASSES, math.ceil(-2 * math.log(delta)))
    deviation = radius * math.sqrt(least) / student_quantile(least - 1, delta / _CAUTION)
    variance = min(0.9 * deviation, _WIDEST_PASS / 2) ** 2
    plan = make_plan(derivations, [root], derive(key, "plan"), oracle, tuning, Aim(variance / least))
    wanted = plan.wanted(variance)
    tell_of_budget(least * wanted.sum(), epsilon, program.limits)
    # A plan is only right to within a few times. Small passes are skewed, so cheap ones are made larger.
    # Costly ones start smaller, and are replaced if they vary too much.
    work = least * (wanted * plan.checkpoints[:, 1]).sum() * plan.learned.work
    variance *= min(max(work * epsilon**2 / _AMPLE_WORK, 1 / _LEEWAY), _LEEWAY if plan.has_pools else 1)
    walks = plan.walks(variance)
    abandoned = threading.Event()
    shares: dict[int, float] = {}

    def one_pass(number: int) -> float:
        def keep_going(before: float, share: float, done: float) -> None:
            shares[number] = before + share * done
            if abandoned.is_set():
                raise _Abandoned

        letters = walks * plan.checkpoints[:, 1]
        pooled, oracle = 1 - letters[-1] / letters.sum(), program.oracle(program, layout.size)
        table = run_pass(plan, walks, derive(key, number), oracle, partial(keep_going, 0, pooled))
        last = partial(keep_going, pooled, 1 - pooled)
        return log2_words(
            table, Walker(table, oracle), root, int(walks[-1]), derive(key, "root", number), last
        )

    logs: list[float] = []
    passes, spent = 0, 0
    goal = min(least, max(_LEAST_PASSES, program.limits.trials // int(walks.sum())))
    workers = ThreadPoolExecutor(jobs)
    try:
        with progress.task("Counting", "a smaller size, a larger --epsilon, or more --jobs") as update:
            while True:
                numbers = range(passes, passes + goal - len(logs))
                futures = [workers.submit(one_pass, number) for number in numbers]
                while wait(futures, timeout=0.1).not_done:
                    update((len(logs) + sum(shares.get(number, 0) for number in numbers)) / goal)
                logs += [future.result() for future in futures]
                passes, spent = numbers.stop, spent + len(numbers) * int(walks.sum())
                estimate, deviation = _student(logs, delta, int(walks[-1]))
                affordable = (program.limits.trials - spent) // int(walks.sum())
                if estimate.error <= epsilon or affordable < 1:
                    return estimate
                larger = plan.walks(variance * (_WIDEST_PASS / 2 / max(deviation, _WIDEST_PASS / 2)) ** 2)
                growth = larger.sum() / walks.sum()
                if deviation > _WIDEST_PASS and 2 <= growth <= affordable / least:
                    variance, walks, goal = variance / growth, larger, least
                    logs.clear()
                else:
                    shortfall = (math.log1p(estimate.error) / radius) ** 2 - 1
                    goal += min(2 * math.ceil(len(logs) * min(shortfall, 2) / 4), affordable)
    finally:
        abandoned.set()
        workers.shutdown(wait=False, cancel_futures=True)


def _student(logs: list[float], delta: float, root_walks: int) -> tuple[Estimate, float]:
    """The interval for the mean of these estimates, and their relative standard deviation."""
    values = np.exp2(np.array(logs) - max(logs))
    deviation = float(values.std(ddof=1) / values.mean())
    radius = student_quantile(len(logs) - 1, delta / _CAUTION) * deviation / math.sqrt(len(logs))
    # Passes may agree only because an overlap is too rare for any to have met it.
    radius = max(radius, -math.log(delta / _CAUTION) / (root_walks * len(logs))) / math.log(2)
    middle = max(logs) + math.log2(values.mean())
    return Estimate(middle, middle - radius, middle + radius), deviation
