"""The frontend of the formats without a lexer: terminals just follow one another, each matched on its own."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gramsample.automata.dfa import Automaton
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library, Texts
from gramsample.text.lexer import Lexer, Outline, Slot, Sources
from gramsample.text.model import Frontend, Grammar
from gramsample.text.readings.atoms import NOTHING
from gramsample.text.readings.matches import Matches
from gramsample.text.tokeniser import NEVER, Letters, PatternTokeniser, Step, Tokeniser


class PlainFrontend(Frontend):
    has_lexer = False

    def tokenisers(self, grammar: Grammar, letters: Letters) -> Sequence[Tokeniser]:
        plain = PatternTokeniser(grammar.matched(), letters, (), Texts.full_matches)
        if not grammar.separator or (grammar.stated_unit and grammar.unit == "char"):
            return [plain]
        # Where no unit is stated, uniform samples have no separators, and natural ones have.
        separating = _Separating(plain, grammar.separator)
        return [separating] if grammar.stated_unit else [plain, separating]

    def lenient_tokenisers(self, grammar: Grammar, letters: Letters) -> Sequence[Tokeniser]:
        return self.tokenisers(grammar, letters)

    def lexer_model(self, grammar: Grammar, letters: Sequence[str], library: Library) -> Lexer:
        return _NoLexer({name: grammar.terminals[name].pattern for name in letters}, library)


@dataclass(frozen=True)
class _Separating(Tokeniser):
    """Wants the separator between any two tokens. A state says which of the two came last."""

    inner: Tokeniser
    separator: str

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterable[Step]:
        if state != "token":
            return self.inner.steps(text, position, "token", expected)
        found = text.startswith(self.separator, position)
        return [Step((), position + len(self.separator), "separator", f'"{self.separator}"')] if found else []

    def closing(self, state: Any) -> tuple[int, ...]:
        return (NEVER,) if state == "separator" else ()


class _FreeSlot(Slot):
    def __init__(self, name: str, pattern: Pattern | None, library: Library) -> None:
        self._name = name
        self.sources = [] if pattern is None else [pattern]
        self._library = library

    def skips(self, text: str, begin: int, end: int) -> bool:
        return begin == end

    def reads(self, text: str, begin: int, end: int) -> bool:
        matched = map(self._library.matched, self.sources)
        return all(texts.compiled.fullmatch(text[begin:end]) for texts in matched)

    def settles(self, text: str, begin: int) -> bool:
        return True

    def reading(self, matches: Matches) -> Automaton:
        return matches.own(self._name) if self.sources else NOTHING

    def ignorable(self, matches: Matches) -> Mapping[str, Automaton]:
        return {}


class _NoLexer(Lexer):
    def __init__(self, patterns: Mapping[str, Pattern | None], library: Library) -> None:
        self._patterns = {name: pattern for name, pattern in patterns.items() if pattern}
        self._slots = [_FreeSlot(name, pattern, library) for name, pattern in patterns.items()]
        self._last = _FreeSlot("", None, library)

    def slots(self, word: Sequence[int], key: int) -> Sequence[Slot]:
        return [*(self._slots[letter] for letter in word), self._last]

    def homes(self, letter: int) -> Iterable[Slot]:
        return [self._slots[letter]]

    def slots_in(self, context: int, letter: int) -> Sequence[Slot]:
        return [self._slots[letter] if letter >= 0 else self._last]

    def patterns(self) -> Mapping[str, Pattern]:
        return self._patterns

    def outline(self) -> Outline:
        return Outline([Sources(slot.sources) for slot in self._slots], [])
