from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.layout import Layout

class Table:
    @property
    def layout(self) -> Layout: ...
    def __init__(
        self, layout: Layout, weights: Sequence[float], factors: NDArray[np.float64] | None = None
    ) -> None:
        """A weight for each letter, and perhaps a factor above 0 for each rule."""

    def fill(self, last: int = -1) -> Table:
        """Compute nodes in order, up to and including the one with this index, or to the end."""

    def settle(
        self, node: int, log2_value: float, letters: NDArray[np.int32], running: NDArray[np.float64]
    ) -> None:
        """Correct the node just filled. Walks take its words from `letters`, by their running weights."""

    def log2(self, node: int) -> float: ...
    def logs(self) -> NDArray[np.float64]:
        """Every node's `log2`; minus infinity where there is no word."""

    def push_down(self, visits: NDArray[np.float64]) -> None:
        """Given how often walks start at each node, add how often they reach each, passing through pools.

        It is for a table without factors.
        """
