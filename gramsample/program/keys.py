"""Random keys. A key is 64 bits that start one stream, and depends only on the seed and its purpose."""

import hashlib
import os
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gramsample.errors import check_integer

Keys = NDArray[np.uint64]

_MASK = 2**64 - 1


def chosen_seed(seed: int | None) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(4))
    check_integer("seed", seed)
    return seed


@lru_cache(maxsize=256, typed=True)  # Every sample asks for the same few.
def derive(seed: int, *purpose: int | str) -> int:
    return int.from_bytes(hashlib.blake2b(f"{seed:x}{purpose}".encode(), digest_size=8).digest())


def mixed(keys: Keys, salt: int) -> Keys:
    """For each key another, unrelated to it and to those of any other salt."""
    if len(keys) == 1:  # Hypothesis draws samples one by one, and NumPy takes ten times as long over one.
        return np.array([_mixed(keys.item(), salt, _MASK)], np.uint64)
    result: Keys = _mixed(keys, np.uint64(salt), np.uint64(_MASK))
    return result


def _mixed(keys: Any, salt: Any, mask: Any) -> Any:
    number = type(mask)
    z = (keys * number(0x9E3779B97F4A7C15) + salt) & mask
    z = (z ^ (z >> number(30))) * number(0xBF58476D1CE4E5B9) & mask
    z = (z ^ (z >> number(27))) * number(0x94D049BB133111EB) & mask
    return z ^ (z >> number(31))
