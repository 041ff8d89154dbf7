"""Random keys. A key is 64 bits that start one stream, and depends only on the seed and its purpose."""

import hashlib
import os

import numpy as np
from numpy.typing import NDArray

from gramsample.errors import check_integer

Keys = NDArray[np.uint64]


def chosen_seed(seed: int | None) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(4))
    check_integer("seed", seed)
    return seed


def derive(seed: int, *purpose: int | str) -> int:
    return int.from_bytes(hashlib.blake2b(f"{seed:x}{purpose}".encode(), digest_size=8).digest())


def mixed(keys: Keys, salt: int) -> Keys:
    """For each key another, unrelated to it and to those of any other salt."""
    z: Keys = keys * np.uint64(0x9E3779B97F4A7C15) + np.uint64(salt)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    return z
