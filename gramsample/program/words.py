"""A batch of words, in the flat form that the kernels read and write."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Words:
    """Word i is `letters[bounds[i]:bounds[i + 1]]`."""

    letters: NDArray[np.int32]
    bounds: NDArray[np.int64]

    @classmethod
    def blank(cls, sizes: NDArray[np.int64]) -> "Words":
        bounds = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes, out=bounds[1:])
        return cls(np.empty(bounds[-1], np.int32), bounds)

    @classmethod
    def of(cls, words: Iterable[Sequence[int]]) -> "Words":
        listed = list(words)
        batch = cls.blank(np.array([len(word) for word in listed], np.int64))
        batch.letters[:] = list(chain.from_iterable(listed))
        return batch

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __iter__(self) -> Iterator[list[int]]:
        letters = self.letters.tolist()
        return (letters[begin:end] for begin, end in pairwise(self.bounds.tolist()))

    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.bounds)


class Pool(NamedTuple):
    """Weighted words of one length, and the count that they stand for."""

    log2_value: float
    letters: NDArray[np.int32]
    running: NDArray[np.float64]
    """The running total of the words' weights."""
