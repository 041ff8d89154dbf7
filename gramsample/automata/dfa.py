"""A deterministic automaton over ranges of code points."""

from collections.abc import Sequence
from dataclasses import dataclass

from gramsample.automata.charset import CharSet, contains, union
from gramsample.automata.minimal import Automaton, bits, minimise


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
        sets = {mask: union(*(atoms[atom] for atom in bits(mask))) for mask in masks}
        return cls(tuple(tuple((sets[mask], target) for mask, target in row) for row in edges), accepting)

    def first_chars(self) -> CharSet:
        return union(*(chars for edges in self.edges[:1] for chars, _ in edges))

    def edge(self, state: int, char: str) -> tuple[CharSet, int] | None:
        return next((edge for edge in self.edges[state] if contains(edge[0], ord(char))), None)
