"""Near misses: texts that are one edit from a word, and that are proved invalid.

An edit inserts, deletes or replaces one letter, or swaps two neighbours. In char unit it may also
bring in a character that no rule uses. The result depends only on the word and its key.

As tokens, a near miss is the word itself, in which each edited token says what is written instead. So
it still has a tree, and the edit goes along when the word around it is cut down.

The proof is about the grammar as its parser has it: weights, the alphabet, fixed tokens and conditions
narrow only what is sampled. Every way to cut the text into terminals is followed at once. In doubt, nothing
is proved.
"""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate
from random import Random

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.errors import GramsampleError
from gramsample.language.model import Language
from gramsample.limits import KEPT_GRAMMARS
from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text.model import Grammar
from gramsample.text.speller import Token, text_of
from gramsample.text.style import DEFAULT_STYLE, Style
from gramsample.trees.edits import Edits, spliced
from gramsample.trees.parsing import TextParser

FOREIGN = -2  # The letter of a character of the alphabet that is in no other letter.

_EDITS = 8
"""Tried on one word. Most edits leave the language, so a word that resists these is better drawn again."""
_FOREIGN_SHARE = 0.25  # Such a character tests only the lexer, so most edits use the grammar's own.
_OWN_SHARE = 0.5
"""A letter from the word itself, such as a second comma, is likelier to fool a parser than most."""
_ENDS_SHARE = 0.1  # Some languages constrain only the ends of a word, however long it is.


class NearMisses:
    """A speller of near misses. Safe across threads."""

    def __init__(self, grammar: Grammar, language: Language) -> None:
        self._speller, self._parser = language.speller.unconditioned, Edits(grammar, language)
        self._conditioned = None if language.speller is self._speller else language.speller
        letters = language.cfg.letters
        self._letters = [index for index, letter in enumerate(letters) if letter.weight]
        self._shares = list(accumulate(letters[index].weight for index in self._letters))
        self._foreign: CharSet = ()
        if grammar.unit == "char":
            texts = filter(None, map(self._speller.automaton, range(len(letters))))
            used = charset.union(*(dfa.first_chars() for dfa in texts))
            self._foreign = charset.difference(grammar.alphabet, used)
        self.is_invalid = invalidity_test(grammar)
        self.remedy = _remedy(grammar)

    def spell(self, words: Words, keys: Keys, *, style: Style = DEFAULT_STYLE) -> list[str | None]:
        misses = (self.tokens(word, key, style=style) for word, key in zip(words, keys.tolist(), strict=True))
        return [None if tokens is None else text_of(tokens) for tokens in misses]

    def tokens(self, word: Sequence[int], key: int, *, style: Style = DEFAULT_STYLE) -> list[Token] | None:
        chance, word = Random(key), style.plain(Words.of([word])).letters.tolist()
        for _ in range(_EDITS):
            if (edit := self._edit(word, chance)) is None:
                continue
            begin, end, letters = edit
            edited = [*word[:begin], *letters, *word[end:]]
            if self._parser.chart(edited):
                continue
            tokens = self._speller.tokens([each for each in edited if each != FOREIGN], key, style=style)
            if tokens and self._conditioned:
                valid = self._conditioned.tokens(word, key, style=style)
                tokens = valid and self._speller.arrange(
                    spliced(valid, begin, end, tokens[begin:][: len(letters)])
                )
            if tokens and FOREIGN in letters:
                tokens.insert(begin, Token(FOREIGN, self._foreign_character(chance), ""))
            return _marked(word, begin, end, tokens) if tokens and self.is_invalid(text_of(tokens)) else None
        return None

    def arrange(self, tokens: Sequence[Token]) -> list[Token] | None:
        """As `Speller.arrange`, for a word that may hold foreign characters. Nothing is proved."""
        arranged = self._speller.arrange([token for token in tokens if token.letter != FOREIGN])
        for place, token in enumerate(tokens):
            if arranged and token.letter == FOREIGN:
                simplest = (charset.intersection(self._foreign, ((0x21, 0x7E),)) or self._foreign)[0][0]
                kept = token.text and charset.contains(self._foreign, ord(token.text))
                arranged.insert(place, Token(FOREIGN, token.text if kept else chr(simplest), ""))
        return arranged

    def _edit(self, word: Sequence[int], chance: Random) -> tuple[int, int, Sequence[int]] | None:
        """A span and the letters for it; None if the kind of edit that came up does not fit the word."""
        removed, added = chance.choice(((0, 1), (1, 0), (1, 1), (2, 2)))
        last = len(word) - removed
        if last < 0:
            return None
        begin = chance.choice((0, last)) if chance.random() < _ENDS_SHARE else chance.randint(0, last)
        if added != 1:
            letters = word[begin : begin + added][::-1]
        elif self._foreign and (not self._letters or chance.random() < _FOREIGN_SHARE):
            letters = [FOREIGN]
        elif word and chance.random() < _OWN_SHARE:
            letters = [chance.choice(word)]
        elif self._letters:
            letters = chance.choices(self._letters, cum_weights=self._shares)
        else:
            return None
        return begin, begin + removed, letters

    def _foreign_character(self, chance: Random) -> str:
        """Mostly one next to a character that is allowed, or an ASCII one, since parsers err there."""
        low, high = chance.choice(self._foreign)
        plain = chance.randint(low, min(high, 0x7F)) if low < 0x80 else low
        return chr(chance.choice((low, high, plain, plain, chance.randint(low, high))))


