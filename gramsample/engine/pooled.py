"""Almost uniform words from the FPRAS.

A word is chosen by weight from a few walks of the table of estimates. Words built from one set of pools
share ancestors, so each is then refreshed by Metropolis moves. Long moves take new parts from the pools.
Short ones use no pool, and so cannot spoil the uniform distribution.

Every epoch of samples has pools of its own, sized to keep their error below that of chance among
its samples. Epochs start short, so that a few samples come quickly, and their bounds depend on
nothing but the sample's number.
"""

import math
import threading
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.forecast import FASTER, Aim
from gramsample.engine.layout import Node
from gramsample.engine.moves import Mover
from gramsample.engine.plan import Tuning, make_plan
from gramsample.engine.pools import log2_words, run_pass
from gramsample.engine.ranges import blank_words, table_logs
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.errors import warn
from gramsample.program.keys import Keys, derive
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words

Letters = NDArray[np.int32]

_FIRST_EPOCH = 32  # Small pools, so that a few samples come quickly.
_LONGEST_EPOCH = 512  # Pools must grow with the epoch, so a longer one would only take more memory.
_POOL_ERROR = 70  # The variance of a pass's log count is this many times epsilon^2 / (samples in the epoch).
_POOL_WORK = 1200  # But it stops at this much work a letter of the epoch, over epsilon^2: half a millisecond.
_MOST_DEVIATION = 6  # Past this many epsilons in the log count of the first pass, the user is warned.
_ROOT_WALKS = 4  # A word is chosen from this many walks for each unit of their relative variance.
_SIZE_WALKS = 8  # To count a size of a range, and as many again for each sample that is to have it.
_LONG_MOVES = 8  # For each sweep: one for each band of the word, up to so many.
_LONG_OCTAVES = 3  # Long moves are from an eighth of the word to all of it.
_MOVE_VARIANCE = 3  # Of log W over the widest short move. Wider ones are too seldom accepted.
_OCTAVES = 2  # Short moves are down to a quarter as wide, for the places where wide ones are rejected.
_LEAST_ACCEPTED = 0.1  # Of the letters that a move tries. Below this, moves are made narrower.
_EXCHANGES = 20  # Accepted ones for a word, in a language that accepts half of them.
_TRIAL_WORDS, _TRIAL_MOVES = 6, 10  # Sixty moves tell how many letters one redraws.


def epoch_of(sample: int) -> range:
    if sample < _FIRST_EPOCH:
        return range(_FIRST_EPOCH)
    length = min(1 << (sample.bit_length() - 1), _LONGEST_EPOCH)
    first = sample - sample % length
    return range(first, first + length)


