"""Where a person would put spaces. This bears on looks alone: the lexer has the last word."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library, Texts
from gramsample.text.model import Grammar

_CLOSES, _OPENS, _CALLS, _SELECTS = 1, 2, 4, 8
"""No space: before a comma, after a bracket, between f and (, and between x and a dot."""
_CLOSERS = frozenset(")]},;:")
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
        name: library.matched(terminal.pattern or Pattern.of_texts(grammar.tokens.get(name, [""])))
        for name, terminal in grammar.terminals.items()
    }
    varied = [each.automaton for each in texts.values() if each and not (each.only or each.keyword)]
    parentheses = {name for name, each in texts.items() if each.only == "("}
    uncalled = {
        symbol
        for production in grammar.productions
        for symbol, following in pairwise((*production.body, None))
        if following not in parentheses
    }

    opening, closing = _angle_brackets(grammar, {name: each.only or "" for name, each in texts.items()})

    def spacing(name: str, own: Texts) -> Spacing:
        text = own.only
        is_callable = bool(own) and (name not in uncalled or (not own.keyword and own.is_varied))
        named = is_callable and in_word(own.plain[-1][-1:])
        left = (
            _OPENS
            | (_CLOSES if text in _CLOSERS or name in closing else 0)
            | (_CALLS if text in ("(", "[") else 0)
        )
        right = (
            _CLOSES
            | (_OPENS if text in _OPENERS or name in opening else 0)
            | (_CALLS if named or text in (")", "]") else 0)
        )
        left |= _SELECTS if text == "." else 0
        right |= _SELECTS if not text or in_word(text[-1]) or text[-1] in ")]}*" else 0
        if text is None or grammar.terminals[name].pattern is None:
            return Spacing(left, right, wordy=True)
        return Spacing(left, right, any(each.accepts(text + char) for each in varied for char in "aA0"))

    return [spacing(name, texts[name]) for name in letters]


def _angle_brackets(grammar: Grammar, texts: Mapping[str, str]) -> tuple[set[str], set[str]]:
    """The terminals that only ever open a tag or close one, as `<`, the `/` after it, and `/>` do."""
    opening, closing, others = set[str](), set[str](), set[str]()
    for body in (production.body for production in grammar.productions):
        marks = [texts.get(name, "") for name in body]
        for at, (name, text) in enumerate(zip(body, marks, strict=True)):
            begins = text.startswith("<") or (text == "/" and marks[at - 1 : at] == ["<"])
            if begins and not in_word(text[-1]) and any(each.endswith(">") for each in marks[at + 1 :]):
                opening.add(name)
            elif text.endswith(">") and any(each.startswith("<") for each in marks[:at]):
                closing.add(name)
            else:
                others.add(name)
    return opening - others, closing - others
