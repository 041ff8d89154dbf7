"""The answer to a count."""

import math
from dataclasses import dataclass
from typing import Literal

Guarantee = Literal["exact", "proved", "empirical"]

_DIGITS_AT_ONCE = 600


def decimal(number: int) -> str:
    """`str(number)` for a natural number, without Python's limit on the digits."""
    base = 10**_DIGITS_AT_ONCE
    groups = []
    while number >= base:
        number, group = divmod(number, base)
        groups.append(f"{group:0{_DIGITS_AT_ONCE}}")
    return str(number) + "".join(reversed(groups))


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
