"""Minimal deterministic automata: an `Automaton` reads bit masks of letters, and a `Dfa` characters.

The method is Hopcroft's partition refinement, splitting on all letters at once. The result is
canonical: automata of one language come out equal.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar

from gramsample.automata.charset import CharSet, contains, intersection, union
from gramsample.graphs import reachable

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
    edges, accepting = automaton
    sources: list[list[tuple[int, int]]] = [[] for _ in edges]
    for state, row in enumerate(edges):
        for mask, target in row:
            sources[target].append((mask, state))
    final = {state for state, accepts in enumerate(accepting) if accepts}
    live = set(reachable(lambda state: [source for _, source in sources[state]], final))
    if 0 not in live:
        return Automaton((), ())
    block_of = _equivalence([final, live - final], sources)
    example = {block: state for state, block in block_of.items()}

    def moves(block: int) -> list[tuple[int, int]]:
        row = [(mask, block_of[target]) for mask, target in edges[example[block]] if target in live]
        return sorted(row, key=lambda edge: edge[0] & -edge[0])

    return explore(block_of[0], moves, lambda block: accepting[example[block]])


def _equivalence(blocks: list[set[int]], sources: list[list[tuple[int, int]]]) -> dict[int, int]:
    block_of = {state: index for index, block in enumerate(blocks) for state in block}
    pending = set(range(len(blocks)))
    while pending:
        into: defaultdict[int, int] = defaultdict(int)
        for state in blocks[pending.pop()]:
            for mask, source in sources[state]:
                into[source] |= mask
        touched: defaultdict[int, defaultdict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for source, mask in into.items():
            touched[block_of[source]][mask].add(source)
        for index, groups in touched.items():
            pieces = [index]
            for group in groups.values():
                if len(group) < len(blocks[index]):
                    blocks[index] -= group
                    block_of.update(dict.fromkeys(group, len(blocks)))
                    pieces.append(len(blocks))
                    blocks.append(group)
            if index not in pending:
                pieces.remove(max(pieces, key=lambda piece: len(blocks[piece])))
            pending.update(pieces)
    return block_of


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
