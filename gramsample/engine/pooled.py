"""Almost uniform words from the pools of the FPRAS.

Words built from one set of pools share ancestors, so each is refreshed by Metropolis moves. A few
long moves take new parts from the pools, and mix the word's outline. Many short ones walk a table
without checkpoints, and so cannot spoil the uniform distribution.

Every epoch of samples has pools of its own, sized to keep their error below that of chance among
its samples. Epochs start short, so that a few samples come quickly, and their bounds depend on
nothing but the sample's number.
"""

import math
import threading
from collections.abc import Sequence

import numpy as np

from gramsample import progress
from gramsample.engine.layout import Node
from gramsample.engine.listing import Lister
from gramsample.engine.moves import Mover
from gramsample.engine.plan import PILOT_LETTERS, Plan, Tuning, Walks, make_plan
from gramsample.engine.pools import listed_table
from gramsample.engine.rejection import draw_words
from gramsample.engine.table import Table
from gramsample.errors import warn
from gramsample.program.keys import Keys, derive, mixed
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words

_FIRST_EPOCH = 128  # Small pools, so that a few samples come quickly.
_LONGEST_EPOCH = 512  # Pools must grow with the epoch, so a longer one would only take more memory.
_LEAST_REDRAW_YIELD = 0.05
"""A short move redraws the first node on its way down with at least this many words a derivation."""
_LONG_MOVES_A_SWEEP = 10  # Many long moves are rejected, so each sweep gets several.
_LONG_REACH = 0.5  # The share of a word that a long move may redraw.
_POOL_ERROR = 50  # The variance of a pass's log count is this many times epsilon^2 / (samples in the epoch).
_POOL_LETTERS = 1000  # A pass may take this many letters times (samples in the epoch) / epsilon^2.
_TOLERATED_DEVIATION = 3  # Past this many epsilons in the log count of the first pass, the user is warned.
_TRIAL_PASSES = 8, 32  # The least and the most. The cheaper a pass is, the more are made.
_TRIAL_VARIANCES = (0.1, 0.02)  # Cheap passes first, and larger ones only if those vary much.
_TRIAL_WORDS, _TRIAL_MOVES = 8, 12  # About a hundred moves tell how many letters one redraws.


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
        self._excess = _excess_variance(self._plan, roots, derive(key, "variance"), oracle)
        deviation = math.sqrt(self._excess * self._plan.variance(self._walks(epoch_of(0))))
        if deviation > _TOLERATED_DEVIATION * epsilon:
            warn(
                f"the ambiguity at size {size:,} is too deep for the pools (their counts vary by a factor of "
                f"about {math.exp(min(deviation, 99)):.3g}), so samples may be skewed by more than "
                f"epsilon={epsilon}; ask for a smaller size, or "
                "get larger pools with a smaller --epsilon and a larger --limit memory"
            )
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

    def epoch_end(self, sample: int) -> int:
        return epoch_of(sample).stop

    def table(self, sample: int, oracle: Oracle) -> Table:
        """With the pools of a sample's epoch."""
        epoch = epoch_of(sample)
        with self._lock:
            if epoch.start and epoch != self._latest[0]:
                self._latest = (epoch, self._run(epoch, oracle))
            return self._latest[1] if epoch.start else self._first

    def refresh(self, table: Table, words: Words, keys: Keys) -> None:
        """For words that were drawn from that table."""
        long_moves = np.full(len(keys), round(self._tuning.refresh * _LONG_MOVES_A_SWEEP))
        Mover(table, self._marked, _LONG_REACH).run(self._start, words, mixed(keys, 2), long_moves)
        moves = np.ceil(words.sizes() * self._moves_a_letter).astype(np.int64)
        self._mover().run(self._start, words, mixed(keys, 1), moves)

    def _walks(self, epoch: range) -> Walks:
        plan, samples = self._plan, len(epoch) * self._tuning.pool_factor
        precision = samples / self._epsilon**2
        return plan.walks(
            _POOL_ERROR / precision / max(self._excess, 1), samples * plan.visits, _POOL_LETTERS * precision
        )

    def _run(self, epoch: range, oracle: Oracle) -> Table:
        with progress.task("Filling pools") as update:
            return self._plan.run(self._walks(epoch), derive(self._key, "epoch", epoch.start), oracle, update)

    def _mover(self) -> Mover:
        if not hasattr(self._local, "mover"):
            self._local.mover = Mover(self._listed, self._marked, 0)
        mover: Mover = self._local.mover
        return mover


def _excess_variance(plan: Plan, roots: Sequence[Node], key: int, oracle: Oracle) -> float:
    """How many times more a pass varies than the plan expects."""
    indexes = [plan.layout.index(root) for root in roots]
    least, most = _TRIAL_PASSES
    excess = 0.0
    with progress.task("Sizing pools") as update:
        for aim in _TRIAL_VARIANCES:
            walks = plan.walks(aim, room=PILOT_LETTERS)
            passes = np.clip(least * PILOT_LETTERS // (walks * plan.layout.lengths).sum(), least, most)
            logs = [
                plan.run(walks, derive(key, str(aim), number), oracle, update).logs()[indexes]
                for number in range(passes)
            ]
            variance = float(np.var(np.log(2) * np.array(logs), axis=0, ddof=1).mean())
            excess = max(excess, variance / plan.variance(walks))
            # Passes that vary much are skewed and understate it, so larger ones are tried if they fit.
            if variance < _TRIAL_VARIANCES[0] or plan.variance(walks) > 2 * aim:
                break
    return excess
