"""Sentences: a fixed text between the tokens of a format that has no lexer and nothing ignorable."""

from collections.abc import Sequence
from dataclasses import dataclass

from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text.dfa import Dfa
from gramsample.text.speller import Speller


@dataclass(frozen=True)
class Separated(Speller):
    tokens: Speller
    separator: str

    def spell(self, words: Words, keys: Keys, *, edges: bool = False) -> list[str | None]:
        each = (self.pieces(word, key, edges=edges) for word, key in zip(words, keys.tolist(), strict=True))
        return [None if pieces is None else "".join(pieces) for pieces in each]

    def pieces(self, word: Sequence[int], key: int, *, edges: bool = False) -> list[str] | None:
        return self._separated(self.tokens.pieces(word, key, edges=edges))

    def arrange(self, word: Sequence[int], wishes: Sequence[str | None] | None = None) -> list[str] | None:
        return self._separated(self.tokens.arrange(word, wishes))

    def automaton(self, letter: int) -> Dfa | None:
        return self.tokens.automaton(letter)

    def _separated(self, pieces: list[str] | None) -> list[str] | None:
        if pieces is not None:
            pieces[2:-1:2] = [self.separator] * len(pieces[2:-1:2])
        return pieces
