"""Minimal deterministic automata: an `Automaton` reads bit masks of letters, and a `Dfa` characters.

The minimal one is canonical: automata of one language come out equal.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar

from gramsample.automata.charset import CharSet, contains, intersection, union
from gramsample.automata.minimal import minimised

State = TypeVar("State", bound=Hashable)

_within = lru_cache(maxsize=1024)(intersection)  # Thousands of keywords share a few dozen sets.
_joined = lru_cache(maxsize=1024)(union)  # Many automata have the hundreds of ranges of a Unicode class.


class Automaton(NamedTuple):
    """State 0 is the start. No states means no words."""

    edges: tuple[tuple[tuple[int, int], ...], ...]
    """For each state, its (mask, target) pairs: disjoint masks, and one pair for each target."""
    accepting: tuple[bool, ...]


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def refine(whole: int, masks: Iterable[int]) -> list[int]:
    """The coarsest parts of `whole` that no mask cuts."""
    parts = {whole & -whole: whole} if whole else {}
    for mask in masks:
        for part in [part for part in parts.values() if 0 != part & mask != part]:
            for piece in (part & mask, part & ~mask):
                parts[piece & -piece] = piece
    return [parts[lowest] for lowest in sorted(parts)]


def explore(
    start: State, moves: Callable[[State], Iterable[tuple[int, State]]], accepts: Callable[[State], bool]
) -> Automaton:
    """The states that `moves` reaches, numbered in the order in which they are found."""
    states, numbers, edges = [start], {start: 0}, []
    for state in states:
        masks: dict[int, int] = {}
        for mask, target in moves(state):
            number = numbers.setdefault(target, len(states))
            if number == len(states):
                states.append(target)
            masks[number] = masks.get(number, 0) | mask
        edges.append(tuple([(mask, number) for number, mask in masks.items()]))
    return Automaton(tuple(edges), tuple(map(accepts, states)))


def minimise(automaton: Automaton) -> Automaton:
    """The smallest automaton of the same words in which every state can reach an accepting one."""
    return Automaton(*minimised(automaton))


@dataclass(frozen=True)
class Dfa:
    """State 0 is the start, and every state can reach an accepting one. No states means no words."""

    edges: tuple[tuple[tuple[CharSet, int], ...], ...]
    """For each state, its (characters, target) pairs: disjoint sets, and one pair for each target."""
    accepting: tuple[bool, ...]

    @classmethod
    def of(cls, automaton: Automaton, atoms: Sequence[CharSet]) -> "Dfa":
        """The minimal one. Bit i of a mask stands for atom i."""
        edges, accepting = minimise(automaton)
        masks = {mask for row in edges for mask, _ in row}
        sets = {mask: _joined(*(atoms[atom] for atom in bits(mask))) for mask in masks}
        return cls(tuple(tuple((sets[mask], target) for mask, target in row) for row in edges), accepting)

    @classmethod
    def of_sets(cls, sets: Sequence[CharSet], alphabet: CharSet) -> "Dfa":
        """The texts that have one character of each set in turn."""
        within = [_within(chars, alphabet) for chars in sets]
        edges = [((chars, index),) for index, chars in enumerate(within, 1)]
        return cls((*edges, ()), (False,) * len(sets) + (True,)) if all(within) else cls((), ())

    @cached_property
    def only_path(self) -> list[CharSet] | None:
        """The set for each character, if the automaton has no branch and no loop."""
        if not self.edges or any(
            len(row) + ends != 1 for row, ends in zip(self.edges, self.accepting, strict=True)
        ):
            return None
        state, sets = 0, []
        while not self.accepting[state]:
            ((chars, state),) = self.edges[state]
            sets.append(chars)
        return sets

    def first_chars(self) -> CharSet:
        return union(*(chars for edges in self.edges[:1] for chars, _ in edges))

    def edge(self, state: int, char: str) -> tuple[CharSet, int] | None:
        return next((edge for edge in self.edges[state] if contains(edge[0], ord(char))), None)
