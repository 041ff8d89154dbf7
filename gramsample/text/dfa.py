"""A deterministic automaton over ranges of code points."""

from dataclasses import dataclass

CharSet = tuple[tuple[int, int], ...]
"""Sorted, disjoint, non-adjacent, inclusive ranges of code points."""


@dataclass(frozen=True)
class Dfa:
    """State 0 is the start, and every state can reach an accepting one. No states means no words."""

    edges: tuple[tuple[tuple[CharSet, int], ...], ...]
    """For each state, its (characters, target) pairs: disjoint sets, and one pair for each target."""
    accepting: tuple[bool, ...]
