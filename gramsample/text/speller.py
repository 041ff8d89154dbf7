"""What turns words into text. Every method is a pure function of its arguments."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from gramsample.grammar.cfg import Cfg
from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text.dfa import Dfa


class Speller(ABC):
    """Pickles, and is safe across threads.

    A word need not be in the language. None stands for a word that found no text that lexes back
    to it. The pieces of a word of n letters are 2n + 1 strings: gap, letter, gap, ..., gap.
    """

    @abstractmethod
    def spell(self, words: Words, keys: Keys, *, edges: bool = False) -> list[str | None]:
        """A random text for each word. `edges` favours the ends of character classes and rare branches."""

    @abstractmethod
    def pieces(self, word: Sequence[int], key: int, *, edges: bool = False) -> list[str] | None:
        """The text that `spell` gives for this word and key, in pieces."""

    @abstractmethod
    def arrange(self, word: Sequence[int], wishes: Sequence[str | None] | None = None) -> list[str] | None:
        """The plainest pieces for a word, keeping each of the 2n + 1 wishes that lexes back in its place."""

    @abstractmethod
    def automaton(self, letter: int) -> Dfa | None:
        """The texts of a letter, or more; None if the speller alone decides its text."""


@dataclass(frozen=True, eq=False)
class Language:
    """A grammar over letters, and the way from its words back to text."""

    cfg: Cfg
    speller: Speller
    hint: str | None = None
    """One line of advice for a user at a terminal, when one big class swamps the samples."""
