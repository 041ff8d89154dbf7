"""Builds the drafting kernel's tables from the outline of a lexer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gramsample.automata.patterns.overlaps import Overlaps
from gramsample.automata.patterns.packed import PackedDfa
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library, Texts
from gramsample.text.lexer import UNSURE, Outline
from gramsample.text.tokens.drafter import Drafter
from gramsample.text.tokens.spacing import Spacing


class Spelling(NamedTuple):
    """How one letter or filler is drafted."""

    texts: Sequence[Texts]
    pattern: int | None
    spacing: Spacing | None = None
    """None for a filler, and for a newline, indent or dedent."""


class _Tables:
    def __init__(self, library: Library, outline: Outline, trusted: bool) -> None:
        self._outline = outline
        self._trusted = trusted
        self._patterns = [library.matched(pattern) for pattern in outline.patterns]
        self._nothing = library.matched(Pattern.of_text(""))
        self.automata: list[PackedDfa] = []
        self._numbers: dict[PackedDfa, int] = {}
        self.items: list[tuple[int, ...]] = []
        self.rivals: list[tuple[int, ...]] = [(0, 0, 0, 0)]
        self._overlaps = Overlaps(self._patterns)

    def _number(self, automaton: PackedDfa) -> int:
        if automaton not in self._numbers:
            self._numbers[automaton] = len(self.automata)
            self.automata.append(automaton)
        return self._numbers[automaton]

    def _rival(self, pattern: int, fatal: int) -> tuple[int, ...]:
        texts = self._patterns[pattern]
        matcher = None if fatal & UNSURE else texts.matcher
        return self._number(matcher or texts.automaton), pattern, fatal, not matcher

    def add(self, spelling: Spelling, ignorable: bool) -> int:
        source, rival = len(self.automata), len(self.rivals)
        texts = spelling.texts or [self._nothing]
        self.automata += [each.automaton for each in texts]
        own, is_matched = -1, False
        doubted = not (self._trusted and spelling.texts and all(each.exact for each in texts))
        if spelling.pattern is not None and (matched := self._patterns[spelling.pattern]):
            doubted = not (self._trusted and spelling.texts and matched.matcher)
            is_matched = all(each.source == matched.source for each in texts)
            is_fixed = matched.exact and matched.only and all(each.only == matched.only for each in texts)
            if spelling.spacing is None or not is_fixed:
                own = self._number(matched.matcher or matched.automaton)
            for other in self._overlaps.near(spelling.pattern):
                if fatal := self._outline.fatal(spelling.pattern, other, ignorable):
                    self.rivals.append(self._rival(other, fatal))
        left, right, wordy = spelling.spacing or Spacing()
        # A keyword that is glued to its neighbour may be right, but it reads badly.
        wordy |= any(len(each.only or "") > 1 for each in texts)
        rivals = len(self.rivals) - rival
        self.items.append((source, len(texts), own, doubted, rival, rivals, left, right, wordy, is_matched))
        return len(self.items) - 1


def build_drafter(
    library: Library,
    outline: Outline,
    letters: Sequence[Spelling],
    unit: str | None,
    trusted: bool,
    plain_breaks: bool,
) -> Drafter:
    """`unit` is one level of indentation. Unless the outline is `trusted`, every token is doubted."""
    tables = _Tables(library, outline, trusted)
    for spelling in letters:
        tables.add(spelling, ignorable=False)
    fillers = [
        Spelling([texts], entry.pattern)
        for entry in outline.fillers
        for texts in map(library.written, entry.sources)
        if texts
    ]
    for spelling in fillers:
        tables.add(spelling, ignorable=True)
    blanks = {}
    for blank in (" ", "\n", "\t"):
        for spelling in fillers:
            if blank not in blanks and spelling.texts[0].has(blank):
                narrowed = spelling._replace(texts=[library.matched(Pattern.of_text(blank))])
                blanks[blank] = tables.add(narrowed, ignorable=True)
    tables.automata.append(library.matched(Pattern.of_text(unit or "")).automaton)
    present = (
        np.ones((1, len(outline.patterns) + 1), np.uint8) if outline.present is None else outline.present
    )
    return Drafter(
        tables.automata,
        np.array([*tables.items, (0,) * 10], np.int32),
        np.array(tables.rivals, np.int32),
        present,
        filler=len(letters),
        fillers=len(fillers),
        space=next(iter(blanks.values()), -1),
        newline=blanks.get("\n", -1),
        unit=-1 if unit is None else len(tables.automata) - 1,
        tidy=" " in blanks,
        lenient=outline.lenient,
        plain_breaks=plain_breaks,
    )
