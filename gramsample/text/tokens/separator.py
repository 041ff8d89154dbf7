"""Sentences: a fixed text between the tokens of a format that has no lexer and nothing ignorable."""

from collections.abc import Sequence
from dataclasses import dataclass

from gramsample.automata.dfa import Dfa
from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text.speller import Speller, Token, text_of


@dataclass(frozen=True)
class Separated(Speller):
    inner: Speller
    separator: str

    def spell(self, words: Words, keys: Keys, *, edges: bool = False) -> list[str | None]:
        each = (self.tokens(word, key, edges=edges) for word, key in zip(words, keys.tolist(), strict=True))
        return [None if tokens is None else text_of(tokens) for tokens in each]

    def tokens(self, word: Sequence[int], key: int, *, edges: bool = False) -> list[Token] | None:
        return self._separated(self.inner.tokens(word, key, edges=edges))

    def arrange(self, tokens: Sequence[Token]) -> list[Token] | None:
        return self._separated(self.inner.arrange(tokens))

    def automaton(self, letter: int) -> Dfa | None:
        return self.inner.automaton(letter)

    def _separated(self, tokens: list[Token] | None) -> list[Token] | None:
        if tokens is not None:
            tokens[1:-1] = [token._replace(gap=self.separator) for token in tokens[1:-1]]
        return tokens
