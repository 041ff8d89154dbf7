"""What a Lark `Indenter` can deliver, and how deep each line of a word is indented.

It passes on no newline inside brackets, an indent only right after a newline, and dedents only
there or at the end of the text. The lexer before it usually reads two newlines in a row as one.
As a `Guard`, an indenter follows the brackets that open and close within one rule, as they usually do.
The words that this lets through by mistake find no text.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gramsample.automata.charset import contains
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library
from gramsample.grammar.cfg import Rule
from gramsample.program.words import Words
from gramsample.text.model import Grammar
from gramsample.text.tokens import indentation_levels
from gramsample.text.tokens.guards import ENDING, START, Guard

PLAIN, NEWLINE, INDENT, DEDENT, OPENING, CLOSING = range(6)
UNWRITTEN, IMPOSSIBLE = -2, -3  # In place of a level: an indent or dedent; an undeliverable word.
_UNITS = ("    ", "\t", " ", "   ")


@dataclass(frozen=True, eq=False)
class Indenter(Guard):
    roles: NDArray[np.int32]
    unit: str
    """One level of indentation. Empty if the newline terminal leaves no room for any."""
    fuses: bool
    """Whether two newlines in a row are read as one."""
    breaks: bool
    """Whether the newline terminal has a text with a line feed."""

    @classmethod
    def of(cls, grammar: Grammar, letters: Sequence[str], library: Library) -> "Indenter | None":
        if not (names := grammar.frontend.indentation):
            return None
        roles = dict.fromkeys(names.opening, OPENING) | dict.fromkeys(names.closing, CLOSING)
        roles |= {names.newline: NEWLINE, names.indent: INDENT, names.dedent: DEDENT}
        pattern = grammar.terminals[names.newline].pattern if names.newline in grammar.terminals else None
        texts = library.written(pattern or Pattern.of_text(""))
        feeds = [text[: text.rindex("\n") + 1] for text in (texts.plain if texts else ()) if "\n" in text]
        feed = feeds[0] if feeds else "\n"
        units = (unit for unit in _UNITS if texts.has(feed + unit * 2))
        fuses = texts.has(feed * 2)
        breaks = any(contains(chars, ord("\n")) for edges in texts.dfa.edges for chars, _ in edges)
        return cls(
            np.array([roles.get(name, PLAIN) for name in grammar.lexed_as(letters)], np.int32),
            next(units, ""),
            fuses,
            breaks,
        )

    def watches(self, letter: int) -> bool:
        """Whether the letter's text follows from its place in the word."""
        return int(self.roles[letter]) in (NEWLINE, INDENT, DEDENT)

    def step(self, state: int, letter: int) -> int | None:
        """A state is the role of the last letter, if that is a watched one."""
        role = int(self.roles[letter])
        if role == DEDENT:
            return DEDENT if state in (NEWLINE, DEDENT) else ENDING
        if role == INDENT:
            return INDENT if state == NEWLINE else None
        if role == NEWLINE:
            return NEWLINE if state == START or (state != ENDING and not self.fuses) else None
        return START

    def enclosed(self, rule: Rule) -> list[bool]:
        inside, opened = [False] * len(rule.body), []
        for index, symbol in enumerate(rule.body):
            role = self.roles[symbol] if symbol < len(self.roles) else PLAIN
            if role == OPENING:
                opened.append(index)
            elif role == CLOSING and opened:
                begin = opened.pop() + 1
                inside[begin:index] = [True] * (index - begin)
        return inside

    def levels(self, words: Words) -> NDArray[np.int32]:
        return indentation_levels.levels(words.letters, words.bounds, self.roles)
