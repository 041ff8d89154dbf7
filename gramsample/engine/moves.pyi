import numpy as np
from numpy.typing import NDArray

from gramsample.engine.table import Table
from gramsample.program.oracle import Oracle

Word = NDArray[np.int32]

class Mover:
    """For one thread. Words have at least one letter, and are changed in place."""

    def __init__(self, table: Table, one: Oracle, other: Oracle, exact: bool) -> None:
        """`exact` says that the table has no checkpoints."""

    def redraw(self, symbol: int, word: Word, state: int, walks: int) -> None:
        """Fill the word with that of one of so many walks, chosen by their weights."""

    def run(self, symbol: int, word: Word, state: int, moves: int, least: float, octaves: float) -> int:
        """Widths are spread over so many octaves from the least. Returns how many letters were redrawn."""

    def exchange(self, symbol: int, word: Word, state: int, moves: int) -> int:
        """Each move swaps two neighbouring stretches, if that gives a word. Returns how many did."""
