"""The answer to a count."""

import math
from dataclasses import dataclass, field
from decimal import MAX_EMAX, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Literal

Guarantee = Literal["exact", "proved", "empirical"]

_PLAIN_DIGITS = 4  # A rounded number with more gets an exponent, so that no zeros pass for digits.


def decimal(number: int) -> str:
    """`str(number)`, without Python's limit on the digits."""
    return str(Decimal(number))


def _to_place(number: int, place: int, rounding: str) -> str:
    """Rounded to a multiple of 10**place, but to one digit at least."""
    if not place:
        return decimal(number)
    digits = Decimal(number).adjusted() + 1
    rounded = Context(prec=max(digits - place, 1), rounding=rounding, Emax=MAX_EMAX).create_decimal(number)
    return f"{rounded:e}" if digits > _PLAIN_DIGITS else f"{rounded:f}"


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
    """The size that was counted, or None for a range; for a circuit, the number of variables in a model."""

    @property
    def log10(self) -> float:
        """Minus infinity for a count of zero."""
        return math.log10(self.value) if self.value else -math.inf

    def rounded(self) -> tuple[str, str, str]:
        """`value`, `low` and `high` for reading, such as `1.26e+14`: with the digits that mean something.

        The last digit's place is at most a third of the interval's half-width, and the ends round outward.
        """
        place = Decimal((self.high - self.low) // 6).adjusted()
        return (
            _to_place(self.value, place, ROUND_HALF_EVEN),
            _to_place(self.low, place, ROUND_FLOOR),
            _to_place(self.high, place, ROUND_CEILING),
        )

    def __int__(self) -> int:
        return self.value

    def __repr__(self) -> str:
        return (
            f"Count(value={decimal(self.value)}, low={decimal(self.low)}, high={decimal(self.high)}, "
            f"guarantee={self.guarantee!r}, seed={self.seed})"
        )
