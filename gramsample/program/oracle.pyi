import numpy as np
from numpy.typing import NDArray

class Oracle:
    @property
    def work(self) -> int:
        """Its steps so far, of a few nanoseconds each. Unlike seconds, they are the same in every run."""

    def accepts(self, symbol: int, word: NDArray[np.int32]) -> bool:
        """Read a word, and say whether the symbol derives it."""

    def children(self, symbol: int, begin: int, length: int) -> list[tuple[int, int]]:
        """The (rule, left length) of each child that contains a node's part of the word last accepted."""
