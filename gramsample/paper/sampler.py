"""Sampling by counting, as Jerrum, Valiant and Vazirani reduce the one to the other.

Setting variables to 0 splits a support in two and keeps the program shallow. A draw goes from part to
part, choosing in proportion to the estimated counts, until it reaches one that is listed. It knows the
chance of the monomial that it ends at, and is kept with a probability that evens those chances out. The
result is exactly uniform unless the estimates make some monomial under half as likely as it should be.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from random import Random

import numpy as np

from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.result import Guarantee
from gramsample.engine.sizes import SizeRange
from gramsample.errors import NoWordOfSizeError
from gramsample.limits import Limits
from gramsample.paper.core import counter
from gramsample.paper.nodes import INPUT, PLUS, Budget, Node, NodeBuilder
from gramsample.paper.planning import Accuracy, Overrides, plan
from gramsample.paper.supports import Monomial, Supports
from gramsample.paper.translation import Variable
from gramsample.program.keys import Keys, derive
from gramsample.program.model import Program
from gramsample.program.words import Words

_STRONGEST_FIRST: tuple[Guarantee, ...] = ("exact", "proved", "empirical")
_SPLITS_KEPT = 64  # The splits near the root, which all samples share.


@dataclass(frozen=True, eq=False)
class _Part:
    path: str
    """The choices that lead to it. They seed its estimate, so that one computed again is the same."""
    supports: Supports
    estimate: Fraction
    monomials: list[Monomial]
    """Empty unless the part is listed."""


class SizeSampler:
    """Words of a size above 0 that has some. A letter is drawn as often as all its members would be."""

    def __init__(
        self, program: Program, size: int, *, epsilon: float, seed: int, overrides: Overrides
    ) -> None:
        # A draw splits at most this often, and the errors of its estimates multiply.
        splits = size * sum(program.members).bit_length()
        accuracy = Accuracy(
            epsilon=1 / (4 * splits + 4),
            delta=epsilon / (8 * splits + 4),
            overrides=overrides,
            runs=1 if overrides else None,
            calls=2 * size,
        )
        planned = plan(program, size, accuracy)
        if planned is None:
            raise NoWordOfSizeError(f"there is no word of size {size:,}; ask for another size")
        supports, self._parameters = planned
        self._seed, self._limits = derive(seed, "paper", size), program.limits
        self._split = lru_cache(_SPLITS_KEPT)(self._new_split)
        self._whole = self._estimated(supports, "")
        self.guarantee = accuracy.guarantee(supports)

    def draw(self, key: int) -> list[int]:
        """The word depends only on the seed and the key."""
        rng = Random(key)
        while True:
            part, chance = self._whole, Fraction(1)
            while not part.monomials:
                first, second = self._split(part)
                total = first.estimate + second.estimate
                part = first if rng.random() < first.estimate / total else second
                chance *= part.estimate / total
            if rng.random() < len(part.monomials) / (2 * self._whole.estimate * chance):
                variables = part.supports.labels(rng.choice(part.monomials))
                return [variable.letter for variable in sorted(variables)]

    def _new_split(self, part: _Part) -> list[_Part]:
        return [
            self._estimated(
                Supports(half, self._parameters.threshold, Budget(self._limits)), f"{part.path}{side}"
            )
            for side, half in enumerate(_halves(part.supports.nodes, self._limits))
        ]

    def _estimated(self, supports: Supports, path: str) -> _Part:
        estimate, _ = counter(supports, self._parameters, Random(derive(self._seed, path)))
        supports.first_holder.cache_clear()
        monomials = sorted(supports.listed.get(supports.root, ()))
        return _Part(path, supports, max(estimate, Fraction(1)), monomials)


def _halves(nodes: list[Node], limits: Limits) -> list[Node]:
    """Two programs that share out the support, by the variable at the first place that has a choice."""
    variables: list[Variable] = sorted(q.label for q in nodes if q.operation is INPUT)
    place = next(a.place for a, b in pairwise(variables) if a.place == b.place)
    choices = [variable for variable in variables if variable.place == place]
    middle = len(choices) // 2
    return [_without(nodes, set(zeroed), limits) for zeroed in (choices[middle:], choices[:middle])]


def _without(nodes: list[Node], zeroed: set[Variable], limits: Limits) -> Node:
    build = NodeBuilder(Budget(limits), "restricting the (+, x) program")
    image: dict[Node, Node] = {}
    for q in nodes:
        children = [image[child] for child in q.children if child in image]
        needed = 1 if q.operation is PLUS else len(q.children)
        if len(children) >= needed and q.label not in zeroed:
            image[q] = build.like(q, children)
    return image[nodes[-1]]


class PaperWords:
    """Safe across threads."""

    def __init__(
        self, program: Program, sizes: SizeRange, *, epsilon: float, seed: int, overrides: Mapping[str, int]
    ) -> None:
        self.sizes = sizes.with_words(count_table(layout_of(program, sizes.top(program))))
        # The largest size is the likeliest to be refused, so it goes first.
        self._samplers = {
            size: SizeSampler(program, size, epsilon=epsilon, seed=seed, overrides=Overrides(**overrides))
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
