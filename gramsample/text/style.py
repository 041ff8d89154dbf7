"""How words are spelled: one of the styles, and the texts to prefer for each letter."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from gramsample.program.words import Words

STYLES = ("mixed", "tidy", "compact", "rough")
MIXED, TIDY, COMPACT, ROUGH, COVERING = range(5)
"""`COVERING` is the mixture for `cover`. Half of its texts are tidy, and the others favour the ends of
character classes and rare branches. Most repeat their names, and few hold stray control characters."""

Spellings = Sequence[str | None]
"""Each is equally likely, so a text may come many times. None stands for a random text of the letter."""


class Vocabulary:
    """Words are over *variants*: a letter with spellings of its own. The first are the letters themselves."""

    def __init__(self, variants: Sequence[tuple[int, Spellings]]) -> None:
        numbers: dict[str, int] = {}
        entries = [
            -1 if text is None else numbers.setdefault(text, len(numbers))
            for text in chain.from_iterable(texts for _, texts in variants)
        ]
        self.letters = np.array([letter for letter, _ in variants], np.int32)
        self.has_only_letters = all(letter == number for number, (letter, _) in enumerate(variants))
        self.first = np.array([0, *accumulate(len(texts) for _, texts in variants)], np.int32)
        """The entries of variant v are those from `first[v]` up to `first[v + 1]`."""
        self.entries = np.array([*entries, -1], np.int32)
        self.bounds = np.array([0, *accumulate(map(len, numbers))], np.int32)
        """Where the text of each entry lies in `codes`."""
        self.codes = np.array([*map(ord, "".join(numbers)), 0], np.uint32)
        self.longest = max(map(len, numbers), default=0)


class Style(NamedTuple):
    kind: int = MIXED
    vocabulary: Vocabulary | None = None

    def plain(self, words: Words) -> Words:
        """The words over letters."""
        if self.vocabulary is None or self.vocabulary.has_only_letters:
            return words
        return Words(self.vocabulary.letters.take(words.letters), words.bounds)


DEFAULT_STYLE = Style()
