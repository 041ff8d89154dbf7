"""Which word of the target's source to try next, and in which inputs: those that reach its line.

It does for Python source what a table of recent comparisons does for AFL++ and libFuzzer.
"""

from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate
from math import sqrt
from random import Random
from typing import Generic, TypeVar

from gramsample.fuzzing.constants import Constants
from gramsample.fuzzing.outcome import Edges
from gramsample.fuzzing.tracing import line_of
from gramsample.mutation.spellings import Phrase

Entry = TypeVar("Entry")

_FIRST_TRIES = (
    4  # About as many places as a short input has for a word. A line's weight falls fast after them.
)


@dataclass
class Line(Generic[Entry]):
    phrases: list[Phrase]
    is_test: bool
    entries: list[Entry] = field(default_factory=list)
    """The kept inputs that reach it."""
    exits: int = 0
    tries: int = 0
    finds: int = 0

    @property
    def weight(self) -> float:
        if self.is_test and self.exits > 1:
            return 0
        # A table gets more tries than one word does, but not in proportion, as many lines name the same.
        return (1 + self.finds) / (_FIRST_TRIES + self.tries / sqrt(len(self.phrases))) ** 2

    def next_phrase(self) -> Phrase:
        self.tries += 1
        return self.phrases[self.tries % len(self.phrases)]


class Comparisons(Generic[Entry]):
    def __init__(self, random: Random) -> None:
        self._random, self._constants = random, cache(Constants)
        self._lines: dict[tuple[str, int], Line[Entry]] = {}
        self._open: list[Line[Entry]] = []
        self._shares: list[float] = []

    def add(self, entry: Entry, edges: Edges, found: Edges) -> None:
        for file in sorted(edges):
            constants = self._constants(file)
            for number in sorted(constants.by_line.keys() & set(map(line_of, edges[file]))):
                if (file, number) not in self._lines:
                    phrases = self._random.sample(constants.by_line[number], len(constants.by_line[number]))
                    self._lines[file, number] = Line(phrases, number in constants.tests)
                    self._open.append(self._lines[file, number])
                self._lines[file, number].entries.append(entry)
            for number in map(line_of, found.get(file, ())):
                if line := self._lines.get((file, number)):
                    line.exits += 1

    def weigh(self) -> None:
        """Before each round of choices."""
        self._open = [line for line in self._open if line.weight]
        self._shares = list(accumulate(line.weight for line in self._open))

    def choice(self) -> Line[Entry] | None:
        return self._random.choices(self._open, cum_weights=self._shares)[0] if self._open else None
