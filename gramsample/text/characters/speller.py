"""Spells a word of char unit: each letter becomes one of its characters, by default all equally likely."""

from collections.abc import Sequence
from itertools import pairwise, repeat

import numpy as np

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Dfa
from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text.characters.draw import draw
from gramsample.text.speller import END, Speller, Token
from gramsample.text.style import DEFAULT_STYLE, Style

_PLAINEST_FIRST: tuple[CharSet, ...] = (
    *(((ord(low), ord(high)),) for low, high in ("az", "09", "AZ", " ~")),
    charset.EVERYTHING,
)


class CharacterSpeller(Speller):
    def __init__(self, letters: Sequence[CharSet]) -> None:
        self._letters = tuple(letters)
        self._simplest = [_simplest(chars) for chars in letters]
        sets, ranges = [], []
        for chars in letters:
            rank = 0
            for low, high in chars:
                ranges.append((low, high, rank))
                rank += high - low + 1
            sets.append((len(ranges) - len(chars), len(ranges), rank))
        self._sets = np.array(sets, np.int32).reshape(-1, 3)
        self._ranges = np.array(ranges, np.int32).reshape(-1, 3)

    def spell(self, words: Words, keys: Keys, *, style: Style = DEFAULT_STYLE) -> list[str | None]:
        text = self._text(words, keys, style)
        return [text[begin:end] for begin, end in pairwise(words.bounds.tolist())]

    def tokens(self, word: Sequence[int], key: int, *, style: Style = DEFAULT_STYLE) -> list[Token]:
        text = self._text(words := Words.of([word]), np.array([key], np.uint64), style)
        return [*map(Token, style.plain(words).letters.tolist(), text, repeat("")), Token(END, "", "")]

    def arrange(self, tokens: Sequence[Token]) -> list[Token]:
        return [*(Token(token.letter, self._kept(token), "") for token in tokens[:-1]), Token(END, "", "")]

    def _kept(self, token: Token) -> str:
        text = token.text or ""
        fits = len(text) == 1 and charset.contains(self._letters[token.letter], ord(text))
        return text if fits else self._simplest[token.letter]

    def automaton(self, letter: int) -> Dfa:
        return Dfa((((self._letters[letter], 1),), ()), (False, True))

    def _text(self, words: Words, keys: Keys, style: Style) -> str:
        codes = np.zeros(len(words.letters), np.uint32)
        keys = np.ascontiguousarray(keys[: len(words)])
        draw(words.letters, words.bounds, keys, self._sets, self._ranges, codes, *style)
        return codes.astype("<u4", copy=False).tobytes().decode("utf-32-le")


def _simplest(chars: CharSet) -> str:
    return next(
        chr(common[0][0]) for plain in _PLAINEST_FIRST if (common := charset.intersection(chars, plain))
    )
