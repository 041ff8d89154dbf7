"""Chooses the model of a grammar's lexer, and holds the one for formats that have none."""

from collections.abc import Iterable, Sequence

from gramsample.grammar.model import Grammar, LarkFrontend, Pattern
from gramsample.text.charset import engine
from gramsample.text.lexers.model import Entry, Lexer, LexerFrontend, Outline, Slot
from gramsample.text.patterns.texts import Library, literal


def lexer_of(grammar: Grammar, letters: Sequence[str], library: Library) -> Lexer:
    if isinstance(grammar.frontend, LarkFrontend):
        from gramsample.text.lexers.lark_lexer import LarkLexer

        return LarkLexer(grammar, grammar.frontend, letters, library)
    if isinstance(grammar.frontend, LexerFrontend):
        return grammar.frontend.make_lexer(grammar, letters)
    return NoLexer(grammar, letters)


def _matches(pattern: Pattern, text: str) -> bool:
    if pattern.literal is not None:
        return text == pattern.literal
    return engine(pattern.dialect).fullmatch(pattern.regex, text, pattern.flags) is not None


class _FreeSlot(Slot):
    def __init__(self, pattern: Pattern | None, fillers: list[Pattern]) -> None:
        self.sources = self._patterns = [] if pattern is None else [pattern]
        self.fillers = self._fillers = fillers

    def skips(self, text: str, begin: int, end: int) -> bool:
        reached = [begin]
        for stop in range(begin + 1, end + 1):
            if any(_matches(filler, text[start:stop]) for start in reached for filler in self._fillers):
                reached.append(stop)
        return reached[-1] == end

    def reads(self, text: str, begin: int, end: int) -> bool:
        return all(_matches(pattern, text[begin:end]) for pattern in self._patterns)


class NoLexer(Lexer):
    """Terminals just follow one another, each matched on its own."""

    def __init__(self, grammar: Grammar, letters: Sequence[str]) -> None:
        fixed, terminals = grammar.tokens, grammar.terminals
        ignored = (
            literal(fixed[name]) if name in fixed else terminals[name].pattern for name in grammar.ignored
        )
        fillers = [pattern for pattern in ignored if pattern is not None]
        self._slots = [_FreeSlot(terminals[name].pattern, fillers) for name in letters]
        self._last = _FreeSlot(None, fillers)

    def slots(self, word: Sequence[int], key: int) -> Sequence[Slot]:
        return [*(self._slots[letter] for letter in word), self._last]

    def homes(self, letter: int) -> Iterable[Slot]:
        return [self._slots[letter]]

    def outline(self) -> Outline:
        return Outline([Entry(slot.sources) for slot in self._slots], [Entry(self._last.fillers)])
