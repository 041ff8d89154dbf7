"""Almost uniform words from the FPRAS.

A word is a walk of the corrected table, kept with probability W / ceiling. That would be exact if the pools
were, and if no weight were above the ceiling, which is set from trial walks.

Words from one set of pools share its errors, and some of their parts. So every epoch of samples has pools
of its own, sized to keep their error below that of chance among its samples, and each word is then refreshed
by Metropolis moves, which use no pool. Epochs start short, so that a few samples come quickly, and their
bounds depend on nothing but the sample's number. Without pools, the samples are independent.
"""

import math
import threading
from random import Random

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.forecast import FASTER
from gramsample.engine.independent import IndependentWords
from gramsample.engine.moves import Mover
from gramsample.engine.overlaps import Floats, Indexes
from gramsample.engine.plan import Aim, Tuning
from gramsample.engine.pools import Pass, run_pass
from gramsample.engine.survey import make_plan
from gramsample.engine.table import Table
from gramsample.errors import warn
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words

_FIRST_EPOCH = 32  # Small pools, so that a few samples come quickly.
_LONGEST_EPOCH = 128  # Now and then one pooled word is the ancestor of half an epoch.
_POOL_ERROR = 20  # The variance of a pass's log count is this many times epsilon^2 / (samples in the epoch).
_POOL_WORK = 450  # But it stops at this much work a letter of the epoch, over epsilon^2: 0.15 milliseconds.
_HASTE = 4  # The first epoch has pools so many times smaller than that. It is a small part of a long run.
_MOST_DEVIATION = 10  # Past this many epsilons in the log count of the first pass, the user is warned.
_MOST_UNSEEN = 30  # So too if words that no walk has met may add this many. The survey aims at far less.
_EXCESS = 0.05  # Epsilons: the share of the trial walks' weight that lies above the ceiling.
_LEAST_TRIALS, _LEAST_SHARE = 200, 0.1  # To set a ceiling.
_SPARE_TRIALS = 15  # A sample is to take one part in so many of the limit on trials, on average.
_MOVE_VARIANCE = 3  # Of log W over the widest move. Wider ones are too seldom accepted.
_OCTAVES = 2  # Moves are down to a quarter as wide, for the places where wide ones are rejected.
_LEAST_ACCEPTED = 0.1  # Of the letters that a move tries. Below this, moves are made narrower.
_TRIAL_WORDS, _TRIAL_MOVES = 6, 10  # Sixty moves tell how many letters one redraws.


def epoch_of(sample: int) -> range:
    if sample < _FIRST_EPOCH:
        return range(_FIRST_EPOCH)
    length = min(1 << (sample.bit_length() - 1), _LONGEST_EPOCH)
    first = sample - sample % length
    return range(first, first + length)


