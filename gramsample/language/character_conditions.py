"""In char unit, a condition on a text is an automaton over letters, which must tell its characters apart."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa, minimise
from gramsample.automata.patterns.automaton import PatternNfa, nfa_of
from gramsample.automata.patterns.syntax import Pattern
from gramsample.conditions.model import (
    Bounds,
    Condition,
    Every,
    Fits,
    Formula,
    Length,
    Matches,
    Names,
    atoms_of,
    mapped,
)
from gramsample.conditions.monitors import Measured, Reads
from gramsample.conditions.restriction import Stage
from gramsample.conditions.texts import dfa_of, fitting
from gramsample.errors import LimitError
from gramsample.graphs import reachable
from gramsample.text.model import Grammar, uses_of

_Automata = Mapping[Formula, Dfa | PatternNfa]


class CharacterConditions:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._automata = [self._automata_of(condition) for condition in grammar.where]

    def sets(self) -> Iterator[CharSet]:
        """Those that no letter may straddle."""
        for condition, options in zip(self._grammar.where, self._automata, strict=True):
            for automaton in (each for automata in options for each in automata.values()):
                yield from (chars for row in automaton.edges for chars, _ in row)
            for atom, _ in atoms_of(condition.formula):
                yield from (
                    (charset.of(item.text or "") for item in atom.items) if isinstance(atom, Fits) else ()
                )

    def stages(self, letters: Sequence[CharSet]) -> list[Stage]:
        @cache
        def mask_of(chars: CharSet) -> int:
            return sum(charset.contains(chars, own[0][0]) << at for at, own in enumerate(letters))

        def over_letters(automata: _Automata, atom: Formula) -> Formula:
            if isinstance(atom, Fits):
                masks = [mask_of(charset.of(item.text or "")) for item in atom.items]
                matching = [
                    sum((mask >> letter & 1) << at for at, mask in enumerate(masks))
                    for letter in range(len(letters))
                ]
                return Reads(fitting(atom, matching, self._grammar.limits))
            if isinstance(atom, Every) and isinstance(atom.test, Length):
                return _length(atom.names, atom.test.bounds)
            if (own := automata.get(atom)) is None:
                return atom
            edges = tuple(
                tuple((mask, to) for chars, to in row if (mask := mask_of(chars))) for row in own.edges
            )
            automaton, names = (
                Automaton(edges, own.accepting),
                atom.names if isinstance(atom, Every) else None,
            )
            return (
                Reads(minimise(automaton), True, names)
                if isinstance(own, Dfa)
                else Reads(automaton, False, names)
            )

        return [
            Stage(text, *(mapped(formula, partial(over_letters, automata)) for automata in options))
            for (text, formula), options in zip(self._grammar.where, self._automata, strict=True)
        ]

    def _automata_of(self, condition: Condition) -> list[_Automata]:
        """With DFAs where they are within reach, and then perhaps with NFAs that are much smaller."""
        grammar, first, second = self._grammar, dict[Formula, Dfa | PatternNfa](), dict[Formula, PatternNfa]()
        negated = {atom for atom, positive in atoms_of(condition.formula) if not positive}
        for atom, _ in atoms_of(condition.formula):
            test = (
                atom.pattern if isinstance(atom, Matches) else atom.test if isinstance(atom, Every) else None
            )
            if test is None or isinstance(test, Length):
                continue
            is_nested = isinstance(atom, Every) and self._is_nested(atom.names)
            nfa = None
            if isinstance(test, Pattern) and atom not in negated and not is_nested:
                nfa = nfa_of(test, grammar.alphabet, grammar.limits)
            try:
                first[atom] = dfa_of(test, grammar.alphabet, grammar.limits)
            except LimitError:
                if nfa is None:
                    cause = " under `not`" if atom in negated else " for nodes that nest" if is_nested else ""
                    raise too_many_states(grammar, condition.text, cause) from None
                first[atom] = nfa
            if nfa and 2 * len(nfa.edges) < len(first[atom].edges):
                second[atom] = nfa
        return [first, first | second] if second else [first]

    def _is_nested(self, names: Names) -> bool:
        productions = self._grammar.productions
        uses, heads = (
            uses_of(productions),
            {each.head for each in productions if each.own_name and each.rule in names},
        )
        return not heads.isdisjoint(reachable(uses.get, (part for head in heads for part in uses[head])))


def too_many_states(grammar: Grammar, condition: str, cause: str = "") -> LimitError:
    states = grammar.limits.states
    return LimitError(
        f"{grammar.name}: the condition {condition} needs a deterministic automaton{cause}, which is past "
        f"the limit states={states:,}; use smaller numbers or shorter texts, or raise it with "
        f"--limit states={10 * states}"
    )


def _length(names: Names, bounds: Bounds) -> Measured:
    """A measure is the length up to the last letter outside a gap, and the whole length."""
    most = bounds.steps[-1]

    def joined(left: tuple[int, int], right: tuple[int, int]) -> tuple[int, int]:
        return min(left[1] + right[0], most) if right[0] else left[0], min(left[1] + right[1], most)

    return Measured(
        names, (0, 0), lambda letter: (1, 1), joined, lambda own: own[0] in bounds, lambda own: (0, own[1])
    )
