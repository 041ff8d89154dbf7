"""The `empirical` count: the mean of independent passes, with Student's interval around it.

Passes are added until the interval is within epsilon. Stopping as soon as it looks narrow, and
the skew of the estimates, both cost coverage; so the interval is taken at delta / 4. Nothing
proves that this is enough. Its coverage is measured in benchmarks/calibration.py.
"""

import math
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from gramsample import progress
from gramsample.engine.intervals import Estimate, student_quantile
from gramsample.engine.layout import Node
from gramsample.engine.plan import Plan
from gramsample.program.keys import derive

_LEAST_PASSES = 12  # With fewer, Student's quantile grows quickly, and the spread is poorly known.
_CAUTION = 4  # The share of delta that is spent is one over this; see above.
_WIDEST_PASS = 0.36  # Past this standard deviation, passes are skewed, and larger ones take their place.


class _Abandoned(Exception):
    """Ends a pass that nobody is waiting for any more."""


def count_by_passes(plan: Plan, root: Node, epsilon: float, delta: float, key: int, jobs: int) -> Estimate:
    """The result does not depend on `jobs`."""
    layout, program = plan.layout, plan.layout.program
    radius = math.log1p(epsilon)
    # With few passes and a tiny delta, Student's quantile would be enormous.
    least = max(_LEAST_PASSES, math.ceil(-2 * math.log(delta)))
    deviation = radius * math.sqrt(least) / student_quantile(least - 1, delta / _CAUTION)
    variance = min(0.9 * deviation, _WIDEST_PASS / 2) ** 2
    walks = plan.walks(variance)
    abandoned = threading.Event()
    shares: dict[int, float] = {}

    def one_pass(number: int) -> float:
        def keep_going(done: float) -> None:
            shares[number] = done
            if abandoned.is_set():
                raise _Abandoned

        oracle = program.oracle(program, layout.size)
        return plan.run(walks, derive(key, number), oracle, keep_going).log2(layout.index(root))

    logs: list[float] = []
    passes, spent = 0, 0
    goal = min(least, max(_LEAST_PASSES, program.limits.trials // int(walks.sum())))
    workers = ThreadPoolExecutor(jobs)
    try:
        with progress.task("Counting") as update:
            while True:
                numbers = range(passes, passes + goal - len(logs))
                futures = [workers.submit(one_pass, number) for number in numbers]
                while wait(futures, timeout=0.1).not_done:
                    update((len(logs) + sum(shares.get(number, 0) for number in numbers)) / goal)
                logs += [future.result() for future in futures]
                passes, spent = numbers.stop, spent + len(numbers) * int(walks.sum())
                estimate, deviation = _student(logs, delta, int(walks[layout.index(root)]))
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
