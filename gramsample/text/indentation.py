"""The part that each letter plays for a Lark `Indenter`, and how deep each line of a word is indented."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gramsample.grammar.model import Grammar, LarkFrontend
from gramsample.program.words import Words
from gramsample.text import indentation_levels
from gramsample.text.charset import contains
from gramsample.text.spelling_texts import Library, literal

PLAIN, NEWLINE, INDENT, DEDENT, OPENING, CLOSING = range(6)
UNWRITTEN, IMPOSSIBLE = -2, -3
_UNITS = ("    ", "\t", " ", "   ")


@dataclass(frozen=True, eq=False)
class Layout:
    roles: NDArray[np.int32]
    unit: str
    """One level of indentation. Empty if the newline terminal leaves no room for any."""
    fuses: bool
    """Whether two newlines in a row are read as one."""
    breaks: bool
    """Whether the newline terminal has a text with a line feed."""

    @classmethod
    def of(cls, grammar: Grammar, letters: Sequence[str], library: Library) -> "Layout | None":
        if not isinstance(grammar.frontend, LarkFrontend) or not (names := grammar.frontend.indentation):
            return None
        roles = dict.fromkeys(names.opening, OPENING) | dict.fromkeys(names.closing, CLOSING)
        roles |= {names.newline: NEWLINE, names.indent: INDENT, names.dedent: DEDENT}
        pattern = grammar.terminals[names.newline].pattern if names.newline in grammar.terminals else None
        texts = library.written(pattern or literal(""))
        feeds = [text[: text.rindex("\n") + 1] for text in (texts.plain if texts else ()) if "\n" in text]
        feed = feeds[0] if feeds else "\n"
        units = (unit for unit in _UNITS if texts and texts.automaton.accepts(feed + unit * 2))
        fuses = bool(texts) and texts.automaton.accepts(feed * 2)
        breaks = any(contains(chars, ord("\n")) for edges in texts.dfa.edges for chars, _ in edges)
        return cls(
            np.array([roles.get(name, PLAIN) for name in letters], np.int32), next(units, ""), fuses, breaks
        )

    def decides(self, letter: int) -> bool:
        """Whether the letter's text follows from its place in the word."""
        return int(self.roles[letter]) in (NEWLINE, INDENT, DEDENT)

    def levels(self, words: Words) -> NDArray[np.int32]:
        return indentation_levels.levels(words.letters, words.bounds, self.roles)
