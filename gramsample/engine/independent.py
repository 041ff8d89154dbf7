"""Independent words from a table that needs no checkpoints: by a walk, and rejection if it is ambiguous."""

import threading
from functools import cached_property
from random import Random

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.expansions import Expansions
from gramsample.engine.filling import longest
from gramsample.engine.ranges import blank_words, table_logs
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.errors import LimitError
from gramsample.program.keys import Keys
from gramsample.program.words import Words

_PLAIN_SAMPLES = 1024  # A shorter run would not win back the hundredths of a second that expansions take.
_EXPANDED, _EXPANSIONS = 600, 48  # Nodes, and for each: together they about fill a processor's cache.
_VISITED_FROM = 256  # A longer word visits the small nodes in about the same proportions.


class IndependentWords:
    """Safe across threads. With a `ceiling`, a walk is kept with probability W / ceiling; without, always."""

    def __init__(
        self, table: Table, sizes: NDArray[np.int64], by_words: bool, *, ceiling: float | None = None
    ) -> None:
        self._table, self._sizes, self._local = table, sizes, threading.local()
        self._rejects, self._ceiling = ceiling is not None, ceiling or 1.0
        self._logs = table_logs(table, sizes, opened=self._rejects) if by_words else None
        self._start = table.layout.program.start or 0

    def epoch_end(self, sample: int) -> int | None:
        return _PLAIN_SAMPLES if sample < _PLAIN_SAMPLES and not self._rejects else None

    def draw(self, sample: int, size_keys: Keys, keys: Keys) -> Words:
        if self._rejects and self._logs is not None:
            return self._draw_by_words(self._logs, keys)
        words = blank_words(self._sizes, self._logs, size_keys, keys)
        if sample >= _PLAIN_SAMPLES and not self._rejects:
            self._expansions.draw(self._start, words, keys)
        elif not self._walker().draw(
            self._start, words, keys, self._table.layout.program.limits.trials, self._ceiling
        ):
            raise self._too_many_rejections()
        return words

    @cached_property
    def _expansions(self) -> Expansions:
        table, layout = self._table, self._table.layout
        sizes = [size for size in self._sizes.tolist() if 0 < size <= _VISITED_FROM]
        visits = np.zeros(layout.node_count)
        for size in filter(None, sizes or [longest(table, self._start, _VISITED_FROM)]):
            visits[layout.index((self._start, size))] = 1
        table.push_down(visits, layout.size + 1)
        visited = np.flatnonzero(visits)
        indexes = visited[np.argsort(-visits[visited], kind="stable")[:_EXPANDED]]
        return Expansions(table, layout.nodes(indexes), _EXPANSIONS)

    def _draw_by_words(self, logs: NDArray[np.float64], keys: Keys) -> Words:
        """A size is drawn by the table's values, and a walk that is not kept draws its size again."""
        walker = self._walker()
        sizes, bounds = self._sizes.tolist(), np.cumsum(np.exp2(logs - logs.max())).tolist()

        def kept(chance: Random) -> list[int]:
            for _ in range(self._table.layout.program.limits.trials):
                word = np.empty(chance.choices(sizes, cum_weights=bounds)[0], np.int32)
                start = np.array([[self._start, len(word)]], np.int32)
                weight = walker.trials(start, chance.getrandbits(64), word)[0] if len(word) else 1
                if chance.random() * self._ceiling < weight:
                    return list(word.tolist())
            raise self._too_many_rejections()

        return Words.of(kept(Random(key)) for key in keys.tolist())

    def _walker(self) -> Walker:
        if not hasattr(self._local, "walker"):
            layout = self._table.layout
            oracle = layout.program.oracle(layout.program, layout.size) if self._rejects else None
            self._local.walker = Walker(self._table, oracle)
        walker: Walker = self._local.walker
        return walker

    def _too_many_rejections(self) -> LimitError:
        budget = self._table.layout.program.limits.trials
        other_way = "use --method fpras, or " if self._ceiling == 1 else ""
        return LimitError(
            f"drawing one sample took {budget:,} attempts without success, which is the limit "
            f"trials={budget:,}; {other_way}raise the limit with --limit trials={4 * budget}"
        )