def _marked(word: Sequence[int], begin: int, end: int, edited: list[Token]) -> list[Token]:
    """The word, spelled as the edited tokens are. An inserted token goes with the one after it."""
    carriers = [*word, edited[-1].letter][begin : max(end, begin + 1)]
    stop = begin + len(carriers) + len(edited) - 1 - len(word)
    instead = tuple(edited[begin:stop])
    marks = [Token(letter, instead=() if at else instead) for at, letter in enumerate(carriers)]
    return spliced(edited, begin, stop, marks)


def with_insertion_moved(tokens: list[Token]) -> list[Token]:
    """The same text, with an inserted token handed to the one before it, to set the other free."""
    for place, (letter, *_, instead) in enumerate(tokens):
        if place and instead and len(instead) == 2 and instead[1].letter == letter:
            before = Token(tokens[place - 1].letter, instead=(tokens[place - 1], instead[0]))
            return spliced(tokens, place - 1, place + 1, [before, instead[1]])
    return tokens


def kind_of_edit(tokens: Sequence[Token]) -> tuple[tuple[int, ...], ...]:
    """The letters that a near miss takes out, and those that it puts in."""
    old = tuple(token.letter for token in tokens if token.instead is not None)
    new = tuple(each.letter for token in tokens for each in token.instead or ())
    return ((), new[:1]) if len(new) > len(old) else (old, new)


@lru_cache(KEPT_GRAMMARS)
def invalidity_test(grammar: Grammar) -> Callable[[str], bool]:
    """A test, safe across threads, that is true only of invalid texts."""
    parsers = [TextParser(version, lenient=True) for version in _versions(grammar)]
    own = grammar.frontend.own_parser

    def is_invalid(text: str) -> bool:
        if any(parser.may_accept(text) for parser in parsers):
            return False
        # Only the grammar's own parser can tell what the user's code makes of a text.
        return not (own and own.runs_user_code) or own.rejection(text) is not None

    return is_invalid


def _versions(grammar: Grammar) -> list[Grammar]:
    """The grammar and, if fixed texts took the place of rules, the one with those rules back."""
    given = grammar.given_pools()
    if grammar.reread is None or len(given) == len(grammar.tokens) or grammar.frontend.has_lexer:
        return [grammar]
    widest = grammar
    with warnings.catch_warnings(action="ignore"):
        for name in given.copy():
            # A rule that is undefined, or is prose, cannot do without its text.
            with suppress(GramsampleError):
                rest = {other: text for other, text in given.items() if other != name}
                widest, given = grammar.reread(token=rest, where=None), rest
    return [grammar] if widest is grammar else [grammar, widest]


def _remedy(grammar: Grammar) -> str:
    end = grammar.frontend.end_terminal
    if end and not any(end in production.body for production in grammar.frontend.parser_productions(grammar)):
        return f"the grammar's parser ignores any text after a valid word, so end the start rule with {end}"
    if grammar.unit == "token":
        return "perhaps every sequence of its tokens is valid; try --unit char, or another size"
    return "perhaps every text in the alphabet is valid; try a wider --alphabet, or another size"
