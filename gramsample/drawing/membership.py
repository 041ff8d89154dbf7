"""Whether a word belongs to a program, and how it is derived, for words of any length."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gramsample.program.model import UNIT, Program
from gramsample.program.oracle import Oracle


class Part(NamedTuple):
    """A node of a derivation: a symbol, and the letters that it derives."""

    symbol: int
    begin: int
    end: int


class Membership:
    """For one thread."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._size = 0
        self._oracle: Oracle

    def accepts(self, word: Sequence[int]) -> bool:
        program = self._program
        if not word or program.start is None:
            return not word and program.has_empty_word
        if len(word) > self._size:
            self._size = len(word) + len(word) // 4 + 2
            self._oracle = program.oracle(program, self._size)
        return self._oracle.accepts(program.start, np.array(word, np.int32))

    def parts(self, word: Sequence[int]) -> list[Part]:
        """The nodes of one derivation, each before those below it; none if there is no derivation."""
        start, rules = self._program.start, self._program.rules
        if not word or start is None or not self.accepts(word):
            return []
        parts, pending = [], [Part(start, 0, len(word))]
        while pending:
            symbol, begin, end = part = pending.pop()
            parts.append(part)
            if symbol >= len(self._program.members):
                rule, split = self._oracle.children(symbol, begin, end - begin)[0]
                if rules.right[rule] != UNIT:
                    pending.append(Part(int(rules.right[rule]), begin + split, end))
                pending.append(Part(int(rules.left[rule]), begin, begin + split))
        return parts
