"""Almost uniform words from the pools of the FPRAS.

Words built from one set of pools share ancestors. So each is refreshed by Metropolis moves, which
cannot spoil the uniform distribution, and every epoch of samples has pools of its own. Epochs
start short, so that a few samples come quickly, and their bounds depend on nothing but the
sample's number.
"""

import threading
from collections.abc import Sequence

import numpy as np

from gramsample import progress
from gramsample.counting.layout import Node
from gramsample.counting.listing import Lister
from gramsample.counting.plan import make_plan
from gramsample.counting.pools import listed_table
from gramsample.counting.table import Table
from gramsample.counting.tuning import Tuning
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words
from gramsample.sampling.moves import Mover
from gramsample.sampling.rejection import draw_words

_FIRST_EPOCH = 128
_LONGEST_EPOCH = 2048
_LEAST_REDRAW_YIELD = 0.05
"""A move redraws the first node on its way down that has at least this many words for each derivation."""
_TRIAL_WORDS = 8
_TRIAL_MOVES = 12


def epoch_of(sample: int) -> range:
    if sample < _FIRST_EPOCH:
        return range(_FIRST_EPOCH)
    length = min(1 << (sample.bit_length() - 1), _LONGEST_EPOCH)
    first = sample - sample % length
    return range(first, first + length)


class PooledWords:
    def __init__(
        self,
        table: Table,
        weights: Sequence[float],
        roots: Sequence[Node],
        oracle: Oracle,
        epsilon: float,
        key: int,
        tuning: Tuning,
    ) -> None:
        self._epsilon, self._key, self._tuning = epsilon, key, tuning
        self._start, size = roots[-1]
        lister = Lister(table, weights, tuning.most_listed)
        self._plan = make_plan(table, weights, roots, lister, derive(key, "plan"), oracle)
        self._lock, self._local = threading.Lock(), threading.local()
        self._first = self._run(epoch_of(0), oracle)
        self._latest = (epoch_of(0), self._first)

        self._listed = listed_table(table.layout, weights, lister.pools)
        with np.errstate(invalid="ignore"):
            self._marked = self._first.logs() - self._listed.logs() >= np.log2(_LEAST_REDRAW_YIELD)
        self._marked[list(lister.pools)] = True
        keys = mixed(np.arange(_TRIAL_WORDS, dtype=np.uint64), derive(key, "trial"))
        words = Words.blank(np.full(_TRIAL_WORDS, size))
        draw_words(self._first, oracle, words, keys)
        redrawn = self._mover().run(self._start, words, mixed(keys, 1), np.full(_TRIAL_WORDS, _TRIAL_MOVES))
        self._moves_a_letter = tuning.refresh / max(
            redrawn / (_TRIAL_WORDS * _TRIAL_MOVES), tuning.refresh, 1
        )

    def fill(self, sample: int, words: Words, keys: Keys, oracle: Oracle) -> None:
        """Fill in blank words for samples of the same epoch as this one."""
        epoch = epoch_of(sample)
        with self._lock:
            if epoch.start and epoch != self._latest[0]:
                self._latest = (epoch, self._run(epoch, oracle))
            table = self._latest[1] if epoch.start else self._first
        draw_words(table, oracle, words, keys)
        moves = np.ceil(words.sizes() * self._moves_a_letter).astype(np.int64)
        self._mover().run(self._start, words, mixed(keys, 1), moves)

    def _run(self, epoch: range, oracle: Oracle) -> Table:
        plan = self._plan
        walks = plan.walks(
            (4 * self._epsilon) ** 2, least=self._tuning.pool_factor * len(epoch) * plan.visits
        )
        with progress.task("Filling pools") as update:
            return plan.run(walks, derive(self._key, "epoch", epoch.start), oracle, update)

    def _mover(self) -> Mover:
        if not hasattr(self._local, "mover"):
            self._local.mover = Mover(self._listed, self._marked)
        mover: Mover = self._local.mover
        return mover
