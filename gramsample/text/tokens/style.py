"""Where a person would put spaces. This bears on looks alone: the lexer has the last word."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library, Texts
from gramsample.text.model import Grammar

_CLOSES, _OPENS, _CALLS = 1, 2, 4  # No space: before a comma, after a bracket, between f and (.
_CLOSERS = frozenset(")]},;:.")
_OPENERS = frozenset("([{.$@\\")


class Spacing(NamedTuple):
    """Two tokens touch if the `right` of the first shares a bit with the `left` of the second."""

    left: int = _OPENS | _CLOSES
    right: int = _OPENS | _CLOSES
    wordy: bool = False
    """Whether another reader might take the token and a word character after it for one token."""


def in_word(char: str) -> bool:
    return char.isalnum() or char == "_"


def spacings(grammar: Grammar, letters: Sequence[str], library: Library) -> list[Spacing]:
    texts = {
        name: library.matched(terminal.pattern or Pattern.of_text(grammar.tokens.get(name, "")))
        for name, terminal in grammar.terminals.items()
    }
    varied = [each.automaton for each in texts.values() if each and each.only is None]
    parentheses = {name for name, each in texts.items() if each.only == "("}
    uncalled = {
        symbol
        for production in grammar.productions
        for symbol, following in pairwise((*production.body, None))
        if following not in parentheses
    }

    def spacing(name: str, own: Texts) -> Spacing:
        text = own.only
        named = bool(own) and in_word(own.plain[-1][-1:]) and (name not in uncalled or own.endless)
        left = _OPENS | (_CLOSES if text in _CLOSERS else 0) | (_CALLS if text in ("(", "[") else 0)
        right = _CLOSES | (_OPENS if text in _OPENERS else 0) | (_CALLS if named or text in (")", "]") else 0)
        if text is None or grammar.terminals[name].pattern is None:
            return Spacing(left, right, wordy=True)
        return Spacing(left, right, any(each.accepts(text + char) for each in varied for char in "aA0"))

    return [spacing(name, texts[name]) for name in letters]
