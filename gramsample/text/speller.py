"""Words as text: a spelled word, and what spells one. Every method is a pure function of its arguments."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gramsample.automata.dfa import Dfa
from gramsample.errors import listed, warn
from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text.model import Grammar
from gramsample.text.style import DEFAULT_STYLE, Style

END = -1  # The letter of a spelled word's last token, which has no text and holds the last gap.


class Token(NamedTuple):
    """A letter as it is written. A spelled word is a list of these: one for each letter, and then `END`."""

    letter: int
    text: str | None = None
    gap: str | None = None
    """The ignorable text before it. For this and the text, None leaves the choice to `Speller.arrange`."""
    ignored: tuple[tuple[str, str], ...] = ()
    """If it was parsed, the terminal and the text of each ignored token in the gap."""
    place: int | None = None
    """Its index in the word that is being shrunk; None for a token that an edit brought in."""
    instead: "tuple[Token, ...] | None" = None
    """In a near miss, what is written in its place."""


def unspelled(word: Iterable[int]) -> list[Token]:
    return [*map(Token, word), Token(END)]


def word_of(tokens: Sequence[Token]) -> list[int]:
    return [token.letter for token in tokens[:-1]]


def written(tokens: Iterable[Token]) -> list[Token]:
    """With the edit of a near miss carried out."""
    return [each for token in tokens for each in ((token,) if token.instead is None else token.instead)]


def text_of(tokens: Iterable[Token]) -> str:
    return "".join([text_of(t.instead) if t.instead else (t.gap or "") + (t.text or "") for t in tokens])


def warn_of_misfits(grammar: Grammar, terminal: str, texts: Sequence[str]) -> None:
    verbs = ("are", "do") if len(texts) > 1 else ("is", "does")
    label = grammar.terminals[terminal].label
    warn(
        f"{grammar.name}: {listed(texts)} {verbs[0]} written for {label}, but {verbs[1]} not lex as that "
        "terminal"
    )


class Speller(ABC):
    """Pickles, and is safe across threads.

    A word need not be in the language. None stands for a word that found no text that lexes back to it.
    """

    @abstractmethod
    def spell(self, words: Words, keys: Keys, *, style: Style = DEFAULT_STYLE) -> list[str | None]:
        """A random text for each word."""

    @abstractmethod
    def tokens(self, word: Sequence[int], key: int, *, style: Style = DEFAULT_STYLE) -> list[Token] | None:
        """The text that `spell` gives for this word and key, as tokens."""

    @abstractmethod
    def arrange(self, tokens: Sequence[Token]) -> list[Token] | None:
        """Keeps each text and gap that lexes back in its place, and makes the others as simple as can be."""

    def reads(self, letter: int, texts: str | Dfa) -> bool:
        """Whether, in some place, the lexer takes one of these texts of the letter for that letter."""
        return True

    @property
    def unconditioned(self) -> "Speller":
        """One that heeds no conditions."""
        return self

    def mended(self, tokens: list[Token]) -> list[Token] | None:
        """A spelled word, with the fewest changes by which its texts meet the conditions."""
        return tokens

    @abstractmethod
    def automaton(self, letter: int) -> Dfa | None:
        """The texts of a letter, or more; None if the speller alone decides its text."""
