"""The parser for any grammar: the tables of its chart, and trees from a finished chart."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, chain

import numpy as np

from gramsample.grammar.cfg import Cfg
from gramsample.graphs import components, is_cyclic, reachable
from gramsample.text.model import Grammar
from gramsample.text.speller import Token, word_of
from gramsample.trees.building import TreeBuilder
from gramsample.trees.chart import Chart
from gramsample.trees.tree import Tree

SHIFT, SKIP, REDUCE = range(3)
_KEPT_PREDICTIONS = 4096  # About as many as a large grammar has LR states, which is what they amount to.


class Earley(TreeBuilder):
    """Safe across threads. The chart reads its public attributes."""

    def __init__(self, cfg: Cfg, grammar: Grammar, widths: Sequence[int] = ()) -> None:
        super().__init__(cfg, grammar.productions, widths)
        for labels in (self.letter_labels, self.rule_labels) if grammar.coding.is_bytes else ():
            labels[:] = [label._replace(coding=grammar.coding) for label in labels]
        self._limits, shortest, symbols = grammar.limits, self.shortest, range(len(cfg.names))
        nullable = [shortest.length.get(symbol) == 0 for symbol in symbols]
        # The bodies stand in one row, with -1 between them. A dot is an index into it.
        dots = [(-1, -1, -1)]
        opening: list[list[int]] = [[] for _ in symbols]
        self._openers: list[list[int]] = [[] for _ in symbols]
        closers: list[list[int]] = [[] for _ in symbols]
        for index in sorted(shortest.growth):
            head, body, _ = cfg.rules[index]
            for dot, symbol in enumerate(body, len(dots)):
                opening[symbol].append(dot)
                self._openers[head].append(symbol)
                if not nullable[symbol]:
                    break
            closers[head] += body[-1:]
            dots += [(symbol, head, index) for symbol in (*body, -1)]
        self.start, self.dots = cfg.start, len(dots)
        self.after, self.head, self.rule = np.array(dots + [dots[0]] * len(symbols), np.int32).T.copy()
        self.opening = np.array([*chain.from_iterable(opening), 0], np.int32)
        """The dots that a prediction reaches. Those before symbol s begin at `opening_first[s]`."""
        self.opening_first = np.array([0, *accumulate(map(len, opening))], np.int32)
        self.nullable = np.array(nullable, np.uint8)
        self.recursive = np.zeros(len(symbols), np.uint8)
        """Whether a symbol can end with itself."""
        for group in components(closers):
            self.recursive[group] = is_cyclic(closers, group)
        self.predict = lru_cache(_KEPT_PREDICTIONS)(self._predict)

    def _predict(self, awaited: frozenset[int]) -> tuple[bytes, int]:
        """The bit sets of the symbols that these can begin with, and of the letters among them."""
        bits = bytearray(len(self._openers) // 8 + 1)
        for symbol in reachable(self._openers.__getitem__, awaited):
            bits[symbol >> 3] |= 1 << (symbol & 7)
        return bytes(bits), int.from_bytes(bits, "little") & ((1 << len(self.cfg.letters)) - 1)

    def check_memory(self, size: int) -> None:
        self._limits.check("memory", size, "the chart for this text", "parse a shorter or less ambiguous one")

    def chart(self, word: Sequence[int], ambiguity: bool = False) -> Chart | None:
        """None if the word is not in the language."""
        chart = Chart(self, ambiguity)
        for place, letter in enumerate(word):
            if letter < 0 or not chart.expected >> letter & 1:
                return None
            chart.column([(letter, place, place)])
        return chart if chart.complete else None

    def tree(self, tokens: Sequence[Token]) -> Tree | None:
        """A derivation of a spelled word, whose tokens know their places; None if it has none."""
        if (chart := self.chart(word_of(tokens))) is None:
            return None
        leaves = [self.leaf(token._replace(place=place)) for place, token in enumerate(tokens[:-1])]
        return self.build(self.decoded(chart.actions(), leaves.__getitem__))

    def two_trees(self, tokens: Sequence[Token]) -> tuple[Tree, Tree]:
        """Two derivations of an ambiguous word, which share their equal nodes."""
        chart = self.chart(word_of(tokens), ambiguity=True)
        assert chart
        codes, other = chart.actions() or [], chart.actions(other=True)
        leaves = list(map(self.leaf, tokens[:-1]))
        first, second = (self.decoded(each or codes, leaves.__getitem__) for each in (codes, other))
        if other is None:
            empties = self._other_empties
            place = next(at for at, code in enumerate(codes) if code & 3 == SKIP and code >> 2 in empties)
            second[place] = empties[codes[place] >> 2]
        shared: dict[object, Tree] = {}
        return self.build(first, shared), self.build(second, shared)

    def is_ambiguous(self, chart: Chart) -> bool:
        """Whether the word of a complete chart, which was made with `ambiguity`, has another derivation."""
        skipped = (code >> 2 for code in chart.actions() or () if code & 3 == SKIP)
        return chart.actions(other=True) is not None or any(map(self._other_empties.__contains__, skipped))

    def shifted(self, chart: Chart, edges: Sequence[Token]) -> list[Token]:
        """Those of a complete chart's edges that one derivation takes."""
        return [edges[code >> 2] for code in chart.actions() or () if code & 3 == SHIFT]

    def decoded(self, codes: list[int] | None, shifted: Callable[[int], Tree]) -> list[Tree | int]:
        """A chart's actions, for the builder. `shifted` gives the leaf of an edge."""
        readers = {SHIFT: shifted, SKIP: self.shortest_trees.__getitem__}
        return [code >> 2 if code & 3 == REDUCE else readers[code & 3](code >> 2) for code in codes or ()]

    @cached_property
    def _other_empties(self) -> dict[int, Tree]:
        """A second derivation of the empty word, for each symbol that has one."""
        shortest, growth = self.shortest, self.shortest.growth
        found: dict[int, Tree] = {}
        for symbol, first in shortest.rule.items():
            if not shortest.length[symbol]:
                rules = [rule for rule in shortest.options[symbol] if rule != first and not growth[rule]]
                body = self.cfg.rules[first].body
                parts = [{at: found[each]} for at, each in enumerate(body) if each in found]
                if rules or parts:
                    found[symbol] = self.node(rules[0], {}) if rules else self.node(first, parts[0])
        return found
