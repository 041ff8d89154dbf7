"""Automata over one shared partition of the alphabet, and a grammar whose terminals are such automata."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa, bits, minimise
from gramsample.automata.patterns.automaton import MARK
from gramsample.grammar.cfg import Rule
from gramsample.limits import Spend

Readings = dict[str, Automaton]
"""For each terminal, the words `u MARK v` such that, at the text `u v`, the lexer can read `u` as it."""


class Atoms:
    """Bit i of a mask is atom i. The last bit is `MARK`."""

    def __init__(self, alphabet: CharSet, dfas: Iterable[Dfa], sets: Iterable[CharSet]) -> None:
        used = (chars for dfa in dfas for row in dfa.edges for chars, _ in row)
        distinct = list(dict.fromkeys([MARK, *used, *sets]))
        self._atoms, masks = charset.partition(distinct, alphabet + MARK)
        self.masks = dict(zip(distinct, masks, strict=True))
        self.mark = self.masks[MARK]
        self.characters = self.mark - 1
        self.any_text = Automaton((((self.characters, 0),),), (True,))

    def automaton(self, dfa: Dfa) -> Automaton:
        edges = tuple(tuple((self.masks[chars], target) for chars, target in row) for row in dfa.edges)
        return minimise(Automaton(edges, dfa.accepting))

    def chars(self, mask: int) -> CharSet:
        return charset.union(*(self._atoms[atom] for atom in bits(mask)))

    def ignoring_mark(self, automaton: Automaton) -> Automaton:
        edges = tuple((*row, (self.mark, state)) for state, row in enumerate(automaton.edges))
        return Automaton(edges, automaton.accepting)

    def marked(self, automaton: Automaton) -> Automaton:
        """Each word, then `MARK`, then any text."""
        last = len(automaton.edges)
        edges = [(*row, (self.mark, last)) if ends else row for row, ends in zip(*automaton, strict=True)]
        marked = Automaton((*edges, ((self.characters, last),)), (False,) * last + (True,))
        return minimise(marked) if last else automaton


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


class Matches(NamedTuple):
    """What each terminal's pattern matches when it has no rivals."""

    in_context: Readings
    alone: dict[str, Automaton]
    atoms: Atoms
    spend: Spend
