"""The contexts of Lark's contextual lexer: the terminals that each state of its LALR parser expects."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.states import LalrTable
from gramsample.grammar.lr_table import END_OF_WORD
from gramsample.program.words import Words

LOST = 0  # The context from the first letter on that the parser refuses. It holds every terminal.


class Contexts:
    def __init__(self, own: LarkParser, letters: Sequence[str], numbers: Mapping[str, int]) -> None:
        """`numbers` gives the number of each terminal that has a pattern."""
        table = own.table()
        assert table
        self._table, self._letters = table, letters
        always = {numbers[name] for name in own.always_accepted if name in numbers}
        found: dict[int, int] = {}
        self.by_state = []
        for moves, reductions in zip(table.moves, table.reductions, strict=True):
            present = always.union([numbers[name] for name in (*moves, *reductions) if name in numbers])
            self.by_state.append(found.setdefault(sum([1 << number for number in present]), len(found) + 1))
        self.present = [(1 << len(numbers)) - 1, *found]
        """For each context, the bit set of its terminals."""

    @cached_property
    def _kernel(self) -> LalrTable:
        table, letters = self._table, self._letters
        heads = dict.fromkeys(head for head, _ in table.productions)
        columns = {name: index for index, name in enumerate([*letters, END_OF_WORD, *heads])}
        actions = np.zeros((len(table.moves), len(letters) + 1 + len(heads)), np.int32)
        for row, moves, reductions in zip(actions, table.moves, table.reductions, strict=True):
            known = {columns[name]: target + 1 for name, target in moves.items() if name in columns}
            known |= {columns[name]: -rule - 1 for name, rule in reductions.items() if name in columns}
            row[list(known)] = list(known.values())
        # Several letters may be one terminal to the lexer.
        actions[:, : len(letters)] = actions[:, [columns[name] for name in letters]]
        return LalrTable(
            actions,
            np.array([(columns[head], len(body)) for head, body in table.productions], np.int32),
            np.array(list(table.starts.values()), np.int32),
            np.array(self.by_state, np.int32),
            end=len(letters),
            lost=LOST,
        )

    def of(self, words: Words) -> NDArray[np.int32]:
        return self._kernel.run(words.letters, words.bounds)

    def expecting(self, letter: int) -> list[int]:
        """The contexts in which the parser takes a letter."""
        name, rows = (
            self._letters[letter],
            zip(self.by_state, self._table.moves, self._table.reductions, strict=True),
        )
        return sorted({context for context, moves, reductions in rows if name in moves or name in reductions})
