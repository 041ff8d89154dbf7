"""Where the nodes of a program lie in flat arrays, for words up to one size."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gramsample.program.model import UNIT, Program

Node = tuple[int, int]
"""A symbol and a length."""

_BYTES_A_NODE = 72  # About nine arrays of eight bytes, in the layout and its table.


@dataclass(frozen=True, eq=False)
class Layout:
    """Node (symbol, length) has the index `base[symbol] + length`, for lengths from `low` to `high`."""

    program: Program
    size: int
    low: NDArray[np.int32]
    high: NDArray[np.int32]
    base: NDArray[np.int64]
    share_base: NDArray[np.int64]
    """Where a symbol's shares begin: one for each of its rules, at each of its lengths."""
    shares: int
    symbols: NDArray[np.int32]
    lengths: NDArray[np.int32]
    """By index, each node's symbol and length."""
    order: NDArray[np.int64]
    """All indexes, children before parents."""
    steps: int
    """At least the number of children of all nodes."""

    def index(self, node: Node) -> int:
        return int(self.base[node[0]]) + node[1]

    def nodes(self, indexes: NDArray[np.int64]) -> list[Node]:
        return list(zip(self.symbols[indexes].tolist(), self.lengths[indexes].tolist(), strict=True))

    def in_order(self, chosen: NDArray[np.bool_]) -> NDArray[np.int64]:
        """The indexes of the chosen nodes, children before parents."""
        return self.order[chosen[self.order]]


def layout_of(program: Program, size: int) -> Layout:
    limits, rules = program.limits, program.rules
    limits.check("size", size, "the size asked for")
    low, high = program.shortest, np.minimum(program.longest, size)
    widths = np.maximum(high.astype(np.int64) - low + 1, 0)
    share_widths = widths * np.diff(rules.first)
    nodes, shares = int(widths.sum()), int(share_widths.sum())
    what, remedy = f"the count table for size {size:,}", "ask for a smaller size"
    limits.check("memory", _BYTES_A_NODE * nodes + 8 * shares, what, remedy)
    binary = rules.right != UNIT
    pairs = widths[rules.left[binary]].astype(float) * widths[rules.right[binary]]
    steps = shares + int(np.minimum(pairs, size * size / 2).sum())
    limits.check("steps", steps, what, remedy)

    base = np.cumsum(widths) - widths - low
    symbols = np.repeat(np.arange(len(low), dtype=np.int32), widths)
    lengths = (np.arange(nodes) - base[symbols]).astype(np.int32)
    order = np.argsort(lengths, kind="stable").astype(np.int64)
    share_base = np.cumsum(share_widths) - share_widths
    return Layout(program, size, low, high, base, share_base, shares, symbols, lengths, order, steps)
