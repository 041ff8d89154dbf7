"""The mutations that change names and spellings, and leave the shape of a word much as it is."""

import re
from collections import defaultdict
from collections.abc import Container
from functools import cached_property, lru_cache
from random import Random

from gramsample.automata.patterns.texts import Texts
from gramsample.mutation.fragments import Derivation
from gramsample.mutation.operators import Change
from gramsample.sampling.drawer import Drawer
from gramsample.sampling.natural.spellings import LetterSpellings, fits, fitting
from gramsample.text.model import Grammar
from gramsample.text.speller import Token, text_of, word_of
from gramsample.trees.earley import Earley
from gramsample.trees.edits import spliced
from gramsample.trees.words import character_letters

Phrase = tuple[str, ...]
"""Texts of tokens that follow one another."""

_NAME = re.compile(r"\w+")
_GAP_SHARE = 0.2  # A gap matters to the lexer alone.
_QUOTED_SHARE = 0.15  # A text that is a token as it stands is seldom wanted in quotes.
_RENAMING_SHARE = 0.3  # Of single words, those that go in place of a name without a search for other places.
_PLACES = 12  # Tried for a phrase. Each costs a parse, and about one in ten will do.
_KEPT_READINGS = 20_000  # More than the constants of a large parser.


class Respeller:
    """In char unit a name is a run of word characters, and the caller must check that a change is a word."""

    def __init__(self, grammar: Grammar, drawer: Drawer, parser: Earley, random: Random) -> None:
        self._grammar, self._drawer, self._parser, self._random = grammar, drawer, parser, random
        self._letter_of = character_letters(drawer.language) if grammar.unit == "char" else None
        self._readings = lru_cache(_KEPT_READINGS)(self._tokens_for)

    def respell(self, word: Derivation, growth: range) -> Change | None:
        """A token, or the gap before it, is drawn again."""
        if not word.size:
            return None
        places, drawer = _places(word.tokens, self._varied), self._drawer
        is_gap = not self._letter_of and self._grammar.ignored and self._random.random() < _GAP_SHARE
        at = self._random.randrange(word.size) if is_gap or not places else self._random.choice(places)
        old = word.tokens[at]
        speller = drawer.language.speller.unconditioned
        if not (new := speller.tokens([old.letter], self._random.getrandbits(64), style=drawer.style)):
            return None
        return Change(
            at, at + 1, [old._replace(gap=new[1].gap) if is_gap else old._replace(text=new[0].text)]
        )

    def reuse(self, word: Derivation, growth: range) -> Change | None:
        """A name takes the text of another in the same word."""
        if self._letter_of:
            names = _NAME.findall(text_of(word.tokens))
            return self.with_phrase(word, (self._random.choice(names),)) if names else None
        if not (places := _places(word.tokens, self._varied)):
            return None
        old = word.tokens[at := self._random.choice(places)]
        others = [each.text for each in word.tokens if each.letter == old.letter and each.text != old.text]
        return Change(at, at + 1, [old._replace(text=self._random.choice(others))]) if others else None

    def with_own_names(self, word: Derivation, change: Change) -> Change:
        """If it makes the word longer, its new names give way to those that the word has."""
        if self._letter_of or change.growth <= 0:
            return change
        own: dict[int, list[str | None]] = defaultdict(list)
        for at in _places(word.tokens, self._names):
            own[word.tokens[at].letter].append(word.tokens[at].text)
        tokens = change.tokens.copy()
        for at in _places(tokens, own):
            if tokens[at].text not in (texts := own[tokens[at].letter]):
                tokens[at] = tokens[at]._replace(text=self._random.choice(texts))
        return change._replace(tokens=tokens)

    def with_phrase(self, word: Derivation, phrase: Phrase) -> Change | None:
        """Its tokens go in at some place that the grammar allows, or else a name takes its first text."""
        random = self._random
        if self._letter_of:
            new = [Token(self._letter_of(each), each) for each in " ".join(phrase)]
            spans = [name.span() for name in _NAME.finditer(text_of(word.tokens))]
            for _ in range(_PLACES if spans else 0):
                if self._allows(word_of(word.tokens), change := Change(*random.choice(spans), new)):
                    return change
            return None
        quoted = random.random() < _QUOTED_SHARE
        options = [every if quoted else bare or every for bare, every in map(self._readings, phrase)]
        if not all(options):
            return None
        renamed = self._renamed(word.tokens, options[0])
        if renamed and len(phrase) == 1 and random.random() < _RENAMING_SHARE:
            return renamed
        letters = word_of(word.tokens)
        for _ in range(_PLACES):
            begin, new = random.randint(0, word.size), list(map(random.choice, options))
            if self._allows(
                letters, change := Change(begin, min(begin + random.randint(0, 1), word.size), new)
            ):
                # It is the change of no one node, so it spans the word, and goes with no other.
                return Change(0, word.size, spliced(word.tokens[:-1], *change))
        return renamed

    def _allows(self, letters: list[int], change: Change) -> bool:
        begin, end, new = change
        return bool(self._parser.chart([*letters[:begin], *(each.letter for each in new), *letters[end:]]))

    def _renamed(self, tokens: list[Token], options: list[Token]) -> Change | None:
        texts = {each.letter: each.text for each in options if each.letter in self._varied}
        if not (places := _places(tokens, texts)):
            return None
        old = tokens[at := self._random.choice(places)]
        return Change(at, at + 1, [old._replace(text=texts[old.letter])])

    def _tokens_for(self, text: str) -> tuple[list[Token], list[Token]]:
        """The tokens that a text is as it stands, and with those that it is in quotes."""
        found = [
            Token(letter, new) for letter, texts in self._names.items() for new in fitting(texts, [text])
        ]
        found += (
            Token(letter, text) for letter, texts in self._keywords.get(text.lower(), ()) if fits(texts, text)
        )
        every = [each for each in found if self._drawer.language.speller.reads(each.letter, each.text or "")]
        return [token for token in every if token.text == text], every

    @cached_property
    def _names(self) -> dict[int, Texts]:
        """The letters that have no pool, and texts that differ in more than their case."""
        free = LetterSpellings(self._grammar, self._drawer.language, ()).texts
        return {letter: texts for letter, texts in free.items() if texts.is_varied}

    @cached_property
    def _varied(self) -> set[int]:
        cfg, pools = self._drawer.language.cfg, self._grammar.tokens
        if self._letter_of:
            return {at for at, letter in enumerate(cfg.letters) if letter.members > 1}
        return {
            *self._names,
            *(at for at in range(len(cfg.letters)) if len(pools.get(cfg.names[at], ())) > 1),
        }

    @cached_property
    def _keywords(self) -> dict[str, list[tuple[int, Texts]]]:
        """The other letters, by their texts in small letters."""
        grammar, language, found = self._grammar, self._drawer.language, defaultdict(list)
        library = grammar.library()
        for letter, name in enumerate(language.cfg.names[: len(language.cfg.letters)]):
            pattern = grammar.written_pattern(name)
            if pattern and letter not in self._names and language.speller.automaton(letter):
                texts = library.written(pattern)
                for text in dict.fromkeys(grammar.tokens.get(name) or texts.plain[:1]):
                    found[text.lower()].append((letter, texts))
        return found


def _places(tokens: list[Token], letters: Container[int]) -> list[int]:
    return [at for at, token in enumerate(tokens) if token.letter in letters]
