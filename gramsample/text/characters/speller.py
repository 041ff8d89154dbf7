"""Spells a word of char unit: each letter becomes one of its characters, all equally likely."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text import charset
from gramsample.text.characters.draw import draw
from gramsample.text.dfa import CharSet, Dfa
from gramsample.text.speller import Speller

_PLAINEST_FIRST: tuple[CharSet, ...] = (
    *(((ord(low), ord(high)),) for low, high in ("az", "09", "AZ", " ~")),
    charset.EVERYTHING,
)


class CharacterSpeller(Speller):
    def __init__(self, letters: Sequence[CharSet]) -> None:
        self._letters = tuple(letters)
        self._plainest = [_plainest(chars) for chars in letters]
        sets, ranges = [], []
        for chars in letters:
            rank = 0
            for low, high in chars:
                ranges.append((low, high, rank))
                rank += high - low + 1
            sets.append((len(ranges) - len(chars), len(ranges), rank))
        self._sets = np.array(sets, np.int32).reshape(-1, 3)
        self._ranges = np.array(ranges, np.int32).reshape(-1, 3)

    def spell(self, words: Words, keys: Keys, *, edges: bool = False) -> list[str | None]:
        text = self._text(words, keys, edges)
        return [text[begin:end] for begin, end in pairwise(words.bounds.tolist())]

    def pieces(self, word: Sequence[int], key: int, *, edges: bool = False) -> list[str]:
        return _with_gaps(self._text(Words.of([word]), np.array([key], np.uint64), edges))

    def arrange(self, word: Sequence[int], wishes: Sequence[str | None] | None = None) -> list[str]:
        characters = [self._plainest[letter] for letter in word]
        for index, wish in enumerate(wishes[1::2] if wishes else ()):
            if wish and len(wish) == 1 and charset.contains(self._letters[word[index]], ord(wish)):
                characters[index] = wish
        return _with_gaps(characters)

    def automaton(self, letter: int) -> Dfa:
        return Dfa((((self._letters[letter], 1),), ()), (False, True))

    def _text(self, words: Words, keys: Keys, edges: bool) -> str:
        codes = np.zeros(len(words.letters), np.uint32)
        keys = np.ascontiguousarray(keys[: len(words)])
        draw(words.letters, words.bounds, keys, self._sets, self._ranges, edges, codes)
        return codes.astype("<u4", copy=False).tobytes().decode("utf-32-le")


def _plainest(chars: CharSet) -> str:
    return next(
        chr(common[0][0]) for plain in _PLAINEST_FIRST if (common := charset.intersection(chars, plain))
    )


def _with_gaps(characters: Sequence[str]) -> list[str]:
    pieces = [""] * (2 * len(characters) + 1)
    pieces[1::2] = characters
    return pieces
