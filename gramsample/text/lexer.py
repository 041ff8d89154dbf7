"""What a speller needs to know about a lexer.

A lexer cuts a word of n letters into n + 1 slots. A slot is a gap and then a token; the last has
only the gap. Whatever state the lexer keeps (a parser state, a stack of modes) is settled when the
slots are chosen, so the speller can fill them in any order. It proposes texts from a slot's
sources and keeps those that the slot confirms. Sources may therefore offer too much, but
`skips` and `reads` must be exact: if every slot confirms its part, the text lexes to the word.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Source
from gramsample.program.words import Words
from gramsample.text.readings.matches import Matches


class Slot(ABC):
    """The speller caches by a slot's identity, so a lexer makes each one once.

    In both methods `text` holds the neighbours too, and `text[begin:end]` is the part in question.
    """

    sources: Sequence[Source] = ()
    """For the token: one for each rule that may yield it here. The speller applies the alphabet."""
    fillers: Sequence[Source] = ()
    """For the gap: one for each kind of ignorable text here."""
    fallback: "Slot | None" = None
    """A less demanding slot that is still right, for when this one finds no text."""

    @abstractmethod
    def skips(self, text: str, begin: int, end: int) -> bool:
        """Whether the lexer passes over exactly this gap, which may be empty, and yields nothing."""

    @abstractmethod
    def reads(self, text: str, begin: int, end: int) -> bool:
        """Whether the lexer then reads exactly this token, and is left as the next slot expects."""

    @abstractmethod
    def settles(self, text: str, begin: int) -> bool:
        """Whether what the lexer finds at `begin` is the same with any text around. False proves nothing."""

    @abstractmethod
    def reading(self, matches: Matches) -> Automaton:
        """The same as `reads`, as an automaton. It raises SourceError if there is none."""

    @abstractmethod
    def ignorable(self, matches: Matches) -> Mapping[str, Automaton]:
        """The reading of each terminal that may stand in the gap."""

    @property
    def relaxed(self) -> "Slot":
        return self.fallback.relaxed if self.fallback else self

    def narrowed(self, offered: Dfa) -> Dfa:
        """Optional: the likelier texts among those offered. It is asked for if most of them are refused."""
        return offered


SHORTER, SAME, LONGER = 1, 2, 4  # How the match of a rival compares with the intended token.
UNSURE = 8  # Only the slots can tell what becomes of a text that the rival matches in some context.


class Sources(NamedTuple):
    sources: Sequence[Source]
    pattern: int | None = None
    """Which of the outline's patterns must match the text. None lets any text pass."""


@dataclass(frozen=True, eq=False)
class Outline:
    """A lexer as tables, from which a kernel proves most texts right without asking the slots.

    A pattern's match is the longest of its texts. The proof may fail for a text that is right.
    """

    letters: Sequence[Sources]
    fillers: Sequence[Sources]
    patterns: Sequence[Pattern] = ()
    fatal: Callable[[int, int, bool], int] = lambda own, rival, ignorable: 0
    """Which matches of the rival take the text from its own pattern, as a sum of the bits above."""
    present: NDArray[np.uint8] | None = None
    """For each context, which patterns compete in it. By default there is one context, with all."""
    contexts: Callable[[Words], NDArray[np.int32]] | None = None
    """The context of each slot of each word."""
    lenient: bool = False
    """Whether, as a last resort, it is enough that a text's own pattern matches."""


class Lexer(ABC):
    """Safe across threads. It is never pickled: each process makes its own."""

    looks_behind: bool = False
    """Whether a slot's answers may depend on the text before `begin`."""

    @abstractmethod
    def slots(self, word: Sequence[int], key: int) -> Sequence[Slot] | None:
        """The n + 1 slots of any word, in the language or not; None if the lexer cannot yield it.

        Where there is a choice, as between rules that leave different modes, `key` decides, and 0
        asks for the simplest. A word that finds no text is tried again with a few other keys.
        """

    @abstractmethod
    def homes(self, letter: int) -> Iterable[Slot]:
        """The slots that may hold a letter, likeliest first. It is left out if none reads any text."""

    def context(self, state: int) -> int:
        """A number for all that the lexer learns from a state of the parser's table."""
        return 0

    @abstractmethod
    def slots_in(self, context: int, letter: int) -> Sequence[Slot]:
        """The least demanding slots that may hold a letter there, or -1 for the last gap.

        There are none for a letter that the parser does not take there.
        """

    def patterns(self) -> Mapping[str, Pattern]:
        """Those whose `Matches` the slots need for their readings."""
        return {}

    def character_sets(self) -> Iterable[CharSet]:
        """Any others that the readings must tell apart."""
        return ()

    def outline(self) -> Outline | None:
        """Optional, and only for speed. It is asked for when the first word is spelled."""
        return None
