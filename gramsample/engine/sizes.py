"""Which sizes to sample: those in the range asked for that have words."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.table import Table
from gramsample.errors import LimitError, NoWordError, NoWordOfSizeError, OptionError, check_integer
from gramsample.program.model import UNBOUNDED, Program

DEFAULT_WIDTH = 50  # Room for nested structure, in texts that still fit a few lines.
NO_WORD = "there is no word of any size"


@dataclass(frozen=True)
class SizeRange:
    """Inclusive. Without an upper end it runs to 50 past the lower one, or past the shortest word."""

    least: int = 0
    most: int | None = None
    by_words: bool = False
    """Whether a size is drawn in proportion to its words, and not evenly."""

    @classmethod
    def of(cls, size: int | None, min_size: int | None, max_size: int | None) -> "SizeRange":
        for name, value in ("size", size), ("min_size", min_size), ("max_size", max_size):
            if value is not None:
                check_integer(name, value)
        if size is not None:
            if min_size is not None or max_size is not None:
                raise OptionError(f"size={size} cannot go with min_size or max_size; give a size or a range")
            return cls(size, size)
        if min_size is not None and max_size is not None and min_size > max_size:
            raise OptionError(f"min_size={min_size} is above max_size={max_size}; swap them")
        return cls(min_size or 0, max_size)

    def top(self, program: Program) -> int:
        """The upper end, or the longest word if that is shorter."""
        if program.start is None:
            return 0
        shortest = 0 if program.has_empty_word else int(program.shortest[program.start])
        most = max(self.least, shortest) + DEFAULT_WIDTH if self.most is None else self.most
        longest = int(program.longest[program.start])
        return most if longest == UNBOUNDED else min(most, longest)

    def last(self, program: Program) -> int | None:
        """The largest size that may have words, with no default width; None if there is no end to them."""
        longest = 0 if program.start is None else int(program.longest[program.start])
        if longest == UNBOUNDED:
            return self.most
        return longest if self.most is None else min(self.most, longest)

    def leaves_out_words(self, program: Program) -> bool:
        if program.start is None:
            return program.has_empty_word and self.least > 0
        shortest = 0 if program.has_empty_word else program.shortest[program.start]
        return bool(shortest < self.least or self.last(program) != SizeRange().last(program))

    def with_words(self, table: Table) -> NDArray[np.int64]:
        """The sizes in the range, given a table filled up to `top`. It is an error if there are none."""
        sizes = sizes_with_words(table)
        if len(sizes) and sizes[-1] >= self.least:
            return sizes[sizes >= self.least]
        most = table.layout.size if self.most is None else self.most
        asked = f"size {self.least}" if most <= self.least else f"sizes {self.least}..{most}"
        nearest = [*sizes[-1:], *_next_size(table.layout.program, table.layout.size)]
        if not nearest:
            raise NoWordError(NO_WORD)
        listed = " and ".join(map(str, nearest))
        remedy = f"sizes with words are {listed}" if len(nearest) > 1 else f"size with words is {listed}"
        raise NoWordOfSizeError(f"there is no word of {asked}; the nearest {remedy}")


def sizes_with_words(table: Table) -> NDArray[np.int64]:
    layout, program = table.layout, table.layout.program
    sizes = np.zeros(0, np.int64)
    if program.start is not None:
        sizes = np.flatnonzero(np.isfinite(table.logs(program.start))) + layout.low[program.start]
    return np.concatenate([np.zeros(int(program.has_empty_word), np.int64), sizes])


def _next_size(program: Program, size: int) -> list[int]:
    """The least size above this one that has words, if there is one within the limits."""
    if program.start is None or program.longest[program.start] <= size:
        return []
    if program.shortest[program.start] > size:
        return [int(program.shortest[program.start])]
    reach = 16
    while True:
        try:
            table = count_table(layout_of(program, size + reach))
        except LimitError:
            return []
        sizes = sizes_with_words(table)
        if sizes[-1] > size:
            return [int(sizes[sizes > size][0])]
        reach *= 4
