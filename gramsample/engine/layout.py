"""Where the nodes of a program lie in flat arrays, for words up to one size."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gramsample.program.model import UNIT, Program

Node = tuple[int, int]
"""A symbol and a length."""

NEAR = 64
"""A split is near if one part is shorter than this. Below it, an FFT is slower than the plain sum."""
_LONGEST_DIRECT = 1024  # Up to this length, near splits are too large a share for an FFT to gain much.
_BYTES_A_NODE = 32  # Its value, its place in the order, and a copy of its logarithm.
_BYTES_A_FAR_SUM = 64  # The sum with its error, and the arrays of the largest FFT.
_STEPS_A_LEVEL = 40  # The transforms of one block size take about as long as this many products, a length.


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
    node_count: int
    shares: int
    steps: int
    """At least the number of children of all nodes."""
    has_splits: NDArray[np.bool_]
    """By rule, whether it is binary, and both its parts have several lengths at some size."""
    long_rules: NDArray[np.int32]
    """The rules whose two parts both have so many lengths that their far splits are best summed by FFT."""

    @property
    def has_few_splits(self) -> bool:
        """Whether the work for one length is about constant, as in a circuit or a regular grammar."""
        return self.steps < 4 * self.shares

    def index(self, node: Node) -> int:
        return int(self.base[node[0]]) + node[1]

    def indexes_of(self, symbol: int) -> slice:
        first = self.index((symbol, int(self.low[symbol])))
        return slice(first, first + max(int(self.high[symbol] - self.low[symbol]) + 1, 0))

    def nodes(self, indexes: NDArray[np.int64]) -> list[Node]:
        return list(zip(self.symbols[indexes].tolist(), self.lengths[indexes].tolist(), strict=True))

    def in_order(self, chosen: NDArray[np.bool_]) -> NDArray[np.int64]:
        """The indexes of the chosen nodes, children before parents."""
        indexes = np.flatnonzero(chosen)
        return indexes[np.argsort(self.lengths[indexes], kind="stable")]

    @cached_property
    def classes(self) -> NDArray[np.int32]:
        """By length: 1, 2, 3, 4 to 5, 6 to 7, 8 to 11, and so on. In a circuit a rule has only one length."""
        octaves = self.size.bit_length() if self.program.ordered else 0
        starts = [step << octave for octave in range(octaves) for step in (2, 3)]
        return np.searchsorted(starts, np.arange(self.size + 1), side="right").astype(np.int32)

    @cached_property
    def symbols(self) -> NDArray[np.int32]:
        """By index, each node's symbol."""
        return np.repeat(np.arange(len(self.low), dtype=np.int32), np.maximum(self.high - self.low + 1, 0))

    @cached_property
    def lengths(self) -> NDArray[np.int32]:
        return (np.arange(self.node_count) - self.base[self.symbols]).astype(np.int32)


def layout_of(program: Program, size: int) -> Layout:
    limits, rules = program.limits, program.rules
    limits.check("size", size, "the size asked for")
    low, high = program.shortest, np.minimum(program.longest, size)
    widths = np.maximum(high.astype(np.int64) - low + 1, 0)
    share_widths = widths * np.diff(rules.first)
    nodes, shares = int(widths.sum()), int(share_widths.sum())
    lefts, rights = widths[rules.left], np.where(rules.right == UNIT, 0, widths[rules.right])
    splits = np.minimum(lefts.astype(float) * rights, size * size / 2)
    varies, is_long = program.shortest < program.longest, np.minimum(lefts, rights) > _LONGEST_DIRECT
    has_splits = varies[rules.left] & varies[rules.right] & (rules.right != UNIT)
    long_rules = np.flatnonzero(is_long).astype(np.int32)
    far_sums = len(long_rules) * size

    what, remedy = f"the count table for size {size:,}", "ask for a smaller size"
    limits.check("memory", _BYTES_A_NODE * nodes + 8 * shares + _BYTES_A_FAR_SUM * far_sums, what, remedy)
    by_fft = far_sums * (2 * NEAR + _STEPS_A_LEVEL * (size // NEAR).bit_length())
    limits.check("steps", shares + int(splits[~is_long].sum()) + by_fft, what, remedy)
    base, share_base = np.cumsum(widths) - widths - low, np.cumsum(share_widths) - share_widths
    steps = shares + int(splits.sum())
    return Layout(program, size, low, high, base, share_base, nodes, shares, steps, has_splits, long_rules)
