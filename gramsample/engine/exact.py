"""The number of derivations of a node, in whole numbers: its words, if the program is unambiguous."""

import math
from collections.abc import Sequence
from operator import mul

import numpy as np

from gramsample import progress
from gramsample.engine.intervals import Estimate
from gramsample.engine.layout import NEAR, Layout, Node
from gramsample.engine.table import FAR_TOLERANCE, Table
from gramsample.program.model import UNIT

_DIGIT_BITS = 30  # The digits of Python's integers.
_DIGIT_PRODUCTS_A_STEP = 30  # Besides its products of digits, each step of the table costs about this many.


def fits(table: Table) -> bool:
    """Whether whole numbers take a tolerable time and memory, as judged from the rounded table."""
    layout, program = table.layout, table.layout.program
    if not program.ordered:
        return True
    if _DIGIT_PRODUCTS_A_STEP * layout.steps > program.limits.steps / 5:
        return False
    logs = table.logs()
    digits = np.where(np.isfinite(logs), logs / _DIGIT_BITS + 1, 0)
    totals = np.bincount(layout.symbols, digits, len(layout.low))
    binary = program.rules.right != UNIT
    products = totals[program.rules.left[binary]] * totals[program.rules.right[binary]]
    widths = layout.high - layout.low
    both_vary = np.minimum(widths[program.rules.left[binary]], widths[program.rules.right[binary]])
    # Of all pairs of long parts only the shorter ones fit together: a sixth of the work.
    work = np.where(both_vary > layout.size // 2, products / 6, products).sum()
    work += _DIGIT_PRODUCTS_A_STEP * layout.steps
    return bool(work <= program.limits.steps / 5 and 4 * digits.sum() <= program.limits.memory / 4)


def rounding_bounds(table: Table, root: Node) -> Estimate:
    """The rounded table's value, and bounds on what rounding can have done to it."""
    layout = table.layout
    # A derivation has under 2n binary nodes and letters, each under a chain of unit rules. Each node is
    # a sum of positive terms over rules, and a binary one over splits too, of which the far ones may
    # have come from an FFT.
    size, rules = layout.size, int(np.diff(layout.program.rules.first).max())
    roundings = 2 * size * (len(layout.low) * (rules + 4) + size)
    by_fft = size // NEAR * FAR_TOLERANCE if len(layout.long_rules) else 0
    radius = (roundings * 2.0**-52 + by_fft) / math.log(2)
    value = table.log2(root)
    return Estimate(value, value - radius, value + radius)


def derivations(layout: Layout, root: Node) -> int:
    return derivations_of(layout, [root[0]])[root[0]][root[1] - int(layout.low[root[0]])]


def derivations_of(layout: Layout, wanted: Sequence[int]) -> list[list[int]]:
    """For each of the wanted symbols, by its number, the derivations at each length from its least."""
    program = layout.program
    rules = program.rules.by_symbol()
    low: list[int] = layout.low.tolist()
    high: list[int] = layout.high.tolist()
    values = [[members] for members in program.members] + [[] for _ in rules[len(program.members) :]]
    # Values are dropped once every parent is done; a long chain would otherwise take quadratic memory.
    parts = np.concatenate(
        [program.rules.left, program.rules.right[program.rules.right != UNIT], np.array(wanted, np.int32)]
    )
    parents = np.bincount(parts, minlength=len(rules)).tolist()
    nodes = layout.nodes(layout.in_order(layout.symbols >= len(program.members)))
    # Numbers, and the splits to multiply, both grow with the length.
    power = 1 if not program.ordered else 2 if layout.has_few_splits else 3.5
    with progress.task("Counting", "a smaller size") as update:
        for done, (symbol, length) in enumerate(nodes):
            total = 0
            for left, right in rules[symbol]:
                if right == UNIT:
                    if low[left] <= length <= high[left]:
                        total += values[left][length - low[left]]
                    continue
                least, most = max(low[left], length - high[right]), min(high[left], length - low[right])
                if least <= most:
                    lefts = values[left][least - low[left] : most - low[left] + 1]
                    rights = values[right][length - most - low[right] : length - least - low[right] + 1]
                    total += sum(map(mul, lefts, reversed(rights)))
            values[symbol].append(total)
            if length == high[symbol]:
                for part in (part for rule in rules[symbol] for part in rule if part != UNIT):
                    parents[part] -= 1
                    if not parents[part] and high[part] - low[part] < len(values[part]):
                        values[part] = []
            if not done % 256:
                update((done / len(nodes)) ** power)
    return values
