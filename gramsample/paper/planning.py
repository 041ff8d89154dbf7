"""The first lines of the paper's `counter`: its constants, and a quick refusal of what could not finish."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from gramsample.engine.result import Guarantee
from gramsample.errors import LimitError
from gramsample.limits import Limits
from gramsample.paper.depth import reduce_depth
from gramsample.paper.nodes import TIMES, Budget, Node, nodes_of
from gramsample.paper.supports import Supports
from gramsample.paper.translation import translate
from gramsample.program.model import Program

_BYTES_A_MONOMIAL = 20  # About its share of a Python set.


@dataclass(frozen=True)
class Overrides:
    n_s: int | None = None
    n_t: int | None = None
    threshold: int | None = None

    def __bool__(self) -> bool:
        return self != Overrides()


@dataclass(frozen=True)
class Parameters:
    n: int
    kappa: Fraction
    n_s: int
    """Sample sets in one mean."""
    n_t: int
    """Means in one median."""
    theta: int
    """The size of a sample set at which a run gives up."""
    threshold: int
    """The size up to which a support is listed."""
    m: int
    """Runs of `count_core`."""

    @classmethod
    def of(cls, n: int, nodes: int, epsilon: float, delta: float, overrides: Overrides) -> "Parameters":
        """For a program of degree n. Epsilon is below 1, so the paper's cap on it never applies."""
        kappa = Fraction(epsilon) / (4 * (n + 1) ** 3)
        n_s = overrides.n_s or math.ceil(12 / kappa**2)
        n_t = overrides.n_t or 8 * n * nodes
        threshold = 16 * n * nodes**2 if overrides.threshold is None else max(overrides.threshold, 1)
        m = math.ceil(-16 * math.log(delta))
        return cls(n, kappa, n_s, n_t, 512 * n_s * n_t * n * nodes, threshold, m)


@dataclass(frozen=True)
class Accuracy:
    epsilon: float
    delta: float
    overrides: Overrides
    runs: int | None = None
    """In place of the paper's m."""
    calls: int = 1
    """About how many calls of `counter` one answer takes."""

    def parameters(self, n: int, nodes: int) -> Parameters:
        parameters = Parameters.of(n, nodes, self.epsilon, self.delta, self.overrides)
        return replace(parameters, m=self.runs or parameters.m)

    def guarantee(self, supports: Supports | None) -> Guarantee:
        if self.overrides:
            return "empirical"
        return "exact" if supports is None or supports.root in supports.listed else "proved"

    def listing(self, root: Node, budget: Budget) -> tuple[Supports, Parameters]:
        parameters = self.parameters(root.degree, len(nodes_of(root)))
        return Supports(root, parameters.threshold, budget), parameters


def plan(program: Program, size: int, accuracy: Accuracy) -> tuple[Supports, Parameters] | None:
    """What `counter` runs on, or None if there is no word of this size, which is above 0."""
    program.limits.check("size", size, "the size asked for")
    budget = Budget(program.limits)
    # One monomial alone takes n inputs and n - 1 products.
    least = accuracy.parameters(size, 2 * size - 1)
    try:
        root = translate(program, size, budget)
        if root is None:
            return None
        # Depth reduction keeps the support, so it can wait until the root is known to be too large to list.
        supports, parameters = accuracy.listing(root, budget)
        if root in supports.listed:
            return supports, parameters
        _check_sampling(least, program.limits, monomials=16 * size)
        if (reduced := reduce_depth(root, budget)) is not root:
            supports, parameters = accuracy.listing(reduced, budget)
        # A step of the limit is one compiled multiplication. Membership visits a share of the nodes.
        steps_each = accuracy.calls * (50 + len(supports.nodes) // 10)
        _check_sampling(parameters, program.limits, _monomials_passed(supports), steps_each)
    except LimitError as error:
        raise LimitError(_refusal(str(error), least, accuracy.overrides)) from None
    return supports, parameters


def _monomials_passed(supports: Supports) -> int:
    """About how many go from children to parents, for one sample set at each node."""
    held: dict[Node, int] = {}
    for q in supports.sampled:
        if q in supports.listed:
            most = len(supports.listed[q])
        else:
            most = (math.prod if q.operation is TIMES else sum)([held[child] for child in q.children])
        held[q] = min(most, 16 * supports.root.degree)
    return sum(held[child] for q in supports.sampled if q not in supports.listed for child in q.children)


def _check_sampling(parameters: Parameters, limits: Limits, monomials: int, steps_each: int = 1) -> None:
    in_a_run = monomials * parameters.n_s * parameters.n_t
    for name, need in (
        ("steps", in_a_run * parameters.m * steps_each),
        ("memory", in_a_run * _BYTES_A_MONOMIAL),
    ):
        if need > (limit := getattr(limits, name)):
            raise LimitError(f"sampling goes past the limit {name}={limit:,} ({_rounded(need)} or more)")


def _refusal(cause: str, least: Parameters, overrides: Overrides) -> str:
    opening = f"the paper's method cannot run at size {least.n:,}"
    if None not in vars(overrides).values():
        return (
            f"{opening}: {cause}; lower --n-s, --n-t, --threshold or the size, "
            "raise the limit with --limit, or use --method auto"
        )
    return (
        f"{opening} with these parameters: a node that is too large to list needs at least "
        f"{_rounded(least.n_s * least.n_t)} sample sets "
        f"(n_s = {_rounded(least.n_s)}, n_t >= {_rounded(least.n_t)}), and {cause}; "
        "for an empirical result at a small size pass --n-s 2 --n-t 1 --threshold 1000, or use --method auto"
    )


def _rounded(number: int) -> str:
    return f"{number:,}" if number < 10**9 else f"{Decimal(number):.1e}"
