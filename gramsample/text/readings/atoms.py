"""Automata over one shared partition of the alphabet."""

from collections.abc import Iterable

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa, bits, minimise
from gramsample.automata.patterns.automaton import MARK
from gramsample.automata.regular import intersection
from gramsample.limits import Spend

NOTHING = Automaton((), ())


class Atoms:
    """Bit i of a mask is atom i. The last bit is `MARK`."""

    def __init__(self, alphabet: CharSet, dfas: Iterable[Dfa], sets: Iterable[CharSet]) -> None:
        used = (chars for dfa in dfas for row in dfa.edges for chars, _ in row)
        distinct = list(dict.fromkeys([MARK, *used, *sets]))
        self._atoms, masks = charset.partition(distinct, alphabet + MARK)
        self.masks = dict(zip(distinct, masks, strict=True))
        self.mark = self.masks[MARK]
        self.characters = self.mark - 1
        self._bits: dict[str, int] = {}
        self.any_text = Automaton((((self.characters, 0),),), (True,))

    def automaton(self, dfa: Dfa) -> Automaton:
        edges = tuple(tuple((self.masks[chars], target) for chars, target in row) for row in dfa.edges)
        return minimise(Automaton(edges, dfa.accepting))

    def chars(self, mask: int) -> CharSet:
        return charset.union(*(self._atoms[atom] for atom in bits(mask)))

    def example(self, mask: int) -> int:
        """The code of one of the characters."""
        return self._atoms[(mask & -mask).bit_length() - 1][0][0]

    def bit(self, char: str) -> int:
        """0 for a character outside the alphabet."""
        if char not in self._bits:
            code = ord(char)
            self._bits[char] = sum(
                1 << at for at, atom in enumerate(self._atoms) if charset.contains(atom, code)
            )
        return self._bits[char]

    def ignoring_mark(self, automaton: Automaton) -> Automaton:
        edges = tuple((*row, (self.mark, state)) for state, row in enumerate(automaton.edges))
        return Automaton(edges, automaton.accepting)

    def within(self, reading: Automaton, rest: Automaton, spend: Spend) -> Automaton:
        """The words of a reading that are in `rest`, but for their mark."""
        return reading if rest == self.any_text else intersection(reading, self.ignoring_mark(rest), spend)

    def beginning_with(self, mask: int, or_empty: bool) -> Automaton:
        """The texts that begin with one of these characters."""
        edges = ((mask, 1),) if mask else (), ((self.characters, 1),)
        return minimise(Automaton(edges, (or_empty, True)))

    def marked(self, automaton: Automaton) -> Automaton:
        """Each word, then `MARK`, then any text."""
        last = len(automaton.edges)
        edges = [(*row, (self.mark, last)) if ends else row for row, ends in zip(*automaton, strict=True)]
        marked = Automaton((*edges, ((self.characters, last),)), (False,) * last + (True,))
        return minimise(marked) if last else automaton
