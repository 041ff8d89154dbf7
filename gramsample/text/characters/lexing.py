"""Where a grammar's own lexer finds each terminal, as regular languages.

A terminal's *reading* says which texts it can have and what may follow them. It depends on the character
before the terminal if a pattern looks behind.
"""

from collections.abc import Sequence
from itertools import chain

from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa, refine
from gramsample.automata.patterns.automaton import compile_pattern, in_context
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.regular import intersection, union
from gramsample.errors import LimitError, SourceError, listed, warn
from gramsample.limits import Spend
from gramsample.text.characters.atoms import Atoms, Matches, Readings
from gramsample.text.model import Grammar

_LABEL_WIDTH = 60  # A pattern is its own label, and may run to pages.


def described(grammar: Grammar, name: str) -> str:
    """A terminal, as messages name it."""
    label = grammar.terminals[name].label
    return f"{label if len(label) <= _LABEL_WIDTH else label[:_LABEL_WIDTH] + '...'} of {grammar.name}"


def is_one_token(grammar: Grammar) -> bool:
    """Whether a terminal is always the whole text."""
    return not grammar.ignored and all(len(production.body) <= 1 for production in grammar.productions)


class Lexing:
    """Compiles the used terminals and their rivals. Its atoms also tell each of `sets` from the rest."""

    def __init__(self, grammar: Grammar, used: Sequence[str], sets: Sequence[CharSet], spend: Spend) -> None:
        self._grammar = grammar
        self._written = used
        self._used = list(dict.fromkeys(grammar.lexed_as(used)))
        self._spend = spend
        self._in_context: dict[str, list[tuple[CharSet, Dfa]]] = {}
        self._alone: dict[str, Dfa] = {}
        self._fixed = {
            name: [
                compile_pattern(Pattern.of_text(text), grammar.alphabet, grammar.limits, name)
                for text in grammar.tokens[name]
            ]
            for name in used
            if name in grammar.tokens
        }
        for name in (grammar.unpooled or grammar).terminals if grammar.frontend.competing else self._used:
            self._compile(name)
        variants = [variant for variants in self._in_context.values() for variant in variants]
        self._previous = list(dict.fromkeys(previous for previous, _ in variants))
        dfas = [*(dfa for _, dfa in variants), *self._alone.values(), *chain(*self._fixed.values())]
        self.atoms = Atoms(grammar.alphabet, dfas, [*sets, *self._previous])

    def _compile(self, name: str) -> None:
        grammar, pattern = self._grammar, self._grammar.terminals[name].pattern
        if pattern is None:
            return
        arguments = pattern, grammar.alphabet, grammar.limits, described(grammar, name)
        try:
            if grammar.frontend.matches_in_context:
                self._in_context[name] = in_context(*arguments, first_only=is_one_token(grammar))
            if grammar.frontend.matches_alone:
                self._alone[name] = compile_pattern(*arguments)
        except (SourceError, LimitError):
            if name in self._used and name not in self._fixed:
                raise
            warn(f"terminal {described(grammar, name)} has no automaton, so some strings may not parse")

    def readings(self) -> dict[int, Readings]:
        """The readings of the used terminals after each set of characters; `MARK` is the text's start."""
        atoms = self.atoms
        contexts = refine(atoms.characters | atoms.mark, [atoms.masks[chars] for chars in self._previous])
        unsettled: list[str] = []
        found = {context: self._after(context, unsettled) for context in contexts}
        if unsettled:
            labels = listed([self._grammar.terminals[name].label for name in dict.fromkeys(unsettled)], 4)
            warn(
                f"{self._grammar.name}: the lexer's reading of {labels} depends on the parser's state; char "
                "unit keeps the texts that are read alike in every state, so counts may be too low"
            )
        return found

    def _after(self, context: int, unsettled: list[str]) -> Readings:
        grammar, atoms, spend = self._grammar, self.atoms, self._spend
        alone = {name: atoms.automaton(dfa) for name, dfa in self._alone.items()}
        matches = {
            name: atoms.automaton(dfa)
            for name, variants in self._in_context.items()
            for previous, dfa in variants
            if atoms.masks[previous] & context
        }
        known = (grammar.unpooled or grammar).terminals
        unrivalled = Matches(matches, alone, atoms, spend)
        lexed, differing = grammar.frontend.readings(
            grammar, [name for name in self._used if name in known], unrivalled
        )
        unsettled += differing
        read_as = dict(zip(self._written, grammar.lexed_as(self._written), strict=True))
        if not grammar.frontend.matches_in_context:
            matches = {
                name: atoms.marked(alone[name])
                for name in map(read_as.__getitem__, self._fixed)
                if name in alone
            }
        result = {name: lexed.get(terminal, Automaton((), ())) for name, terminal in read_as.items()}
        for name, pool in self._fixed.items():
            readings = []
            for text in (atoms.marked(atoms.automaton(dfa)) for dfa in pool):
                # A text that is not one of the pattern's is taken as it is.
                own = read_as[name] in matches and intersection(matches[read_as[name]], text, spend).edges
                readings.append(intersection(result[name], text, spend) if own else text)
            result[name] = union(readings, spend)
        return result
