"""All the words of a range of sizes together: their number, and a choice among them."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gramsample import progress
from gramsample.engine import exact
from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.result import Count, Guarantee
from gramsample.engine.sizes import sizes_with_words
from gramsample.engine.table import Table
from gramsample.program.keys import Keys, mixed
from gramsample.program.model import Program
from gramsample.program.words import Words

_WEAKEST_FIRST: tuple[Guarantee, ...] = ("empirical", "proved", "exact")


def count_range(
    program: Program,
    least: int,
    most: int,
    count_size: Callable[[int, float], Count],
    *,
    delta: float,
    seed: int,
    shortcuts: bool,
) -> Count:
    """`count_size` takes a size and its share of delta. So all intervals hold together, as does the sum."""
    table = count_table(layout := layout_of(program, most))
    sizes, start = [size for size in sizes_with_words(table).tolist() if size >= least], program.start
    if shortcuts and program.unambiguous and start is not None and exact.fits(table):
        values, low = exact.derivations_of(layout, [start])[start], int(layout.low[start])
        total = sum(values[size - low] if size else 1 for size in sizes)
        return Count(total, total, total, "exact", seed)
    # The work for one size is taken to go with its square. The largest goes first, and tells the whole time.
    work, counts = np.cumsum(np.square(np.array(sizes[::-1]) + 1.0)), []
    with progress.task("Counting by size", times=work[-1] / work[0] if sizes else 1) as update:
        for size, done in zip(reversed(sizes), work.tolist(), strict=True):
            counts.append(count_size(size, delta / len(sizes)))
            update(done / work[-1])
    value, low, high = (sum(getattr(each, end) for each in counts) for end in ("value", "low", "high"))
    guarantee = min((each.guarantee for each in counts), key=_WEAKEST_FIRST.index, default=_WEAKEST_FIRST[-1])
    return Count(value, low, high, guarantee, seed)


def table_logs(table: Table, sizes: NDArray[np.int64], *, opened: bool = False) -> NDArray[np.float64]:
    """`opened` is for walks that choose a child of the root even if it has a pool."""
    start, log2 = table.layout.program.start or 0, table.log2_sum if opened else table.log2
    return np.array([log2((start, size)) if size else 0.0 for size in sizes.tolist()])


def blank_words(
    sizes: NDArray[np.int64], logs: NDArray[np.float64] | None, size_keys: Keys, keys: Keys
) -> Words:
    """Sizes are drawn evenly, or by their counts if the logarithms of those are given."""
    if logs is None:
        return Words.blank(sizes[size_keys % np.uint64(len(sizes))])
    running = np.cumsum(np.exp2(logs - logs.max()))
    points = (mixed(keys, 3) >> np.uint64(11)) * math.ldexp(running[-1], -53)
    return Words.blank(sizes[np.searchsorted(running[:-1], points, side="right")])
