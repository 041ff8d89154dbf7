"""Words that are uniform over the words of their size, not over derivations.

With weights, a word's probability is in proportion to the product of its letters' weights. If the
program is unambiguous, or the root can be listed, a walk is enough: `exact`. If walks have a large
enough mean weight, rejection makes them uniform: `proved`. Both give independent words. Otherwise
they come from the pools of the FPRAS: `empirical`.
"""

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gramsample.engine.layout import layout_of
from gramsample.engine.listing import Lister
from gramsample.engine.plan import DEFAULT_TUNING, Tuning
from gramsample.engine.pools import listed_table
from gramsample.engine.ranges import draw_from_range
from gramsample.engine.rejection import yields_enough
from gramsample.engine.result import Guarantee
from gramsample.engine.sizes import SizeRange
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import Keys, derive
from gramsample.program.model import Program
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words

if TYPE_CHECKING:
    from gramsample.engine.pooled import PooledWords

_PROBED_SIZES = 32  # The largest so many, where overlap is worst, and as many spread over the rest.


class UniformWords:
    """Safe across threads. `weights` has, for each letter, its members times the user's weight."""

    def __init__(
        self,
        program: Program,
        weights: Sequence[float],
        sizes: SizeRange,
        *,
        epsilon: float,
        seed: int,
        shortcuts: bool = True,
        tuning: Tuning = DEFAULT_TUNING,
    ) -> None:
        self._table = table = Table(layout_of(program, sizes.top(program)), weights).fill()
        self.sizes, self._by_words = sizes.with_words(table), sizes.by_words
        self.guarantee: Guarantee = "exact"
        self._pooled: PooledWords | None = None
        self._local = threading.local()
        start = program.start
        if start is None or start < len(weights) or not self.sizes[-1] or (shortcuts and program.unambiguous):
            return
        roots = [(start, size) for size in self.sizes.tolist() if size]
        if shortcuts:
            lister = Lister(table, weights, tuning.most_listed)
            if all(lister.words(root) is not None for root in reversed(roots)):
                self._table = listed_table(table.layout, weights, lister.pools)
                return
            walker = Walker(table, self._oracle())
            probed = (
                roots[: -_PROBED_SIZES - 1 : -1] + roots[: -_PROBED_SIZES : len(roots) // _PROBED_SIZES + 1]
            )
            if all(yields_enough(walker, root, tuning.least_yield, derive(seed, "yield")) for root in probed):
                self.guarantee = "proved"
                return
        from gramsample.engine import pooled

        self.guarantee = "empirical"
        self._pooled = pooled.PooledWords(
            table, weights, roots, self._oracle(), epsilon, derive(seed, "pools"), tuning
        )

    def epoch_end(self, sample: int) -> int | None:
        """The first later sample that needs other pools than this one, if pools are used."""
        return self._pooled.epoch_end(sample) if self._pooled else None

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words:
        """A size for each of `size_keys` and a word for each of `keys`, all in the epoch of this sample."""
        oracle = None if self.guarantee == "exact" else self._oracle()
        table = self._pooled.table(sample, self._oracle()) if self._pooled else self._table
        words = draw_from_range(table, oracle, self.sizes, self._by_words, size_keys, keys)
        if self._pooled:
            self._pooled.refresh(table, words, keys)
        return words

    def _oracle(self) -> Oracle:
        if not hasattr(self._local, "oracle"):
            layout = self._table.layout
            self._local.oracle = layout.program.oracle(layout.program, layout.size)
        oracle: Oracle = self._local.oracle
        return oracle
