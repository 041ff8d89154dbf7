"""Depth reduction: the same support, at a depth of at most 3 log2(n) for a degree n of 2 or more.

After Valiant, Skyum, Berkowitz and Rackoff. Call the factor of larger degree in a product heavy. The
quotient [u:v] is the sum, over the paths from u down to v that take heavy factors only, of the
product of the light factors passed. Such a path crosses any degree m in exactly one product
heavy x light, a term of some node w, so

    u = sum of [u:w] x heavy x light          [u:v] = sum of [u:w] x [heavy:v] x light.

With m halfway, each factor has at most half the degree d of the whole, except for the last `light`,
which the first equation can open into factors that do.

Invariant: what is built for a degree d has 2^height <= d^3 (for d = 1, height <= 1). Multiplying the
lowest factors first gives a product with 2^height below twice the sum of its factors' 2^height, a sum
that is at most 2 (d/2)^3, and the sum above the products doubles it once more. Each second call
halves the degree, so the recursion is only logarithmically deep.
"""

from collections.abc import Iterator
from functools import cache

from gramsample.paper.nodes import TIMES, Budget, Node, NodeBuilder

_TASK = "depth reduction"

Factors = list[Node]
"""A product that is not multiplied out yet. With no factor it is 1."""


def depth_bound(degree: int) -> int:
    """3 ceil(log2 n), but a sum of variables has degree 1 and still needs one level."""
    return max(1, 3 * (degree - 1).bit_length())


def reduce_depth(root: Node, budget: Budget) -> Node:
    if root.height <= depth_bound(root.degree):
        return root
    return _Reduction(budget).value(root)


def _allowed_height(degree: int) -> int:
    return max(1, (degree**3).bit_length() - 1)


def _heavy_and_light(product: Node) -> tuple[Node, Node]:
    left, right = product.children
    return (left, right) if left.degree >= right.degree else (right, left)


class _Reduction:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._build = NodeBuilder(budget, _TASK)
        self.value = cache(self._new_value)
        self._quotient = cache(self._new_quotient)
        self._steps_down = cache(self._new_steps_down)
        self._below = cache(self._new_below)
        self._copy = cache(self._new_copy)

    def _new_copy(self, u: Node) -> Node:
        return self._build.like(u, [self._copy(child) for child in u.children])

    def _new_value(self, u: Node) -> Node:
        if u.height <= _allowed_height(u.degree):
            return self._copy(u)
        return self._build.plus(map(self._multiply, self._opened(u)))

    def _opened(self, u: Node) -> Iterator[Factors]:
        for w, heavy, light in self._crossings(u, u.degree // 2):
            yield [*self._quotient(u, w), self.value(heavy), self.value(light)]

    def _new_quotient(self, u: Node, v: Node) -> Factors:
        if u is v:
            return []
        degree = u.degree - v.degree
        terms: list[Factors] = []
        for w, heavy, light in self._crossings(u, v.degree + degree // 2):
            if v in self._below(heavy):
                path = [*self._quotient(u, w), *self._quotient(heavy, v)]
                whole = [*path, self.value(light)]
                if degree == 1 or 2 * sum(2**factor.height for factor in whole) <= 2 ** _allowed_height(
                    degree
                ):
                    terms.append(whole)
                else:
                    terms += [path + factors for factors in self._opened(light)]
        return [self._build.plus(map(self._multiply, terms))]

    def _crossings(self, u: Node, m: int) -> Iterator[tuple[Node, Node, Node]]:
        """Each w, heavy and light at which a heavy path from u falls to a degree of m or less."""
        for w in self._below(u):
            steps = self._steps_down(w) if w.degree > m else []
            self._budget.spend(1 + len(steps), _TASK)
            yield from ((w, heavy, light) for heavy, light in steps if heavy.degree <= m)

    def _new_steps_down(self, w: Node) -> list[tuple[Node, Node]]:
        return [_heavy_and_light(term) for term in w.terms() if term.operation is TIMES]

    def _new_below(self, u: Node) -> dict[Node, None]:
        """The nodes on heavy paths from u, as an ordered set."""
        found, below = [u], {u: None}
        for w in found:
            self._budget.spend(1 + len(self._steps_down(w)), _TASK)
            for heavy, _ in self._steps_down(w):
                if heavy not in below:
                    below[heavy] = None
                    found.append(heavy)
        return below

    def _multiply(self, factors: Factors) -> Node:
        while len(factors) > 1:
            lowest, next_lowest, *others = sorted(factors, key=lambda factor: (factor.height, factor.rank))
            factors = [self._build.times(lowest, next_lowest), *others]
        return factors[0]
