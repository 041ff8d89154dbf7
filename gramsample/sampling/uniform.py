"""Words that are uniform over the words of their size, not over derivations.

With weights, a word's probability is in proportion to the product of its letters' weights. If the
program is unambiguous, or the root can be listed, a walk is enough: `exact`. If walks have a large
enough mean weight, rejection makes them uniform: `proved`. Both give independent words. Otherwise
they come from the FPRAS: `empirical`.
"""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from gramsample.engine.filling import count_table
from gramsample.engine.independent import IndependentWords
from gramsample.engine.layout import layout_of
from gramsample.engine.listing import Lister, one_letter_lists
from gramsample.engine.plan import DEFAULT_TUNING, Tuning
from gramsample.engine.rejection import ample_yield
from gramsample.engine.result import Guarantee
from gramsample.engine.sizes import SizeRange
from gramsample.program.keys import Keys, derive
from gramsample.program.model import Program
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
        is_unambiguous, layout = shortcuts and program.unambiguous, layout_of(program, sizes.top(program))
        has_lists = tuning.most_listed and layout.size and not is_unambiguous
        table = count_table(layout, weights, lists=one_letter_lists(program, weights) if has_lists else None)
        self.sizes, start = sizes.with_words(table), program.start
        independent = partial(IndependentWords, sizes=self.sizes, by_words=sizes.by_words)
        self.guarantee: Guarantee = "exact"
        self._words: IndependentWords | PooledWords = independent(table)
        if start is None or start < len(weights) or not self.sizes[-1] or is_unambiguous:
            return
        roots = [(start, size) for size in reversed(self.sizes.tolist()) if size]
        lister = Lister(table, tuning.most_listed)
        if shortcuts and all(lister.words(root) is not None for root in roots):
            self._words = independent(count_table(layout, weights, lists=lister.pools))
            return
        oracle = program.oracle(program, layout.size)
        probed = roots[:_PROBED_SIZES] + roots[_PROBED_SIZES :: len(roots) // _PROBED_SIZES + 1]
        if shortcuts and ample_yield(table, oracle, probed, derive(seed, "yield")):
            self.guarantee, self._words = "proved", independent(table, ceiling=1)
            return
        from gramsample.engine import pooled

        self.guarantee, key = "empirical", derive(seed, "pools")
        self._words = pooled.PooledWords(table, self.sizes, sizes.by_words, epsilon, key, tuning, oracle)

    def epoch_end(self, sample: int) -> int | None:
        """The first later sample that is drawn in another way than this one, as from other pools."""
        return self._words.epoch_end(sample)

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words:
        """A size for each of `size_keys` and a word for each of `keys`, all in the epoch of this sample."""
        return self._words.draw(sample, size_keys, keys)
