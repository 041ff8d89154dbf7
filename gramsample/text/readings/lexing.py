"""The readings of a lexer's slots, within the alphabet and the user's pools. Each is made on first use.

A reading depends on the character before the token if a pattern looks behind.
"""

from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import chain
from typing import Any

from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa, refine
from gramsample.automata.patterns.automaton import compile_pattern, in_context
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.regular import intersection, union
from gramsample.errors import GramsampleError, LimitError, SourceError
from gramsample.limits import Spend
from gramsample.text.lexer import Lexer, Slot
from gramsample.text.model import Grammar
from gramsample.text.readings.atoms import NOTHING, Atoms
from gramsample.text.readings.matches import Doubt, Matches, no_automaton

_LABEL_WIDTH = 60  # A pattern is its own label, and may run to pages.


class ByClass(tuple[Automaton, ...]):
    """An automaton for each class of the character before. It keeps its hash, as it is often a key."""

    @cached_property
    def _hash(self) -> int:
        return tuple.__hash__(self)

    def __hash__(self) -> int:
        return self._hash


def described(grammar: Grammar, name: str) -> str:
    """A terminal, as messages name it."""
    label = grammar.terminals[name].label if name in grammar.terminals else name
    return f"{label if len(label) <= _LABEL_WIDTH else label[:_LABEL_WIDTH] + '...'} of {grammar.name}"


def is_one_token(grammar: Grammar) -> bool:
    """Whether a terminal is always the whole text."""
    return not grammar.ignored and all(len(production.body) <= 1 for production in grammar.productions)


class Lexing:
    """Its atoms also tell each of `sets` from the rest.

    Using a pattern without an automaton is an error. In token unit a wider one stands in, with a doubt.
    """

    def __init__(self, grammar: Grammar, lexer: Lexer, sets: Sequence[CharSet], spend: Spend) -> None:
        self._grammar, self.spend, self._misfits = grammar, spend, grammar.misfits()
        alphabet, limits = grammar.alphabet, grammar.limits
        variants: dict[str, list[tuple[CharSet, Dfa]]] = {}
        faults: dict[str, GramsampleError] = {}
        first_only = is_one_token(grammar)
        for name, pattern in lexer.patterns().items():
            arguments = pattern, alphabet, limits, described(grammar, name)
            try:
                variants[name] = in_context(*arguments, first_only=first_only)
            except (SourceError, LimitError) as error:
                faults[name] = error
                with suppress(SourceError, LimitError):
                    if grammar.unit == "token" and isinstance(error, SourceError):
                        variants[name] = in_context(*arguments, first_only=first_only, widen=True)
        self._texts = {
            text: compile_pattern(Pattern.of_text(text), alphabet, limits, name)
            for name, pool in grammar.tokens.items()
            for text in pool
        }
        previous = list(dict.fromkeys(chars for chars, _ in chain(*variants.values())))
        dfas = [*(dfa for _, dfa in chain(*variants.values())), *self._texts.values()]
        self.atoms = atoms = Atoms(alphabet, dfas, [*sets, *lexer.character_sets(), *previous])
        parts = refine(atoms.characters | atoms.mark, [atoms.masks[chars] for chars in previous])
        self.classes = sorted(parts, key=lambda part: not part & atoms.mark)
        """Of the character before a token, as masks. The first has `MARK`, for the start of the text."""
        self.doubts: dict[Doubt, None] = {}
        automaton = cache(atoms.automaton)
        found = [
            {
                name: automaton(dfa)
                for name, each in variants.items()
                for chars, dfa in each
                if atoms.masks[chars] & part
            }
            for part in self.classes
        ]
        shared: dict[Hashable, Any] = {}
        self._matches = [
            Matches(each, found[0], faults, atoms, spend, self.doubts.setdefault, shared) for each in found
        ]
        self._union = cache(lambda automata: union(automata, spend))
        self._in_pool = cache(self._narrowed)

    def token(self, slots: Sequence[Slot], name: str) -> ByClass:
        """Of a terminal of the grammar, in any of these slots."""

        def reading(matches: Matches) -> Automaton:
            return self._union(tuple(dict.fromkeys(slot.reading(matches) for slot in slots)))

        if name not in self._grammar.tokens:
            return ByClass(map(reading, self._matches))
        with suppress(SourceError):
            return ByClass(self._in_pool(name, reading(matches)) for matches in self._matches)
        self.doubts.setdefault(no_automaton(name))
        return ByClass([self._in_pool(name, None)] * len(self.classes))

    def ignorable(self, slots: Sequence[Slot], wanted: Collection[str] | None = None) -> ByClass:
        """Of one token in the gap of any of these slots; perhaps only of some terminals of the grammar."""
        grammar, names = self._grammar, self._names

        def reading(matches: Matches) -> Automaton:
            found: dict[Automaton, None] = {}
            for label, each in chain.from_iterable(slot.ignorable(matches).items() for slot in slots):
                name = names.get(label, label)
                if name not in grammar.banned and (wanted is None or name in wanted):
                    found[self._in_pool(name, each) if name in grammar.tokens else each] = None
            return self._union(tuple(found))

        return ByClass(map(reading, self._matches))

    @cached_property
    def _names(self) -> dict[str, str]:
        """The grammar's name for each terminal, by the lexer's."""
        terminals = self._grammar.terminals
        names = {terminal.label: name for name, terminal in terminals.items()} | {
            name: name for name in terminals
        }
        return names | {terminals[name].label: name for name in self._grammar.ignored}

    def _narrowed(self, name: str, reading: Automaton | None) -> Automaton:
        """To a pool. A text that is not one of the pattern's is taken as it is."""
        misfits, readings = {*self._misfits.get(name, ())}, []
        for text in self._grammar.tokens[name]:
            alone = (
                self.atoms.marked(self.atoms.automaton(self._texts[text]))
                if self._texts[text].edges
                else NOTHING
            )
            if reading is not None and text not in misfits:
                alone = intersection(reading, alone, self.spend)
            readings.append(alone)
        return union(readings, self.spend)
