"""`Sampler`: a repeatable stream of random words or models."""

from collections import deque
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gramsample import pipeline
from gramsample.circuit.model import Circuit
from gramsample.drawing.recipe import Recipe
from gramsample.drawing.stream import Stream
from gramsample.errors import check_integer, warn
from gramsample.grammar.model import Grammar
from gramsample.methods import paper_overrides
from gramsample.program.keys import chosen_seed
from gramsample.sampling.sizes import SizeRange

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST_AHEAD = 256


class Sampler:
    """Random texts of a grammar, or models of a circuit as lists of signed literals.

    Samples are numbered, and sample i depends only on the options, the seed and i. `sample` and
    iteration both go on from where the last call stopped. A sampler pickles with its position.

    Args:
        size, min_size, max_size: A size that has words is picked uniformly from the range, and then a
            word of that size. Without an upper end, the range is 50 long. A circuit takes no size.
        seed: By default one is chosen; see the attribute `seed`.
        epsilon: Where the guarantee is `empirical`, a smaller value gives larger pools.
        method: As for `count`.
        distribution: `uniform` over words, or `cover`, which reaches every production that fits.
        weight: A word's probability is in proportion to the product of its terminals' weights.
        distinct: Leave out repeats. If no new sample can be found, a warning says so and the stream ends.
        invalid: Give near misses: texts one edit from a word, and outside the language.
        check: Keep only the texts that the grammar's own Lark parser accepts.
        skip: The number of the first sample.
        jobs: Processes for `sample` to use; with an executor, how many workers to keep busy.
        executor: Any `concurrent.futures.Executor`, for `sample` to use.
        n_s, n_t, threshold: For `method="paper"`, values in place of the paper's own.
    """

    def __init__(
        self,
        source: Grammar | Circuit,
        /,
        *,
        size: int | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        seed: int | None = None,
        epsilon: float = 0.1,
        method: str = "auto",
        distribution: str = "uniform",
        weight: Mapping[str, float] | None = None,
        distinct: bool = False,
        invalid: bool = False,
        check: bool = False,
        skip: int = 0,
        jobs: int | None = None,
        executor: "Executor | None" = None,
        n_s: int | None = None,
        n_t: int | None = None,
        threshold: int | None = None,
    ) -> None:
        recipe = Recipe(
            source,
            SizeRange.of(size, min_size, max_size),
            chosen_seed(seed),
            epsilon=epsilon,
            method=method,
            overrides=paper_overrides(method, n_s=n_s, n_t=n_t, threshold=threshold),
            distribution=distribution,
            weights=pipeline.checked_weights(weight),
            invalid=invalid,
            check=check,
        )
        self._stream = Stream(recipe, skip=skip, distinct=distinct, jobs=jobs, executor=executor)
        self._ahead: deque[Any] = deque()
        self._reach = 1
        self._told_of_drops = False

    @property
    def seed(self) -> int:
        return self._stream.recipe.seed

    @property
    def guarantee(self) -> str | None:
        """`exact`, `proved` or `empirical`; None for `cover` and near misses, which are not uniform."""
        return self._stream.drawer.guarantee

    def sample(self, samples: int) -> list[Any]:
        """The next so many samples."""
        check_integer("samples", samples)
        self._draw_ahead(max(samples - len(self._ahead), 0), alone=False)
        return [self._ahead.popleft() for _ in range(min(samples, len(self._ahead)))]

    def __iter__(self) -> "Sampler":
        return self

    def __next__(self) -> Any:
        if not self._ahead:
            self._draw_ahead(self._reach, alone=True)
            self._reach = min(2 * self._reach, _MOST_AHEAD)
        if not self._ahead:
            raise StopIteration
        return self._ahead.popleft()

    def __repr__(self) -> str:
        return f"<Sampler of {self._stream.recipe.source.name} seed={self.seed} guarantee={self.guarantee!r}>"

    def _draw_ahead(self, count: int, *, alone: bool) -> None:
        for batch in self._stream.take(count, alone=alone):
            self._ahead.extend(batch.samples)
        if not self._told_of_drops and (dropped := self._stream.dropped()):
            self._told_of_drops = True
            warn(dropped)