class PooledWords:
    """Safe across threads."""

    def __init__(
        self,
        derivations: Table,
        sizes: NDArray[np.int64],
        by_words: bool,
        epsilon: float,
        key: int,
        tuning: Tuning,
        oracle: Oracle,
    ) -> None:
        self._sizes, self._by_words = sizes, by_words
        self._epsilon, self._key, self._tuning = epsilon, key, tuning
        self._start = derivations.layout.program.start or 0
        roots = [(self._start, size) for size in sizes.tolist() if size]
        self._plan = plan = make_plan(
            derivations, roots, derive(key, "plan"), oracle, tuning, self._aim(epoch_of(0))
        )
        self._lock, self._local = threading.Lock(), threading.local()
        self._closest = plan.learned.closest or plan.learned
        # The ceiling must also suit a small part, whose heavy walks are few among those from the root.
        self._share = max(plan.ambiguous_share, _LEAST_SHARE)
        walks = self._walks(epoch_of(0))
        done = self._run(epoch_of(0), walks, oracle)
        self._warn_if_poor(
            math.sqrt(plan.variance(walks)), min(plan.left_unseen, plan.unseen(walks, done.sums))
        )
        self._first = self._words(done, walks, sizes)
        self._latest = epoch_of(0), self._first
        # After so many sweeps, about epsilon of the letters have never been redrawn.
        self._sweeps = tuning.refresh * math.log(1 / epsilon) * plan.has_pools
        if self._sweeps:
            self._fit_moves(self._words(done, walks, sizes[-1:]), Random(derive(key, "trial")))

    def epoch_end(self, sample: int) -> int | None:
        return epoch_of(sample).stop if self._plan.has_pools else None

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words:
        words = self._source(sample).draw(sample, size_keys, keys)
        if not self._sweeps:
            return words
        mover, bounds = self._mover(), words.bounds.tolist()
        with progress.task("Drawing words", FASTER) as update:
            for place, key in enumerate(mixed(keys, derive(self._key, "moves")).tolist()):
                if len(word := words.letters[bounds[place] : bounds[place + 1]]):
                    moves = self._sweeps * max(len(word), min(self._width, self._sizes[-1])) / self._redrawn
                    mover.run(self._start, word, key, math.ceil(moves), self._width / 2**_OCTAVES, _OCTAVES)
                update(bounds[place + 1] / max(bounds[-1], 1))
        return words

    def _warn_if_poor(self, deviation: float, unseen: float) -> None:
        if deviation > _MOST_DEVIATION * self._epsilon:
            cause = f"the estimates vary by a factor of about {math.exp(min(deviation, 99)):.3g}"
        elif unseen > _MOST_UNSEEN * self._epsilon:
            cause = "a large part of the language may not have been met"
        else:
            return
        warn(
            f"the ambiguity at size {self._sizes[-1]:,} is too deep to estimate well ({cause}), so samples "
            f"may be skewed by more than epsilon={self._epsilon}; ask for a smaller size, or use a smaller "
            "--epsilon and a larger --limit memory"
        )

    def _fit_moves(self, longest: IndependentWords, chance: Random) -> None:
        """Finds a width at which moves are accepted, and how many letters each then redraws."""
        mover, moves, size = self._mover(), _TRIAL_WORDS * _TRIAL_MOVES, int(self._sizes[-1])
        keys = np.array([chance.getrandbits(64) for _ in range(_TRIAL_WORDS)], np.uint64)
        words = longest.draw(0, keys, keys).letters.reshape(_TRIAL_WORDS, size)
        self._width = size * min(_MOVE_VARIANCE / (self._closest.variance + 1e-9), 2**_OCTAVES * 4)
        while True:
            least = self._width / 2**_OCTAVES
            redrawn = sum(
                mover.run(self._start, word, chance.getrandbits(64), _TRIAL_MOVES, least, _OCTAVES)
                for word in words
            )
            self._redrawn = max(redrawn / moves, 1)
            if self._redrawn >= _LEAST_ACCEPTED * min(self._width / 2, size):
                break
            self._width /= 2

    def _source(self, sample: int) -> IndependentWords:
        samples = epoch_of(sample)
        if not samples.start or not self._plan.has_pools:
            return self._first
        with self._lock:
            if samples != self._latest[0]:
                walks = self._walks(samples)
                done = self._run(samples, walks, self._oracles()[0])
                self._latest = samples, self._words(done, walks, self._sizes)
            return self._latest[1]

    def _aim(self, samples: range) -> Aim:
        precision = len(samples) * self._tuning.pool_factor / self._epsilon**2
        precision /= 1 if samples.start else _HASTE
        work = _POOL_WORK * int(self._sizes[-1]) * precision
        return Aim(_POOL_ERROR / precision, _MOST_UNSEEN * self._epsilon, work)

    def _walks(self, samples: range) -> Indexes:
        plan, aim = self._plan, self._aim(samples)
        if plan.has_pools:
            walks = plan.walks(aim)
        else:
            # This one pass serves all samples, so it may take as long as a later epoch's would.
            enough = Aim(math.inf, aim.unseen / 4, self._aim(epoch_of(_LONGEST_EPOCH)).work)
            walks = np.maximum(plan.walks(aim._replace(unseen=self._epsilon / 2)), plan.walks(enough))
        walks[-1] = max(walks[-1], _LEAST_TRIALS / self._share)
        return walks

    def _run(self, samples: range, walks: Indexes, oracle: Oracle) -> Pass:
        with progress.task("Preparing to sample", FASTER) as update:
            return run_pass(self._plan, walks, derive(self._key, "epoch", samples.start), oracle, update)

    def _words(self, done: Pass, walks: Indexes, sizes: NDArray[np.int64]) -> IndependentWords:
        weights, trials = done.weights[-walks[-1] :], self._plan.layout.program.limits.trials
        ceiling = _ceiling(weights, _EXCESS * self._epsilon * self._share)
        if ceiling > (reachable := float(weights.mean()) * trials / _SPARE_TRIALS):
            ceiling = reachable
            if _ceiling(weights, self._epsilon) > reachable:
                warn(
                    f"the limit trials={trials:,} allows too few walks for each sample, so samples may be "
                    f"skewed by more than epsilon={self._epsilon}; raise it with --limit trials={4 * trials}"
                )
        return IndependentWords(done.table, sizes, self._by_words and len(sizes) > 1, ceiling=ceiling)

    def _oracles(self) -> tuple[Oracle, Oracle]:
        if not hasattr(self._local, "oracles"):
            program, size = self._plan.layout.program, self._plan.layout.size
            self._local.oracles = program.oracle(program, size), program.oracle(program, size)
        oracles: tuple[Oracle, Oracle] = self._local.oracles
        return oracles

    def _mover(self) -> Mover:
        return Mover(self._closest.table, *self._oracles())


def _ceiling(weights: Floats, excess: float) -> float:
    """The level above which these weights have that share of their sum."""
    heaviest = np.sort(weights)[::-1]
    return float(((heaviest.cumsum() - excess * heaviest.sum()) / np.arange(1, len(weights) + 1)).max())
