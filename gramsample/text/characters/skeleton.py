"""A grammar whose terminals are automata."""

from dataclasses import dataclass, field

from gramsample.automata.dfa import Automaton
from gramsample.grammar.cfg import Rule


@dataclass
class Skeleton:
    """A grammar under construction. A symbol has rules, or texts, or neither and so no words."""

    names: list[str] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    texts: dict[int, Automaton] = field(default_factory=dict)
    start: int = 0

    def fresh(self, name: str) -> int:
        self.names.append(name)
        return len(self.names) - 1
