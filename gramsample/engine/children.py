"""The children of a program's nodes that have words, one by one."""

from collections.abc import Iterator

import numpy as np

from gramsample.engine.layout import Node
from gramsample.engine.table import Table
from gramsample.program.model import UNIT

Word = tuple[int, ...]


class Children:
    def __init__(self, table: Table) -> None:
        layout = table.layout
        self._rules, self._has_words = layout.program.rules, np.isfinite(table.logs())
        self._low, self._high, self._base = layout.low.tolist(), layout.high.tolist(), layout.base.tolist()
        self.splits = 0
        """How many have been looked at."""

    def of(self, node: Node) -> Iterator[tuple[Node, ...]]:
        """Each child as its one or two parts: by rule, and then by the length of the first part."""
        symbol, length = node
        rules, low, high, base = self._rules, self._low, self._high, self._base
        span = slice(rules.first[symbol], rules.first[symbol + 1])
        for left, right in zip(rules.left[span].tolist(), rules.right[span].tolist(), strict=True):
            if right == UNIT:
                if low[left] <= length <= high[left] and self._has_words[base[left] + length]:
                    yield ((left, length),)
                continue
            splits = range(max(low[left], length - high[right]), min(high[left], length - low[right]) + 1)
            self.splits += len(splits)
            for split in splits:
                if self._has_words[base[left] + split] and self._has_words[base[right] + length - split]:
                    yield (left, split), (right, length - split)
