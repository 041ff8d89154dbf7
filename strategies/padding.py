"""Makes a shrunk word as long as the least size again, with a part that is as plain as can be."""

import numpy as np

from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.grammar.normal import NormalForm, cfg_of
from gramsample.grammar.shortest import Shortest
from gramsample.text.speller import Token
from gramsample.trees.edits import Edits, spliced
from gramsample.trees.tree import Tree, spans_of, tokens_of


class Padding:
    def __init__(self, edits: Edits, form: NormalForm, least: int, most: int) -> None:
        """The start has a word of `least` to `most` letters. Sizes are looked up in the count table."""
        program = form.program
        assert program.start is not None
        self._edits, self._symbols = edits, form.symbol_of
        self._shortest = Shortest(cfg_of(program), edits.widths)
        self._layout = layout_of(program, most)
        table = count_table(self._layout, [1.0] * len(program.members))
        self._found = np.isfinite(table.logs())
        self._least = next(size for size in range(least, most + 1) if self._has(program.start, size))

    def padded(self, tree: Tree) -> list[Token]:
        """The tree's tokens. If they are too few, the least valuable node that can make up for that does."""
        tokens, missing = tokens_of(tree), self._least - tree.size
        if missing <= 0:
            return tokens
        placed = [token.place is not None for token in tokens]
        _, size, back, symbol = min(
            (any(placed[begin : begin + node.size]), node.size, -begin, symbol)
            for node, begin in spans_of(tree)
            if (symbol := self._symbols[node.label.symbol]) is not None
            and self._has(symbol, node.size + missing)
        )
        return spliced(tokens, -back, size - back, self._word(symbol, size + missing))

    def _has(self, symbol: int, size: int) -> bool:
        layout = self._layout
        within = layout.low.item(symbol) <= size <= layout.high.item(symbol)
        return within and self._found.item(layout.index((symbol, size)))

    def _word(self, symbol: int, size: int) -> list[Token]:
        shortest, word, pending = self._shortest, [], [(symbol, size)]
        while pending:
            symbol, size = pending.pop()
            if symbol not in shortest.rule:
                word.append(Token(symbol))
            elif size == shortest.length[symbol]:
                body = shortest.cfg.rules[shortest.rule[symbol]].body
                pending += [(each, shortest.length[each]) for each in body[::-1]]
            else:
                pending += self._split(symbol, size)[::-1]
        return word

    def _split(self, symbol: int, size: int) -> list[tuple[int, int]]:
        """A body and its sizes. One side is as short as can be, so that long words are flat and regular."""
        length = self._shortest.length
        bodies = [self._shortest.cfg.rules[rule].body for rule in self._shortest.options[symbol]]
        for extra in range(size):
            for left, *rest in bodies:
                if not rest and self._has(left, size):
                    return [(left, size)]
                for first in (size - length[rest[0]] - extra, length[left] + extra) if rest else ():
                    if self._has(left, first) and self._has(rest[0], size - first):
                        return [(left, first), (rest[0], size - first)]
        raise AssertionError(f"symbol {symbol} has no word of size {size}")
