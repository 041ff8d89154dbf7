import numpy as np
from numpy.typing import NDArray

from gramsample.engine.table import Table
from gramsample.program.oracle import Oracle

Word = NDArray[np.int32]

class Mover:
    """For one thread. Words have at least one letter, and are changed in place."""

    def __init__(self, table: Table, one: Oracle, other: Oracle) -> None:
        """The table must have no checkpoints."""

    def run(self, symbol: int, word: Word, state: int, moves: int, least: float, octaves: float) -> int:
        """Widths are spread over so many octaves from the least. Returns how many letters were redrawn."""
