"""Sampling by counting, as Jerrum, Valiant and Vazirani reduce the one to the other.

Setting variables to 0 splits a support in two and keeps the program shallow. A draw goes from part to
part, choosing in proportion to the estimated counts, until it reaches one that is listed. It knows the
chance of the monomial that it ends at, and is kept with a probability that evens those chances out. The
result is exactly uniform unless the estimates make some monomial under half as likely as it should be.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from random import Random
from typing import NamedTuple

from gramsample.counting.paper.budget import Budget
from gramsample.counting.paper.core import counter
from gramsample.counting.paper.nodes import INPUT, PLUS, Builder, Node, nodes_of
from gramsample.counting.paper.parameters import Parameters
from gramsample.counting.paper.supports import Monomial, Supports
from gramsample.counting.paper.translation import Variable
from gramsample.limits import Limits
from gramsample.program.keys import derive

_PARTS_KEPT = 64


class _Part(NamedTuple):
    supports: Supports
    estimate: Fraction
    monomials: list[Monomial]
    """Empty unless the part is listed."""


def draws(supports: Supports, parameters: Parameters, seed: int, limits: Limits) -> Iterator[list[int]]:
    def estimated(supports: Supports, path: str) -> _Part:
        estimate, _ = counter(supports, parameters, Random(derive(seed, "part", path)))
        supports.first_holder.cache_clear()
        return _Part(supports, max(estimate, Fraction(1)), sorted(supports.listed.get(supports.root, ())))

    @lru_cache(_PARTS_KEPT)
    def split(root: Node, path: str) -> list[_Part]:
        return [
            estimated(Supports(half, parameters.threshold, Budget(limits)), f"{path}{side}")
            for side, half in enumerate(_halves(root, limits))
        ]

    whole, rng = estimated(supports, ""), Random(derive(seed, "draws"))
    while True:
        part, path, chance = whole, "", Fraction(1)
        while not part.monomials:
            halves = split(part.supports.root, path)
            total = halves[0].estimate + halves[1].estimate
            side = int(rng.random() >= halves[0].estimate / total)
            part, path, chance = halves[side], f"{path}{side}", chance * halves[side].estimate / total
        if rng.random() < len(part.monomials) / (2 * whole.estimate * chance):
            variables = part.supports.labels(rng.choice(part.monomials))
            yield [variable.letter for variable in sorted(variables)]


def _halves(root: Node, limits: Limits) -> list[Node]:
    """Two programs that share out the support, by the variable at the first place that has a choice."""
    nodes = nodes_of(root)
    variables: list[Variable] = sorted(q.label for q in nodes if q.operation is INPUT)
    place = next(a.place for a, b in pairwise(variables) if a.place == b.place)
    choices = [variable for variable in variables if variable.place == place]
    middle = len(choices) // 2
    return [_without(nodes, set(zeroed), limits) for zeroed in (choices[middle:], choices[:middle])]


def _without(nodes: list[Node], zeroed: set[Variable], limits: Limits) -> Node:
    build = Builder(Budget(limits), "restricting the program")
    image: dict[Node, Node] = {}
    for q in nodes:
        children = [image[child] for child in q.children if child in image]
        needed = 1 if q.operation is PLUS else len(q.children)
        if len(children) >= needed and q.label not in zeroed:
            image[q] = build.like(q, children)
    return image[nodes[-1]]
