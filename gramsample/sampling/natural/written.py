"""A language in token unit, beside the grammar as its author wrote it.

To follow indentation, a lexer's modes or the end of the text, a language has several copies of some rules.
Probabilities are judged and learned for the rules as written, and each copy gets those of its original.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from gramsample.grammar.cfg import Cfg
from gramsample.sampling.natural.counts import Keys
from gramsample.text.model import Grammar, Production


class Written:
    def __init__(self, grammar: Grammar, cfg: Cfg) -> None:
        self._end = grammar.frontend.end_terminal
        self._heads = {each.head: each.copied for each in grammar.productions if each.copied}
        self._numbers: dict[Hashable, int] = {}
        own = list(map(self._key, grammar.productions))
        self.grammar = replace(
            grammar, productions=tuple(dict.fromkeys(filter(None, map(self._original, grammar.productions))))
        )
        self.cfg = replace(self.grammar.cfg(cfg.names[: len(cfg.letters)]), letters=cfg.letters)
        self.keys = Keys(
            [own[rule.source] if rule.source >= 0 else -1 for rule in cfg.rules], self._symbols(cfg.names)
        )
        """A rule's key is the index of its original, or -1 if it only leads to a copy."""

    def keys_of(self, productions: Sequence[Production], names: Sequence[str]) -> Keys:
        """For the parser's own version of the grammar."""
        return Keys(list(map(self._key, productions)), self._symbols(names))

    def _original(self, production: Production) -> Production | None:
        names = (name for name in (production.head, *production.body) if name != self._end)
        head, *body = (self._heads.get(name, name) for name in names)
        return None if production.copied == "" else Production(head, tuple(body), production.rule)

    def _key(self, production: Production) -> int:
        original = self._original(production)
        return -1 if original is None else self._numbers.setdefault(original, len(self._numbers))

    def _symbols(self, names: Sequence[str]) -> list[int]:
        return [self._numbers.setdefault(self._heads.get(name, name), len(self._numbers)) for name in names]
