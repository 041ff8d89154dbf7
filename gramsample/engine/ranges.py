"""All the words of a range of sizes together: their number, and a choice among them."""

import math
from collections.abc import Callable
from random import Random

import numpy as np
from numpy.typing import NDArray

from gramsample.engine import exact
from gramsample.engine.layout import layout_of
from gramsample.engine.rejection import draw_words, too_many_rejections
from gramsample.engine.result import Count, Guarantee
from gramsample.engine.sizes import sizes_with_words
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.program.keys import Keys, mixed
from gramsample.program.model import Program
from gramsample.program.oracle import Oracle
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
    table = Table(layout := layout_of(program, most), program.members).fill()
    sizes, start = [size for size in sizes_with_words(table).tolist() if size >= least], program.start
    if shortcuts and program.unambiguous and start is not None and exact.fits(table):
        values, low = exact.derivations_of(layout, [start])[start], int(layout.low[start])
        total = sum(values[size - low] if size else 1 for size in sizes)
        return Count(total, total, total, "exact", seed)
    counts = [count_size(size, delta / len(sizes)) for size in sizes]
    value, low, high = (sum(getattr(each, end) for each in counts) for end in ("value", "low", "high"))
    guarantee = min((each.guarantee for each in counts), key=_WEAKEST_FIRST.index, default=_WEAKEST_FIRST[-1])
    return Count(value, low, high, guarantee, seed)


def draw_from_range(
    table: Table, oracle: Oracle | None, sizes: NDArray[np.int64], by_words: bool, size_keys: Keys, keys: Keys
) -> Words:
    if by_words:
        return _draw_by_words(table, oracle, sizes, keys)
    words = Words.blank(sizes[size_keys % np.uint64(len(sizes))])
    draw_words(table, oracle, words, keys)
    return words


def _draw_by_words(table: Table, oracle: Oracle | None, sizes: NDArray[np.int64], keys: Keys) -> Words:
    """A size is drawn by the table's values. With an oracle, a walk that is not kept draws its size again."""
    program = table.layout.program
    start = program.start or 0
    logs = np.array([table.log2(table.layout.index((start, size))) if size else 0 for size in sizes.tolist()])
    running = np.cumsum(np.exp2(logs - logs.max()))
    if oracle is None:
        points = (mixed(keys, 3) >> np.uint64(11)) * math.ldexp(running[-1], -53)
        words = Words.blank(sizes[np.searchsorted(running[:-1], points, side="right")])
        draw_words(table, None, words, keys)
        return words
    walker, weight, choices, bounds = Walker(table, oracle), np.ones(1), sizes.tolist(), running.tolist()

    def kept(chance: Random) -> list[int]:
        for _ in range(program.limits.trials):
            word = np.empty(chance.choices(choices, cum_weights=bounds)[0], np.int32)
            if len(word):
                walker.trials((start, len(word)), chance.getrandbits(64), word, weight, False, None)
            if not len(word) or chance.random() < weight[0]:
                return list(word.tolist())
        raise too_many_rejections(program.limits.trials)

    return Words.of(kept(Random(key)) for key in keys.tolist())
