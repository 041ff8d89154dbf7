"""A context-free grammar over numbered letters: what is left of a grammar once text is set aside.

Symbols are integers, and the letters come first. Empty rules, unit cycles, repeated rules and
dead or unreachable symbols are all allowed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple


class Letter(NamedTuple):
    """A terminal in token unit; in char unit, a set of characters that no rule tells apart."""

    members: int = 1
    """How many distinct words the letter stands for."""
    weight: float = 1.0
    """The user's weight for each member. It bears on sampling only."""


class Rule(NamedTuple):
    head: int
    body: tuple[int, ...]
    source: int = -1
    """The index of the `Grammar` production behind it, or -1."""


@dataclass(frozen=True, eq=False)
class Cfg:
    letters: tuple[Letter, ...]
    names: tuple[str, ...]
    """For every symbol, its name in the `Grammar`, or a description if it has none there."""
    rules: tuple[Rule, ...]
    start: int
    """Never a letter."""
    weights: Mapping[int, float] = field(default_factory=dict)
    """The user's weights for productions, by `Rule.source`. They bear on sampling only."""

    def rules_by_head(self) -> list[list[Rule]]:
        grouped: list[list[Rule]] = [[] for _ in self.names]
        for rule in self.rules:
            grouped[rule.head].append(rule)
        return grouped

    def users(self) -> list[list[int]]:
        """For each symbol, the heads of the rules that have it in their bodies."""
        users: list[list[int]] = [[] for _ in self.names]
        for head, body, _ in self.rules:
            for symbol in body:
                users[symbol].append(head)
        return users

    def letter_weights(self) -> list[float]:
        """What each letter weighs in a sampler's table. One of weight 0 must be in no rule."""
        return [letter.members * (letter.weight or 1.0) for letter in self.letters]

    def rule_weights(self) -> list[float]:
        return [self.weights.get(rule.source, 1.0) for rule in self.rules]

    def without_weightless(self) -> "Cfg":
        """Without the rules of weight 0, and those that use a letter of weight 0."""
        banned = {symbol for symbol, letter in enumerate(self.letters) if not letter.weight}
        kept = (
            rule for rule in self.rules if banned.isdisjoint(rule.body) and self.weights.get(rule.source, 1)
        )
        weights = {source: weight for source, weight in self.weights.items() if weight}
        return replace(self, rules=tuple(kept), weights=weights)
