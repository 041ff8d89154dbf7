"""What Hypothesis chooses for one example: a seed, and a level for each part of that seed's sample.

Drawing a derivation choice by choice is slow, and Hypothesis then mutates the choices, which skews
the distribution. So the real sampler makes the whole example from the seed, and one string of bytes
says what is left of it. A level is the sum of two bytes. Random levels are almost never as low as 0
or 1, so a generated example is mostly the sample itself. The shrinker lowers bytes, a run at
a time, and each low level asks for one simplification. The number of bytes depends on the seed alone,
so a level goes on meaning the same part throughout a shrink.
"""

import operator
from functools import lru_cache

from hypothesis import reject
from hypothesis import strategies as st

GONE, PLAIN, KEPT = range(3)
"""Levels: take the part out; put the simplest thing in its place; from here up, leave it."""

RECENT_SAMPLES = 16  # A shrink asks for the same seed again and again, and a test may draw several examples.

MOST_LEVELS = 2048
"""Hypothesis allows a test case 8,192 bytes. Beyond this many parts, neighbours share a level."""

# A seed is a string of rare characters, each standing for a byte. Among integers Hypothesis has
# favourites, which would repeat; and given two draws of bytes, it would copy one over the other.
_ZERO = 0x4E00
_SEEDS = st.text([chr(_ZERO + byte) for byte in range(256)], min_size=5, max_size=5)


def draw_seed(draw: st.DrawFn) -> int:
    """Seed 0 stands for the simplest example, which needs no levels."""
    return int.from_bytes(ord(char) - _ZERO for char in draw(_SEEDS))


def draw_levels(draw: st.DrawFn, count: int) -> list[int]:
    raw = draw(_bytes(2 * count))
    if raw and not any(raw):
        # Seed 0 is this example already. Hypothesis would begin each run with many such copies.
        reject()
    return list(map(operator.add, raw[::2], raw[1::2]))


def stretched(levels: list[int], count: int) -> list[int]:
    """A level for each of `count` parts."""
    return [levels[part * len(levels) // count] for part in range(count)]


@lru_cache(maxsize=1024)
def _bytes(size: int) -> st.SearchStrategy[bytes]:
    return st.binary(min_size=size, max_size=size)
