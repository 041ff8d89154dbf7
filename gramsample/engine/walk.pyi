import numpy as np
from numpy.typing import NDArray

from gramsample.engine.table import Table
from gramsample.program.keys import Keys
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words

class Walker:
    """For one thread. Without an oracle it takes no account of overlap, and can only `draw`."""

    def __init__(self, table: Table, oracle: Oracle | None, stratified: bool = False) -> None:
        """`stratified` walks are not independent: they spread evenly over first choices, and over pools."""

    def trials(
        self, starts: NDArray[np.int32], state: int, letters: NDArray[np.int32] | None = None
    ) -> NDArray[np.float64]:
        """The weight of a walk from each start: a symbol and a length. Their words go into `letters`."""

    def overlaps(self, starts: NDArray[np.int32], state: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Of a walk from each start: a symbol, a length, and the rule to begin with or -1.

        First a row for each node opened: its walk, symbol and length, the cell of the child that it chose,
        and how many of the other rows are its own. Those have a cell, and how many children in it contain
        the node's part of the word. A child's cell is the place of its factor.
        """

    def draw(self, symbol: int, words: Words, keys: Keys, budget: int, ceiling: float = 1) -> bool:
        """Fill in blank words. False if one used up its budget.

        With an oracle, a walk is kept with probability W / ceiling.
        """
