"""In token unit, the speller of words under conditions on their texts.

The fewest tokens get a text of a certain kind, and among as few, chance decides. For `contains("a = 1")`:

    word    NAME  =  NUMBER  ;  NAME  =  NUMBER
    kinds   any   =  any     ;  a     =  1

A new word gets its kinds first, and each kind is then spelled as a letter of its own. Where the texts are
already there, as after an edit, or come from a vocabulary, only those that break a condition are changed.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain
from random import Random

import numpy as np
from numpy.typing import NDArray

from gramsample.automata.dfa import Automaton, Dfa, bits
from gramsample.automata.patterns.packing import TAME
from gramsample.conditions.model import Formula
from gramsample.errors import LimitError
from gramsample.language import viterbi
from gramsample.language.token_conditions import TokenConditions
from gramsample.program.keys import Keys, mixed
from gramsample.program.words import Words
from gramsample.text.speller import END, Speller, Token, text_of, word_of
from gramsample.text.style import DEFAULT_STYLE, Style
from gramsample.text.tokens.speller import TokenSpeller

_ROUNDS = 12  # The lexer may refuse a new text in its place, or ask for another in a neighbour.
_DRAWS = 20  # For a text that the lexer reads as its letter.
_KEPT_TEXTS = 4096
_FREE = 0.001  # The price of changing a text that the caller left open.

_Table = tuple[NDArray[np.int32], NDArray[np.uint8]]


def _table(automaton: Automaton, columns: int) -> _Table:
    moves = np.full((len(automaton.edges), columns), -1, np.int32)
    for state, row in enumerate(automaton.edges):
        for mask, target in row:
            moves[state, list(bits(mask))] = target
    return moves, np.array(automaton.accepting, np.uint8)


class _ByKinds:
    """Spells words whose kinds are chosen beforehand."""

    def __init__(self, inner: TokenSpeller, conditions: TokenConditions) -> None:
        kinds, letters = conditions.kinds, np.arange(len(conditions.first) - 1, dtype=np.int32)
        self._first, has_choice = conditions.first, np.diff(conditions.first) > 1
        self._table = _table(
            conditions.with_any_text(conditions.cases[0].automaton), len(kinds) + len(letters)
        )
        self._usual = np.where(has_choice, len(kinds) + letters, self._first[:-1]).astype(np.int32)
        chosen = [at for at, kind in enumerate(kinds) if has_choice[kind.letter]]
        self._speller = inner.with_variants([(kinds[at].letter, kinds[at].texts) for at in chosen])
        self._plain = [*letters.tolist(), *(kinds[at].letter for at in chosen), END]
        self._variants = np.array([*(kind.letter for kind in kinds), *letters], np.int32)
        self._variants[chosen] = len(letters) + np.arange(len(chosen))

    def _chosen(self, words: Words, keys: Keys) -> tuple[Words, NDArray[np.float64]]:
        kinds = self._usual.take(words.letters)
        costs = viterbi.cheapest(*self._table, self._first, words, kinds, mixed(keys, 1))
        return Words(self._variants.take(kinds), words.bounds), costs

    def spell(self, words: Words, keys: Keys, style: Style) -> list[str | None]:
        variants, costs = self._chosen(words, keys)
        texts = self._speller.spell(variants, keys, style=style)
        for index in np.flatnonzero(np.isinf(costs)).tolist():
            texts[index] = None
        return texts

    def tokens(self, word: Sequence[int], key: int, style: Style) -> list[Token] | None:
        variants, costs = self._chosen(Words.of([word]), np.array([key], np.uint64))
        tokens = (
            None if np.isinf(costs[0]) else self._speller.tokens(variants.letters.tolist(), key, style=style)
        )
        return tokens and [token._replace(letter=self._plain[token.letter]) for token in tokens]


class ConditionedSpeller(Speller):
    """A word for which no spelling meets the conditions gets no text."""

    def __init__(
        self,
        inner: TokenSpeller,
        conditions: TokenConditions,
        has_tree: Callable[[Formula, Sequence[int]], bool],
    ) -> None:
        """`has_tree` tells whether a word has a tree that meets a guard, besides the other conditions."""
        self._inner, self._conditions, self._has_tree = inner, conditions, has_tree
        self._tables = {guard: _table(each, len(conditions.kinds)) for guard, each in conditions.cases}
        self._numbers = {kind[:2]: number for number, kind in enumerate(conditions.kinds)}
        self._only = {kind.letter: at for at, kind in enumerate(conditions.kinds) if kind.texts is None}
        self._kind_of, self._reads = lru_cache(_KEPT_TEXTS)(self._kind), lru_cache(_KEPT_TEXTS)(inner.reads)

    @property
    def unconditioned(self) -> Speller:
        return self._inner

    @cached_property
    def _by_kinds(self) -> _ByKinds | None:
        """None if the kinds depend on the tree, or cannot be drawn from without a check."""
        kinds = self._conditions.kinds
        if len(self._tables) == 1 and not any(kind.texts is not None and kind.texts.loose for kind in kinds):
            with suppress(LimitError):
                return _ByKinds(self._inner, self._conditions)
        return None

    def spell(self, words: Words, keys: Keys, *, style: Style = DEFAULT_STYLE) -> list[str | None]:
        by_kinds = self._by_kinds if style.vocabulary is None else None
        texts: list[str | None] = by_kinds.spell(words, keys, style) if by_kinds else [None] * len(words)
        for index, word in enumerate(() if all(texts) else words):
            if texts[index] is None and (tokens := self._spelled_and_mended(word, int(keys[index]), style)):
                texts[index] = text_of(tokens)
        return texts

    def tokens(self, word: Sequence[int], key: int, *, style: Style = DEFAULT_STYLE) -> list[Token] | None:
        by_kinds = self._by_kinds if style.vocabulary is None else None
        return (by_kinds and by_kinds.tokens(word, key, style)) or self._spelled_and_mended(word, key, style)

    def _spelled_and_mended(self, word: Sequence[int], key: int, style: Style) -> list[Token] | None:
        return self._mended(self._inner.tokens(word, key, style=style), Random(int(key)))

    def arrange(self, tokens: Sequence[Token]) -> list[Token] | None:
        prices = np.array([_FREE if token.text is None else 1.0 for token in tokens])
        return self._mended(self._inner.arrange(tokens), None, prices)

    def mended(self, tokens: list[Token]) -> list[Token] | None:
        return self._mended(tokens, None, np.ones(len(tokens)))

    def reads(self, letter: int, texts: str | Dfa) -> bool:
        return self._inner.reads(letter, texts)

    def automaton(self, letter: int) -> Dfa | None:
        return self._inner.automaton(letter)

    def _kind(self, letter: int, text: str) -> int:
        """-1 for a text from elsewhere that is like none that could be written."""
        return self._numbers.get((letter, self._conditions.signature(letter, text)), -1)

    def _mended(
        self, tokens: list[Token] | None, chance: Random | None, prices: NDArray[np.float64] | None = None
    ) -> list[Token] | None:
        """Without `chance`, the first try goes by the prices and takes the simplest texts."""
        if tokens is None:
            return None
        word, only, kind_of, first = word_of(tokens), self._only, self._kind_of, self._conditions.first
        tables = [
            each
            for guard, each in self._tables.items()
            if len(self._tables) == 1 or self._has_tree(guard, word)
        ]
        words = Words.of([word])
        for _ in range(_ROUNDS if tables else 0):
            own = np.array(
                [only[at] if at in only else kind_of(at, text or "") for at, text, *_ in tokens[:-1]],
                np.int32,
            )
            keys, options = (
                np.array([chance.getrandbits(64) if chance else 0], np.uint64),
                [own.copy() for _ in tables],
            )
            costs = [
                viterbi.cheapest(*table, first, words, kinds, keys, prices)[0]
                for table, kinds in zip(tables, options, strict=True)
            ]
            if min(costs) in (0, np.inf):
                return None if min(costs) else tokens
            new, kinds = tokens.copy(), options[costs.index(min(costs))]
            for place in np.flatnonzero(kinds != own).tolist():
                new[place] = Token(word[place], self._text(kinds[place], chance), tokens[place].gap)
            tokens, chance, prices = self._inner.arrange(new) or tokens, chance or Random(0), None
        return None

    def _text(self, kind: int, chance: Random | None) -> str:
        letter, _, texts = self._conditions.kinds[kind]
        assert texts is not None
        if texts.only is not None:
            return texts.only
        drawn = (texts.draw(chance.getrandbits(64), TAME) for _ in range(_DRAWS)) if chance else ()
        return next((text for text in chain(drawn, texts.plain) if self._reads(letter, text)), texts.plain[0])
