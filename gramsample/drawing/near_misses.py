"""Near misses: texts that are one edit from a word, and that `validity` proves invalid.

An edit inserts, deletes or replaces one letter, or swaps two neighbours. In char unit it may also
bring in a character that no rule uses. The result depends only on the word and its key.
"""

from collections.abc import Sequence
from itertools import accumulate
from random import Random
from typing import NamedTuple

from gramsample import pipeline
from gramsample.drawing.membership import Membership
from gramsample.drawing.validity import judge
from gramsample.grammar.model import Grammar
from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text import charset
from gramsample.text.dfa import CharSet

FOREIGN = -1
"""Stands in a word for a character of the alphabet that is in no letter."""

_EDITS = 8
_FOREIGN_SHARE = 0.25
_OWN_SHARE = 0.5
"""A letter from the word itself, such as a second comma, is likelier to fool a parser than most."""
_ENDS_SHARE = 0.1
"""Some languages constrain only the ends of a word, however long it is."""


class Edit(NamedTuple):
    """Puts `letters` in the place of `word[begin:end]`."""

    begin: int
    end: int
    letters: tuple[int, ...]

    def applied(self, word: Sequence[int]) -> list[int]:
        return [*word[: self.begin], *self.letters, *word[self.end :]]


class NearMisses:
    """Safe across threads."""

    def __init__(self, grammar: Grammar, weights: pipeline.Weights) -> None:
        language = pipeline.language(grammar, weights)
        self._speller = language.speller
        self._program = pipeline.as_written(grammar, weights).program
        self._letters = [index for index, letter in enumerate(language.cfg.letters) if letter.weight]
        self._shares = list(accumulate(language.cfg.letters[index].weight for index in self._letters))
        self._foreign: CharSet = ()
        if grammar.unit == "char":
            texts = filter(None, map(self._speller.automaton, range(len(language.cfg.letters))))
            used = charset.union(*(chars for dfa in texts for chars, _ in dfa.edges[0]))
            self._foreign = charset.difference(grammar.alphabet, used)
        self.is_invalid = judge(grammar)
        self.remedy = _remedy(grammar)

    def spell(self, words: Words, keys: Keys, *, edges: bool = False) -> list[str | None]:
        """A near miss of each word, or None if this key finds none."""
        membership = Membership(self._program)
        misses = (
            self._miss(word, key, edges, membership) for word, key in zip(words, keys.tolist(), strict=True)
        )
        return [None if miss is None else "".join(miss[1]) for miss in misses]

    def pieces(self, word: Sequence[int], key: int, *, edges: bool = False) -> tuple[Edit, list[str]] | None:
        """The edit behind the text that `spell` gives, and that text in pieces."""
        return self._miss(word, key, edges, Membership(self._program))

    def arrange(self, word: Sequence[int], wishes: Sequence[str | None]) -> list[str] | None:
        """As `Speller.arrange`, for a word that may hold foreign characters. Nothing is proved."""
        if FOREIGN not in word:
            return self._speller.arrange(word, wishes)
        place = word.index(FOREIGN)
        rest = [*word[:place], *word[place + 1 :]], [*wishes[: 2 * place], *wishes[2 * place + 2 :]]
        plainest = (charset.intersection(self._foreign, ((0x21, 0x7E),)) or self._foreign)[0][0]
        wish = wishes[2 * place + 1]
        kept = wish and charset.contains(self._foreign, ord(wish))
        return _with_character(self.arrange(*rest), place, wish if wish and kept else chr(plainest))

    def _miss(
        self, word: Sequence[int], key: int, edges: bool, membership: Membership
    ) -> tuple[Edit, list[str]] | None:
        chance = Random(key)
        for _ in range(_EDITS):
            edit = self._edit(word, chance)
            if edit is None:
                continue
            edited = edit.applied(word)
            if FOREIGN in edit.letters:
                edited.remove(FOREIGN)
                pieces = self._speller.pieces(edited, key, edges=edges)
                pieces = _with_character(pieces, edit.begin, self._foreign_character(chance))
            elif membership.accepts(edited):
                continue
            else:
                pieces = self._speller.pieces(edited, key, edges=edges)
            return (edit, pieces) if pieces is not None and self.is_invalid("".join(pieces)) else None
        return None

    def _edit(self, word: Sequence[int], chance: Random) -> Edit | None:
        """None if the kind of edit that came up does not fit the word."""
        removed, added = chance.choice(((0, 1), (1, 0), (1, 1), (2, 2)))
        last = len(word) - removed
        if last < 0:
            return None
        begin = chance.choice((0, last)) if chance.random() < _ENDS_SHARE else chance.randint(0, last)
        if added != 1:
            return Edit(begin, begin + removed, tuple(word[begin : begin + added][::-1]))
        if self._foreign and (not self._letters or chance.random() < _FOREIGN_SHARE):
            return Edit(begin, begin + removed, (FOREIGN,))
        if word and chance.random() < _OWN_SHARE:
            return Edit(begin, begin + removed, (chance.choice(word),))
        if not self._letters:
            return None
        return Edit(begin, begin + removed, tuple(chance.choices(self._letters, cum_weights=self._shares)))

    def _foreign_character(self, chance: Random) -> str:
        """Mostly one next to a character that is allowed, or an ASCII one, since parsers err there."""
        low, high = chance.choice(self._foreign)
        plain = chance.randint(low, min(high, 0x7F)) if low < 0x80 else low
        return chr(chance.choice((low, high, plain, plain, chance.randint(low, high))))


def _remedy(grammar: Grammar) -> str:
    if grammar.parsed and not any("EOF" in production.body for production in grammar.parsed):
        return "ANTLR accepts whatever follows a word, so end the start rule with EOF"
    if grammar.unit == "token":
        return "perhaps every sequence of its tokens is valid; try --unit char, or another size"
    return "perhaps every text in the alphabet is valid; try a wider --alphabet, or another size"


def _with_character(pieces: list[str] | None, place: int, character: str) -> list[str] | None:
    return None if pieces is None else [*pieces[: 2 * place], "", character, *pieces[2 * place :]]
