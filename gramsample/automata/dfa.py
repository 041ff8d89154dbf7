"""A deterministic automaton over ranges of code points."""

from dataclasses import dataclass

from gramsample.automata.charset import CharSet, contains, union


@dataclass(frozen=True)
class Dfa:
    """State 0 is the start, and every state can reach an accepting one. No states means no words."""

    edges: tuple[tuple[tuple[CharSet, int], ...], ...]
    """For each state, its (characters, target) pairs: disjoint sets, and one pair for each target."""
    accepting: tuple[bool, ...]

    def first_chars(self) -> CharSet:
        return union(*(chars for edges in self.edges[:1] for chars, _ in edges))

    def edge(self, state: int, char: str) -> tuple[CharSet, int] | None:
        return next((edge for edge in self.edges[state] if contains(edge[0], ord(char))), None)
