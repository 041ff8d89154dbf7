"""The answer to a count."""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

Guarantee = Literal["exact", "proved", "empirical"]


def decimal(number: int) -> str:
    """`str(number)`, without Python's limit on the digits."""
    return str(Decimal(number))


@dataclass(frozen=True, repr=False)
class Count:
    """A number of words or models, an interval around it, and what that interval promises.

    With `exact` the three numbers are equal. With `proved` the interval holds the truth with
    probability at least 1 - delta. With `empirical` it comes from the spread of independent
    repetitions, and its coverage is measured, not proved.
    """

    value: int
    low: int
    high: int
    guarantee: Guarantee
    seed: int
    size: int | None = field(default=None, compare=False)
    """The size that was counted, or None for a range; for a circuit, the variables that a model shows."""

    @property
    def log10(self) -> float:
        """Minus infinity for a count of zero."""
        return math.log10(self.value) if self.value else -math.inf

    def __int__(self) -> int:
        return self.value

    def __repr__(self) -> str:
        return (
            f"Count(value={decimal(self.value)}, low={decimal(self.low)}, high={decimal(self.high)}, "
            f"guarantee={self.guarantee!r}, seed={self.seed})"
        )
