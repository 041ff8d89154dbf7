"""The algorithm of Meel and de Colnet, "#CFG and #DNNF admit FPRAS", under the paper's own names.

Invariant: p[q] estimates 16n / |supp(q)|, or is 1, and each monomial of supp(q) is in each of the sample
sets S[q][r] with probability p[q]. With the paper's parameters, on a program of reduced depth, one run
is within a factor 1 +- epsilon with probability 3/4, and the median of m runs with probability 1 - delta.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from random import Random
from statistics import median

from gramsample.paper.nodes import TIMES, Node
from gramsample.paper.planning import Parameters
from gramsample.paper.supports import Monomial, Supports

SampleSet = Sequence[Monomial]

_ONE = Fraction(1)


def counter(
    supports: Supports,
    parameters: Parameters,
    rng: Random,
    report: Callable[[float], None] = lambda done: None,
) -> tuple[Fraction, list[Fraction]]:
    """The median of m runs, and the runs."""
    estimates = []
    for j in range(parameters.m):
        report(j / parameters.m)
        estimates.append(CoreRun(supports, parameters, rng).count_core())
    return median(estimates), estimates


def reduce(monomials: SampleSet, probability: float, rng: Random) -> SampleSet:
    """Keeps each monomial with the given probability, independently."""
    if probability >= 1:
        return monomials
    return [monomials[index] for index in _kept(len(monomials), probability, rng)]


def reduce_product(left: SampleSet, right: SampleSet, probability: float, rng: Random) -> SampleSet:
    """`reduce` of a cross product, of which only the monomials that are kept are formed."""
    width = len(right)
    return [
        left[index // width] | right[index % width] for index in _kept(len(left) * width, probability, rng)
    ]


def _kept(size: int, probability: float, rng: Random) -> Iterator[int]:
    """The tosses that succeed, out of `size`. The gaps between them are geometric."""
    if probability >= 1:
        yield from range(size)
    elif probability > 0:
        log_miss, index = math.log1p(-probability), 0
        while (gap := math.log(1 - rng.random()) / log_miss) < size - index:
            index += int(gap) + 1
            yield index - 1


def union(supports: Supports, q: Node, sets: Sequence[SampleSet]) -> SampleSet:
    """Of each child's set, the monomials that no earlier child has in its support."""
    return [
        monomial
        for child, monomials in zip(q.children, sets, strict=True)
        for monomial in monomials
        if supports.first_holder(q, monomial) is child
    ]


def slack(parameters: Parameters, effective_height: int) -> Fraction:
    """e^(kappa 2^i): the factor by which the analysis lets p be off at effective height i."""
    return 1 + Fraction(math.expm1(parameters.kappa * 2**effective_height))


def round_down(parameters: Parameters, effective_height: int, v: Fraction) -> Fraction:
    """The highest acceptable value up to v: 1, or 16n e^(+-kappa 2^i) / l for a whole number l."""
    if v >= 1:
        return _ONE
    factor = slack(parameters, effective_height)
    return max(top / math.ceil(top / v) for top in (16 * parameters.n * factor, 16 * parameters.n / factor))


class CoreRun:
    """The estimates and the sample sets of one call of countCore."""

    def __init__(self, supports: Supports, parameters: Parameters, rng: Random) -> None:
        self.supports, self.parameters, self.rng = supports, parameters, rng
        self.p: dict[Node, Fraction] = {}
        self.S: dict[Node, list[SampleSet]] = {}

    def count_core(self) -> Fraction:
        supports, root = self.supports, self.supports.root
        if root in supports.listed:
            return Fraction(len(supports.listed[root]))
        for q in supports.sampled:
            if q in supports.listed:
                self.sample_listed(q)
            elif q.operation is TIMES:
                self.estimate_sample_times(q)
            else:
                self.estimate_sample_plus(q)
            if any(len(monomials) >= self.parameters.theta for monomials in self.S[q]):
                return Fraction(0)
        if self.p[root] == 1:  # Only under a lowered threshold; the sets then hold the whole support.
            return Fraction(len(self.S[root][0]))
        return 16 * self.parameters.n / self.p[root]

    def sample_listed(self, q: Node) -> None:
        support = sorted(self.supports.listed[q])
        self.p[q] = min(_ONE, Fraction(16 * self.parameters.n, len(support)))
        keep = float(self.p[q])
        self.S[q] = [
            reduce(support, keep, self.rng) for _ in range(self.parameters.n_s * self.parameters.n_t)
        ]

    def estimate_sample_times(self, q: Node) -> None:
        p, S, n = self.p, self.S, self.parameters.n
        q1, q2 = q.children
        if p[q1] == p[q2] == 1:  # Only under a lowered threshold.
            v = Fraction(16 * n, len(S[q1][0]) * len(S[q2][0]))
        elif p[q1] == 1:
            v = p[q2] / len(S[q1][0])
        elif p[q2] == 1:
            v = p[q1] / len(S[q2][0])
        else:
            v = p[q1] * p[q2] / (16 * n)
        p[q] = round_down(self.parameters, self.supports.effective_height[q], v)
        keep = float(p[q] / (p[q1] * p[q2]))
        S[q] = [reduce_product(left, right, keep, self.rng) for left, right in zip(S[q1], S[q2], strict=True)]

    def estimate_sample_plus(self, q: Node) -> None:
        p, S, rng = self.p, self.S, self.rng
        n, n_s, n_t = self.parameters.n, self.parameters.n_s, self.parameters.n_t
        rho = min(p[child] for child in q.children)
        shares = [(S[child], float(rho / p[child])) for child in q.children]
        S_hat = [
            union(self.supports, q, [reduce(sets[r], keep, rng) for sets, keep in shares])
            for r in range(n_s * n_t)
        ]
        size = median(sum(map(len, S_hat[j * n_s : (j + 1) * n_s])) / (rho * n_s) for j in range(n_t))
        rho_hat = 16 * n / size if size else rho
        p[q] = round_down(self.parameters, self.supports.effective_height[q], min(rho, rho_hat))
        keep = float(p[q] / rho)
        S[q] = [reduce(monomials, keep, rng) for monomials in S_hat]
