import numpy as np
from numpy.typing import NDArray

from gramsample.engine.layout import Node
from gramsample.engine.table import Table
from gramsample.program.keys import Keys
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words

class Walker:
    """For one thread. Without an oracle it takes no account of overlap, and can only `draw`."""

    def __init__(self, table: Table, oracle: Oracle | None) -> None: ...
    def trials(
        self,
        node: Node,
        state: int,
        letters: NDArray[np.int32],
        weights: NDArray[np.float64],
        stratified: bool = False,
    ) -> None:
        """One walk for each of `weights`. `letters` has room for all their words, or for just one."""

    def overlaps(self, node: Node, state: int, classes: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Of one walk. A child's cell is the place of its factor, in an array of so many classes a rule.

        First a row for each node opened: the cell of the child that it chose, and how many of the other rows
        are its own. Those have a cell, and how many children in it contain the node's part of the word.
        """

    def draw(self, symbol: int, words: Words, keys: Keys, budget: int) -> bool:
        """Fill in blank words, by rejection if there is an oracle. False if one used up its budget."""
