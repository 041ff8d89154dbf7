from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.layout import Layout, Node
from gramsample.program.words import Pool

FAR_TOLERANCE: float

class Table:
    @property
    def layout(self) -> Layout: ...
    @property
    def weights(self) -> Sequence[float]: ...
    @property
    def lists(self) -> Mapping[Node, Pool]:
        """The nodes that are settled from the start, each with all of its words."""

    @property
    def filled(self) -> int:
        """The length up to which the nodes are computed."""

    @property
    def steps(self) -> int:
        """The children that have been summed."""

    def __init__(
        self,
        layout: Layout,
        weights: Sequence[float],
        factors: NDArray[np.float64] | None = None,
        lists: Mapping[Node, Pool] | None = None,
    ) -> None:
        """A weight for each letter, and perhaps a factor above 0 for each rule, or a row of them by class.

        A row is laid out as in `overlaps`.
        """

    def fill(self, last: int = -1) -> Table:
        """Compute the nodes up to this length, or all."""

    def settle(
        self, node: Node, log2_value: float, letters: NDArray[np.int32], running: NDArray[np.float64]
    ) -> None:
        """Correct a node. Walks take its words from `letters`, by their running weights.

        It takes effect with the next `fill`, which goes on from this node's length at the latest.
        """

    def log2(self, node: Node) -> float:
        """Minus infinity if the node has no word."""

    def log2_sum(self, node: Node) -> float:
        """Of the sum over its children, which differs from its value if the node has a pool."""

    def logs(self, symbol: int | None = None) -> NDArray[np.float64]:
        """The `log2` of every node, or of one symbol's."""

    def push_down(self, visits: NDArray[np.float64], band: int) -> NDArray[np.float64]:
        """Given how often walks start at each node, add how often they reach each, passing through pools.

        Lengths are in bands of this width. Returns how often each node is reached from a higher band.
        """
