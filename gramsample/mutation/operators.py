"""The mutations. Each puts, in place of one node, other tokens that its symbol derives.

So the result is a word without being parsed, and so is that of several mutations whose nodes lie apart.
Redrawing, splicing and repeating a recursion are those of Nautilus (Aschermann and others, 2019).
"""

from collections.abc import Callable, Mapping
from random import Random
from typing import NamedTuple

from gramsample.mutation.fragments import Derivation, Fragment, picked
from gramsample.text.speller import Token
from gramsample.trees.edits import Edits
from gramsample.trees.tree import tokens_of

Donors = Mapping[int, list[Fragment]]

_SMALL = 8  # Tokens. Often a new part is no longer, so that it seldom holds two things that a target refuses.
_SMALL_SHARE = 0.5
_DEEP_SHARE = 0.1  # Of repeats, those that fill the room. The others add one to three rounds.
_LONGEST = 10_000  # Tokens that another production may add. A shortest word can be exponentially long.
_EXPANDED_SHARE = 0.4  # Of the new parts of a production, those that get a random production in turn.


class Change(NamedTuple):
    begin: int
    end: int
    tokens: list[Token]

    @property
    def growth(self) -> int:
        return len(self.tokens) - (self.end - self.begin)


Operator = Callable[[Derivation, range], Change | None]
"""It is given by how much the word may grow, and may miss that; None if it found nothing to change."""


class TreeOperators:
    def __init__(self, edits: Edits, random: Random, drawn: Donors) -> None:
        """`drawn` has the fragments of recent samples."""
        self._edits, self._random, self._drawn = edits, random, drawn
        cfg, weights = edits.cfg, edits.cfg.rule_weights()
        growth = edits.shortest.growth
        self._options = [
            [rule for rule in rules if growth[rule] <= _LONGEST] for rules in edits.shortest.options
        ]
        self._weights = [[weights[rule] for rule in rules] for rules in self._options]
        self._shortest_words: dict[int, list[Token]] = {}
        self._bodies = [rule.body for rule in cfg.rules]

    def redraw(self, word: Derivation, growth: range) -> Change | None:
        return self.splice(word, growth, self._drawn)

    def splice(self, word: Derivation, growth: range, donors: Donors) -> Change | None:
        """A node gives way to another of its symbol."""
        old = self._node(word)
        new = self._donor(
            donors, old.symbol, range(old.node.size + growth.start, old.node.size + growth.stop)
        )
        return new and Change(old.begin, old.end, new.tokens)

    def copy(self, word: Derivation, growth: range) -> Change | None:
        return self.splice(word, growth, word.by_symbol)

    def wrap(self, word: Derivation, growth: range, donors: Donors) -> Change | None:
        """A node goes inside another of its symbol, as an operand or the start of a list."""
        old = self._node(word)
        outer = picked(donors.get(old.symbol), self._random, lambda each: each.node.size > 1)
        pending = outer.parts() if outer else []
        holes: list[Fragment] = []
        while pending and len(holes) < _SMALL:
            each = pending.pop()
            if each.symbol == old.symbol:
                holes.append(each)
            elif each.node.size:
                pending += each.parts()
        if not outer or not holes:
            return None
        hole, around = self._random.choice(holes), outer.word
        return Change(
            old.begin,
            old.end,
            [*around[outer.begin : hole.begin], *old.tokens, *around[hole.end : outer.end]],
        )

    def expand(self, word: Derivation, growth: range) -> Change | None:
        """A node gets another production, and keeps the parts that this has a place for."""
        chain = [each for each in self._random.choice(word.chains) if len(self._options[each.symbol]) > 1]
        if not chain:
            return None
        old = self._random.choice(chain)
        return Change(old.begin, old.end, self._expanded(old.symbol, [*old.parts(), old]))

    def repeat(self, word: Derivation, growth: range) -> Change | None:
        """What lies between a node and one of its symbol inside it, several times."""
        if not word.recursions:
            return None
        outer, inner = self._random.choice(word.recursions)
        most = (growth.stop - 1) // (outer.node.size - inner.node.size)
        rounds = 1 + (most if self._random.random() < _DEEP_SHARE else min(most, self._random.randint(1, 3)))
        before, after = word.tokens[outer.begin : inner.begin], word.tokens[inner.end : outer.end]
        return Change(outer.begin, outer.end, before * rounds + inner.tokens + after * rounds)

    def cut(self, word: Derivation, growth: range) -> Change:
        """A node gives way to one of its symbol inside it, or to the shortest."""
        if word.recursions and self._random.random() < 1 / 2:
            outer, inner = self._random.choice(word.recursions)
            return Change(outer.begin, outer.end, inner.tokens)
        old, length = self._node(word), self._edits.shortest.length
        # Its own parts are kept where they are short, since a name in one may be what matters.
        parts = [part for part in old.parts() if part.node.size]
        kept = [None if self._random.random() < 1 / 2 else part.node for part in parts]
        if any(kept) and old.node.size > length[old.symbol]:
            return Change(old.begin, old.end, tokens_of(self._edits.with_parts(old.node, kept)))
        return Change(old.begin, old.end, self._shortest(old.symbol))

    def _node(self, word: Derivation) -> Fragment:
        return self._random.choice(self._random.choice(word.chains))

    def _donor(self, donors: Donors, symbol: int, sizes: range) -> Fragment | None:
        if self._random.random() < _SMALL_SHARE:
            sizes = range(
                sizes.start, min(sizes.stop, max(sizes.start, self._edits.shortest.length[symbol]) + _SMALL)
            )
        return picked(donors.get(symbol), self._random, lambda each: each.node.size in sizes)

    def _shortest(self, symbol: int) -> list[Token]:
        if symbol not in self._shortest_words:
            self._shortest_words[symbol] = tokens_of(self._edits.shortest_trees[symbol])
        drawn, choice = self._drawn, self._random.choice
        return [
            Token(each.letter, choice(drawn[each.letter]).tokens[0].text) if each.letter in drawn else each
            for each in self._shortest_words[symbol]
        ]

    def _expanded(self, symbol: int, spare: list[Fragment], depth: int = 2) -> list[Token]:
        (rule,) = self._random.choices(self._options[symbol], self._weights[symbol])
        tokens = []
        for part in self._bodies[rule]:
            if (at := next((at for at, each in enumerate(spare) if each.symbol == part), None)) is not None:
                tokens += spare.pop(at).tokens
            elif depth and self._options[part] and self._random.random() < _EXPANDED_SHARE:
                tokens += self._expanded(part, spare, depth - 1)
            else:
                least = self._edits.shortest.length[part]
                new = self._donor(self._drawn, part, range(least, least + _SMALL))
                tokens += new.tokens if new else self._shortest(part)
        return tokens
