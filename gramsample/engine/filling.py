"""Filling a count table of any size, and finding lengths with words in it."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine.convolution import Convolver
from gramsample.engine.layout import NEAR, Layout, Node
from gramsample.engine.table import Table
from gramsample.program.words import Pool


def count_table(
    layout: Layout,
    weights: Sequence[float] | None = None,
    factors: NDArray[np.float64] | None = None,
    lists: Mapping[Node, Pool] | None = None,
) -> Table:
    """With nothing but a layout, its values are numbers of derivations."""
    table, size = (
        Table(layout, layout.program.members if weights is None else weights, factors, lists),
        layout.size,
    )
    convolver = Convolver(table) if len(layout.long_rules) else None
    # The work for one length is about constant with the FFT or in a circuit. Otherwise it grows linearly.
    power = 1 if convolver or layout.has_few_splits else 2
    stride = NEAR if convolver else size // 100 + 1
    spend = layout.program.limits.allowance(
        "steps", f"the count table for size {size:,}", remedy="ask for a smaller size"
    )
    with progress.task("Filling the count table", "a smaller size") as update:
        for last in range(stride - 1, size + stride, stride):
            steps = table.steps
            spend(table.fill(last).steps - steps)
            if convolver:
                convolver.advance()
            update((table.filled / max(size, 1)) ** power)
    return table


def longest(table: Table, symbol: int, most: int) -> int:
    """The greatest length up to `most` at which the symbol has words, or 0."""
    low = int(table.layout.low[symbol])
    lengths = np.flatnonzero(np.isfinite(table.logs(symbol)[: max(most + 1 - low, 0)]))
    return low + int(lengths[-1]) if len(lengths) else 0


def halved(table: Table, root: Node, least: int) -> list[Node]:
    """Nodes of the root's symbol that about double in length, from about the least up to the root."""
    nodes = [root]
    while nodes[0][1] > 1.5 * least and (shorter := longest(table, root[0], nodes[0][1] // 2)):
        nodes.insert(0, (root[0], shorter))
    return nodes
