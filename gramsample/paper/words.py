"""Words from the sampler that follows from the paper's algorithm, over a range of sizes."""

from collections.abc import Mapping

import numpy as np

from gramsample.engine.layout import layout_of
from gramsample.engine.result import Guarantee
from gramsample.engine.sizes import SizeRange
from gramsample.engine.table import Table
from gramsample.paper.parameters import Overrides
from gramsample.paper.sampler import Sampler
from gramsample.program.keys import Keys
from gramsample.program.model import Program
from gramsample.program.words import Words

_STRONGEST_FIRST: tuple[Guarantee, ...] = ("exact", "proved", "empirical")


class PaperWords:
    """Safe across threads."""

    def __init__(
        self, program: Program, sizes: SizeRange, *, epsilon: float, seed: int, overrides: Mapping[str, int]
    ) -> None:
        table = Table(layout_of(program, sizes.top(program)), program.members)
        table.fill()
        self.sizes = sizes.with_words(table)
        # The largest size is the likeliest to be refused, so it goes first.
        self._samplers = {
            size: Sampler(program, size, epsilon=epsilon, seed=seed, overrides=Overrides(**overrides))
            for size in reversed(self.sizes.tolist())
            if size
        }
        guarantees = [sampler.guarantee for sampler in self._samplers.values()]
        self.guarantee: Guarantee = max(guarantees, key=_STRONGEST_FIRST.index, default="exact")

    def epoch_end(self, sample: int) -> None:
        return None

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words:
        sizes = self.sizes[size_keys % np.uint64(len(self.sizes))].tolist()
        return Words.of(
            self._samplers[size].draw(key) if size else []
            for size, key in zip(sizes, keys.tolist(), strict=True)
        )