class _Epoch(NamedTuple):
    samples: range
    table: Table
    logs: NDArray[np.float64] | None
    """The log count of each size, if sizes are drawn by their words."""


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
        self._start, size = derivations.layout.program.start or 0, int(sizes[-1])
        roots: list[Node] = [(self._start, size) for size in sizes.tolist() if size]
        self._plan = plan = make_plan(
            derivations, roots, derive(key, "plan"), oracle, tuning, self._aim(epoch_of(0))
        )
        self._lock, self._local = threading.Lock(), threading.local()
        deviation = math.sqrt(plan.variance(plan.walks(*self._aim(epoch_of(0)))))
        if plan.has_pools and deviation > _MOST_DEVIATION * epsilon:
            warn(
                f"the ambiguity at size {size:,} is too deep to estimate well (the estimates vary by a "
                f"factor of about {math.exp(min(deviation, 99)):.3g}), so samples may be skewed by more "
                f"than epsilon={epsilon}; ask for a smaller size, or use a smaller --epsilon and a larger "
                "--limit memory"
            )
        self._first = self._latest = self._run(epoch_of(0))
        self._root_walks = math.ceil(tuning.pool_factor * (1 + _ROOT_WALKS * plan.spread))
        # After so many sweeps, about epsilon / 2 of the letters have never been redrawn.
        self._sweeps = tuning.refresh * math.log(2 / epsilon)
        self._fit_moves(size, Random(derive(key, "trial")))

    def epoch_end(self, sample: int) -> int | None:
        return epoch_of(sample).stop if self._plan.has_pools or self._by_words else None

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words:
        epoch = self._epoch(sample)
        words = blank_words(self._sizes, epoch.logs, size_keys, keys)
        pooled, plain = self._mover(epoch.table), self._mover(self._plan.learned.table)
        bounds = words.bounds.tolist()
        with progress.task("Drawing words", FASTER) as update:
            for place, key in enumerate(keys.tolist()):
                if len(word := words.letters[bounds[place] : bounds[place + 1]]):
                    self._fill(word, pooled, plain, key)
                update(bounds[place + 1] / max(bounds[-1], 1))
        return words

    def _fill(self, word: Letters, pooled: Mover, plain: Mover, key: int) -> None:
        start, size, sweeps = self._start, len(word), self._sweeps
        pooled.redraw(start, word, key, self._root_walks)
        if self._plan.has_pools:
            moves = round(sweeps * min(size // self._plan.band, _LONG_MOVES))
            pooled.run(start, word, derive(key, "long"), moves, size / 2**_LONG_OCTAVES, _LONG_OCTAVES)
            plain.exchange(start, word, derive(key, "exchange"), self._exchanges)
        moves = math.ceil(sweeps * max(size, min(self._width, self._sizes[-1])) / self._redrawn)
        plain.run(start, word, derive(key, "short"), moves, self._width / 2**_OCTAVES, _OCTAVES)

    def _fit_moves(self, size: int, chance: Random) -> None:
        """Finds a width at which moves are accepted, and how many letters each then redraws."""
        pooled, plain = self._mover(self._first.table), self._mover(self._plan.learned.table)
        words, moves = np.empty((_TRIAL_WORDS, size), np.int32), _TRIAL_WORDS * _TRIAL_MOVES
        for word in words:
            pooled.redraw(self._start, word, chance.getrandbits(64), self._root_walks)
        self._width = size * min(_MOVE_VARIANCE / (self._plan.learned.variance + 1e-9), 2**_OCTAVES * 4)
        while True:
            least = self._width / 2**_OCTAVES
            redrawn = sum(
                plain.run(self._start, word, chance.getrandbits(64), _TRIAL_MOVES, least, _OCTAVES)
                for word in words
            )
            self._redrawn = max(redrawn / moves, 1)
            if self._redrawn >= _LEAST_ACCEPTED * min(self._width / 2, size):
                break
            self._width /= 2
        self._exchanges = 0
        if self._plan.has_pools and self._plan.layout.program.ordered and self._sweeps:
            exchanged = sum(
                plain.exchange(self._start, word, chance.getrandbits(64), _TRIAL_MOVES) for word in words
            )
            self._exchanges = _EXCHANGES * moves // exchanged if exchanged >= moves / 2 else 0

    def _epoch(self, sample: int) -> _Epoch:
        samples = epoch_of(sample)
        if not samples.start or self.epoch_end(sample) is None:
            return self._first
        with self._lock:
            if samples != self._latest.samples:
                self._latest = self._run(samples)
            return self._latest

    def _aim(self, samples: range) -> Aim:
        precision = len(samples) * self._tuning.pool_factor / self._epsilon**2
        return Aim(_POOL_ERROR / precision, _POOL_WORK * int(self._sizes[-1]) * precision)

    def _run(self, samples: range) -> _Epoch:
        key, oracle = derive(self._key, "epoch", samples.start), self._oracles()[0]
        with progress.task("Preparing to sample", FASTER) as update:
            table = run_pass(self._plan, self._plan.walks(*self._aim(samples)), key, oracle, update)
        if not self._by_words:
            return _Epoch(samples, table, None)
        logs, walker = table_logs(table, self._sizes), Walker(table, oracle)
        for place, share in enumerate(np.exp2(logs - logs.max()).tolist()):
            if size := int(self._sizes[place]):
                count = math.ceil(_SIZE_WALKS * (1 + share * len(samples) * max(self._plan.spread, 1)))
                logs[place] = log2_words(table, walker, (self._start, size), count, derive(key, size))
        return _Epoch(samples, table, logs)

    def _oracles(self) -> tuple[Oracle, Oracle]:
        if not hasattr(self._local, "oracles"):
            program, size = self._plan.layout.program, self._plan.layout.size
            self._local.oracles = program.oracle(program, size), program.oracle(program, size)
        oracles: tuple[Oracle, Oracle] = self._local.oracles
        return oracles

    def _mover(self, table: Table) -> Mover:
        return Mover(table, *self._oracles(), table is self._plan.learned.table)
