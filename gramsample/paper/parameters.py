"""The constants of the paper's `counter`, and the user's replacements for three of them."""

import math
from dataclasses import dataclass
from fractions import Fraction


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
