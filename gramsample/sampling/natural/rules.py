"""Writes the rules of a model that has no examples: a copy of the language's own, and whole words."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gramsample.sampling.natural.lexical import Spelled
from gramsample.sampling.natural.model import Model
from gramsample.sampling.natural.spaces import Spaces

_MORE_WORDS = 0.15  # Seldom, so that a phrase is for where the size leaves nothing else.
_PARTED = 0.995  # A word too long for its size would save on spaces first.


class WholeWords(NamedTuple):
    """Texts that a symbol spells in char unit, and how often it does."""

    texts: Sequence[Spelled]
    share: float
    group: frozenset[int]
    """The symbols of its own recursion. From those, a word would be only the end of a longer one."""
    space: Spelled | None = None
    """What may stand between one of the texts and the next, if a phrase can stand for a word."""


@dataclass(frozen=True)
class Unlearned:
    symbol: int
    before_word: bool = False


@dataclass(frozen=True)
class _WordOr:
    symbol: int
    otherwise: int


@dataclass(frozen=True)
class _AfterWord:
    symbol: int


@dataclass(frozen=True)
class _Word:
    symbol: int


class RuleWriter:
    """Fills a model from its start symbol down."""

    def __init__(
        self,
        model: Model,
        prior: Sequence[float],
        words: Mapping[int, WholeWords],
        spaces: Spaces | None = None,
    ) -> None:
        self._model, self._cfg, self._prior, self._words = model, model.cfg, prior, words
        self._spaces = spaces
        self._weights, letters = self._cfg.rule_weights(), self._cfg.letters
        self._rules: list[list[int]] = [[] for _ in self._cfg.names]
        for index, rule in enumerate(self._cfg.rules):
            if all(letters[each].weight for each in rule.body if each < len(letters)):
                self._rules[rule.head].append(index)

    def run(self) -> None:
        model, start = self._model, self._cfg.start
        model.add(model.symbol(None), [self._entered(-1, start, self._anywhere(start))], 1)
        for head, state in enumerate(model.states):
            self._write(head, state)

    def _write(self, head: int, state: Hashable) -> None:
        model = self._model
        match state:
            case Unlearned(symbol, True) if (
                self._spaces and symbol not in model.above_watched and (space := self._spaces.of(symbol))
            ):
                model.add(
                    head, model.characters(space.word, space.text), _PARTED, space.weight, opened=[symbol]
                )
                model.add(head, [self._anywhere(symbol)], 1 - _PARTED)
            case Unlearned(symbol, before_word):
                for index in self._rules[symbol]:
                    self._copy_rule(head, index, 1, before_word)
            case _WordOr(symbol, otherwise):
                model.add(head, [model.symbol(_Word(symbol))], self._words[symbol].share, opened=[symbol])
                model.add(head, [otherwise], 1 - self._words[symbol].share)
            case _Word(symbol):
                texts, _, _, space = self._words[symbol]
                if space and space.then is None:
                    model.add(
                        head,
                        [head, *model.characters(space.word, space.text), head],
                        _MORE_WORDS / 2,
                        space.weight,
                    )
                for word, text, weight, then in texts:
                    rest = [] if then is None else [model.symbol(_AfterWord(then))]
                    model.add(head, model.characters(word, text) + rest, 1 / len(texts), weight)
            case _AfterWord(symbol):
                # What would lengthen the word is left to the spelling without words.
                ends = [
                    index for index in self._rules[symbol] if self._cfg.rules[index].body[-1:] != (symbol,)
                ]
                if symbol in self._words and (space := self._words[symbol].space) and space.then == symbol:
                    more = [*model.characters(space.word, space.text), model.symbol(_Word(symbol))]
                    model.add(head, more, _MORE_WORDS, space.weight)
                for index in ends:
                    self._copy_rule(head, index, sum(self._prior[each] for each in ends))

    def _copy_rule(self, head: int, index: int, total: float, before_word: bool = False) -> None:
        parent, body, _ = self._cfg.rules[index]
        parting = self._spaces.parting(body, before_word) if self._spaces else [False] * len(body)
        copies = [
            self._entered(
                parent, each, self._model.symbol(Unlearned(each, True)) if is_parted else self._anywhere(each)
            )
            for each, is_parted in zip(body, parting, strict=True)
        ]
        self._model.add(head, copies, self._prior[index] / total, self._weights[index], index, [parent])

    def _anywhere(self, symbol: int) -> int:
        """The model's symbol for one of the language's, where nothing is known of its context."""
        return ~symbol if symbol < len(self._cfg.letters) else self._model.symbol(Unlearned(symbol))

    def _entered(self, parent: int, symbol: int, copy: int) -> int:
        has_words = symbol in self._words and parent not in self._words[symbol].group
        has_words = has_words and symbol not in self._model.above_watched
        return self._model.symbol(_WordOr(symbol, copy)) if has_words else copy
