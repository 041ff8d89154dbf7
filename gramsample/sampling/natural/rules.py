"""Writes the rules of a model that has no examples: a copy of the language's own, and whole words."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gramsample.sampling.natural.lexical import Spelled
from gramsample.sampling.natural.model import Model


class WholeWords(NamedTuple):
    """Texts that a symbol spells in char unit, and how often it does."""

    texts: Sequence[Spelled]
    share: float
    group: frozenset[int]
    """The symbols of its own recursion. From those, a word would be only the end of a longer one."""


@dataclass(frozen=True)
class Unlearned:
    symbol: int


@dataclass(frozen=True)
class _WordOr:
    symbol: int
    otherwise: int


@dataclass(frozen=True)
class _Word:
    symbol: int


class RuleWriter:
    """Fills a model from its start symbol down."""

    def __init__(self, model: Model, prior: Sequence[float], words: Mapping[int, WholeWords]) -> None:
        self._model, self._cfg, self._prior, self._words = model, model.cfg, prior, words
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
            case Unlearned(symbol):
                for index in self._rules[symbol]:
                    body = [
                        self._entered(symbol, each, self._anywhere(each))
                        for each in self._cfg.rules[index].body
                    ]
                    model.add(head, body, self._prior[index], self._weights[index], index)
            case _WordOr(symbol, otherwise):
                model.add(head, [model.symbol(_Word(symbol))], self._words[symbol].share)
                model.add(head, [otherwise], 1 - self._words[symbol].share)
            case _Word(symbol):
                texts = self._words[symbol].texts
                for word, text, weight in texts:
                    model.add(head, model.characters(word, text), 1 / len(texts), weight)

    def _anywhere(self, symbol: int) -> int:
        """The model's symbol for one of the language's, where nothing is known of its context."""
        return ~symbol if symbol < len(self._cfg.letters) else self._model.symbol(Unlearned(symbol))

    def _entered(self, parent: int, symbol: int, copy: int) -> int:
        has_words = symbol in self._words and parent not in self._words[symbol].group
        return self._model.symbol(_WordOr(symbol, copy)) if has_words else copy
