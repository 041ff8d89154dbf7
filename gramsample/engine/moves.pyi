import numpy as np
from numpy.typing import NDArray

from gramsample.engine.table import Table
from gramsample.program.keys import Keys
from gramsample.program.words import Words

class Mover:
    """For one thread. Letters must be marked. `reach` is a share of the word's length."""

    def __init__(self, table: Table, marked: NDArray[np.bool_], reach: float) -> None: ...
    def run(self, symbol: int, words: Words, keys: Keys, moves: NDArray[np.int64]) -> int:
        """Make so many moves on each word, in place. Returns how many letters were redrawn in all."""
