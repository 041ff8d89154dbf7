"""FIRST and FOLLOW as bit sets. The caller may say what the bits stand for."""

from collections.abc import Sequence

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.shortest import edge_symbols
from gramsample.graphs import gathered


class First:
    """For each symbol, the `own` bits of all that it can begin with, itself included; with -1, end with.

    By default each letter owns the bit of its number.
    """

    def __init__(self, cfg: Cfg, own: Sequence[int] = (), direction: int = 1) -> None:
        own = own or [(symbol < len(cfg.letters)) << symbol for symbol in range(len(cfg.names))]
        edges, self.nullable = edge_symbols(cfg, direction)
        self.bits = gathered(edges, own)

    def suffixes(self, body: Sequence[int]) -> list[tuple[int, bool]]:
        """For each position of a body and for its end: FIRST of the rest, and whether that may be empty."""
        found = [(0, True)]
        for symbol in reversed(body):
            rest, is_empty = found[-1] if self.nullable[symbol] else (0, False)
            found.append((self.bits[symbol] | rest, is_empty))
        return found[::-1]


def upcoming_bits(
    rules: Sequence[Rule], start: int, own: Sequence[int], end: int
) -> tuple[list[int], list[int], list[list[int]]]:
    """What may come next: before each symbol, after each symbol, and at each position of each rule.

    The bit `end` stands for the end of the word, and in `own` for a terminal that may be empty.
    """
    symbols = range(len(own))
    empty = [Rule(symbol, ()) for symbol in symbols if own[symbol] & end]
    first = First(Cfg((), ("",) * len(own), (*rules, *empty), start), [mask & ~end for mask in own])
    suffixes = [first.suffixes(rule.body) for rule in rules]
    follow = [end if symbol == start else 0 for symbol in symbols]
    closed: list[list[int]] = [[] for _ in symbols]
    for (head, body, _), row in zip(rules, suffixes, strict=True):
        for symbol, (rest, is_empty) in zip(body, row[1:], strict=True):
            follow[symbol] |= rest
            if is_empty:
                closed[symbol].append(head)
    follow = gathered(closed, follow)
    before = [first.bits[symbol] | (follow[symbol] if first.nullable[symbol] else 0) for symbol in symbols]
    within = [
        [rest | follow[rule.head] if is_empty else rest for rest, is_empty in row]
        for rule, row in zip(rules, suffixes, strict=True)
    ]
    return before, follow, within
