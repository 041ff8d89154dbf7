"""The texts to prefer for each letter: readable characters, plain words, and the user's dictionary."""

import string
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import cycle, islice

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns.texts import Texts
from gramsample.errors import listed, warn
from gramsample.language.model import Language
from gramsample.text.model import Grammar
from gramsample.text.style import Spellings

_WORDS = """
    a b c i j k n x y z id age box cat day key map row sum tag top url area base body book city code cost
    data date depth east edge email entry field file flag green group host image item kind label left level
    line link mail menu mode month name node note north owner page pair path point port price rank rate red
    river role root score shape shop size speed stage step stock stone street task team text title token
    total tree unit user value weight width word world year zone alpha beta gamma delta foo bar baz count
"""
WORDS = _WORDS.split()
"""Plain words for names and strings. Where one is a keyword, the lexer refuses it and another is drawn."""
_NUMBERS = "0 1 2 3 4 5 7 8 10 12 16 24 42 64 99 100 255 1000 2024 0.5 1.0 1.5 2.5 3.14 0.25 10.0"
NUMBERS = _NUMBERS.split()
FIELDS = [f"{number:02}" for number in range(1, 13)], [str(year) for year in range(1970, 2040)]
"""For fields of two and of four digits. These suit every part of a date or a time."""

WORDS_SHARE = 0.95  # The rest are random, so that every text of a terminal stays possible.
DICTIONARY_SHARE = 0.5
_LEAST_FITS = 5  # Fewer plain words would be repeated to no end.
_RESOLUTION = 400  # Entries in a mixture, unless its parts have more. A share of 1% is then still kept.
_OTHER_LETTERS = 96  # Of a class without ASCII: a whole syllabary, or the first letters of a larger class.
_LONGEST_AFFIXES = 8  # Quotes, and a prefix or a suffix, around a word.
_KEPT_AFFIXES = 256  # A mutator asks again and again about the few terminals that are names.

_FREQUENCIES = {
    **dict.fromkeys(string.punctuation, 0.05),
    **dict.fromkeys(string.ascii_uppercase, 0.1),
    **dict.fromkeys(string.digits, 0.25),
    **dict.fromkeys(string.ascii_lowercase, 0.7),
    **dict.fromkeys("aeinorst", 2.0),
    " ": 2.0,
    "\n": 0.05,
    "\t": 0.02,
    "\\": 0.005,
}
"""Roughly, how often people type each character, relative to a letter."""
_RARE = 0.002  # All the other characters of a class together.


def frequency(chars: CharSet) -> float:
    return _RARE + sum(each for char, each in _FREQUENCIES.items() if charset.contains(chars, ord(char)))


def mixture(*parts: tuple[Spellings, float]) -> list[str | None]:
    """Each part gets about its share of the entries, and loses none of its own."""
    parts = tuple((texts, share) for texts, share in parts if texts)
    total = sum(share for _, share in parts)
    size = max([_RESOLUTION, *(len(texts) * total / share for texts, share in parts if share > total / 4)])
    return [text for texts, share in parts for text in _spread(texts, round(size * share / total) or 1)]


def _spread(texts: Spellings, count: int) -> Iterator[str | None]:
    if count >= len(texts):
        return islice(cycle(texts), count // len(texts) * len(texts))
    return (texts[index * len(texts) // count] for index in range(count))


class LetterSpellings:
    def __init__(
        self, grammar: Grammar, language: Language, dictionary: Sequence[str], words: bool = False
    ) -> None:
        """With `words`, names and strings are mostly plain words."""
        letters = range(len(language.cfg.letters))
        self.dictionary: list[list[str]] = [[] for _ in letters]
        self.texts: dict[int, Texts] = {}
        """In token unit, for each letter whose text may be chosen."""
        self.usual: list[Spellings]
        if grammar.unit == "char":
            automata = filter(None, map(language.speller.automaton, letters))
            self.usual = [_readable(dfa.first_chars()) for dfa in automata]
            return
        library, self.usual = grammar.library(), [() for _ in letters]
        for letter, name in zip(letters, language.cfg.names, strict=False):
            pattern = grammar.terminals[name].pattern
            is_free = name not in grammar.tokens and language.speller.automaton(letter)
            if pattern and is_free and (texts := library.written(pattern)).only is None:
                self.texts[letter] = texts
                self.dictionary[letter] = fitting(texts, dictionary)
                plain = _plain_words(texts) if words else []
                self.usual[letter] = self.with_dictionary(
                    letter, mixture((plain, WORDS_SHARE), ([None], 1 - WORDS_SHARE)) if plain else ()
                )
        if dictionary and not any(self.dictionary):
            warn_of_unused_dictionary(grammar, dictionary)

    def with_dictionary(self, letter: int, own: Spellings) -> Spellings:
        words = self.dictionary[letter]
        return mixture((words, DICTIONARY_SHARE), (own or [None], 1 - DICTIONARY_SHARE)) if words else own


def warn_of_unused_dictionary(grammar: Grammar, dictionary: Sequence[str]) -> None:
    warn(
        f"{grammar.name}: no word of the dictionary ({listed(dictionary, 3)}) fits a terminal that has a "
        "choice of texts, so the dictionary has no effect"
    )


def fits(texts: Texts, text: str) -> bool:
    return texts.automaton.accepts(text) and (not texts.loose or bool(texts.compiled.fullmatch(text)))


def fitting(texts: Texts, words: Sequence[str]) -> list[str]:
    """Each word as it is, or else between the terminal's quotes, or after its prefix."""
    before, after = _affixes(texts, "name") if words else ("", "")
    options = ((word, before + word + after) for word in words)
    return [text for pair in options for text in islice((each for each in pair if fits(texts, each)), 1)]


@lru_cache(_KEPT_AFFIXES)
def _affixes(texts: Texts, word: str) -> tuple[str, str]:
    """What stands around a word in the terminal's simplest texts."""
    for plain in [""] + [text for text in texts.plain if len(text) <= _LONGEST_AFFIXES]:
        for begin in range(len(plain) + 1):
            for end in (begin + 1, begin) if plain[begin : begin + 1].isalnum() else (begin,):
                before, after = plain[:begin], plain[end:]
                # A letter that touches the word would make another word of it.
                if not (before[-1:] + after[:1]).strip(string.punctuation + " \n") and fits(
                    texts, before + word + after
                ):
                    return before, after
    return "", ""


def _plain_words(texts: Texts) -> Spellings:
    numbers = [number for number in NUMBERS if fits(texts, number)]
    for case in str.lower, str.capitalize, str.upper:
        before, after = _affixes(texts, case("name"))
        words = [text for word in WORDS if fits(texts, text := before + case(word) + after)]
        if len(words) >= len(WORDS) // 2:
            return words + numbers
    return numbers if len(numbers) >= _LEAST_FITS else []


def _readable(chars: CharSet) -> Spellings:
    """Characters of a class, by their frequency. Without ASCII ones, its first letters."""
    if charset.size(chars) == 1:
        return ()
    known = {char: each for char, each in _FREQUENCIES.items() if charset.contains(chars, ord(char))}
    if known:
        return mixture(*(([char], each) for char, each in known.items()), ([None], _RARE))
    members = (chr(code) for low, high in chars for code in range(low, min(high, low + 0xFFF) + 1))
    return list(islice(filter(str.isalnum, members), _OTHER_LETTERS))
