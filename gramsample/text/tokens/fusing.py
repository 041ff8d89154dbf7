"""Finds the neighbours that no text keeps apart, as in `WORD WORD` with nothing ignorable.

A pair is named only on proof: whatever the text of the first terminal, each character that may come
next makes it a longer text of the same terminal. In a long word such a pair is almost sure to
occur, so drawing again would not help; the words that hold one are removed from the grammar.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Dfa, bits
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.shortest import edge_symbols
from gramsample.graphs import gathered
from gramsample.text.tokens.guards import START, Guard


def absorbed(dfa: Dfa) -> CharSet:
    """The characters that extend every text to another."""
    extending = (
        charset.union(*(chars for chars, target in edges if dfa.accepting[target]))
        for edges, accepting in zip(dfa.edges, dfa.accepting, strict=True)
        if accepting
    )
    return reduce(charset.intersection, extending)


def fusing(cfg: Cfg, absorbing: Mapping[int, CharSet], firsts: Sequence[CharSet]) -> dict[int, list[int]]:
    """For each absorbing letter, those that follow it in the grammar and start only with its characters."""
    own = [1 << symbol if symbol < len(cfg.letters) else 0 for symbol in range(len(cfg.names))]
    (openers, nullable), (closers, _) = edge_symbols(cfg, 1), edge_symbols(cfg, -1)
    first, last = gathered(openers, own), gathered(closers, own)
    wanted = sum(own[letter] for letter in absorbing)
    following = dict.fromkeys(absorbing, 0)
    for rule in cfg.rules:
        before = 0
        for symbol in rule.body:
            for letter in bits(before & wanted):
                following[letter] |= first[symbol]
            before = last[symbol] | (before if nullable[symbol] else 0)
    pairs = {
        letter: [
            other
            for other in bits(following[letter])
            if firsts[other] and not charset.difference(firsts[other], chars)
        ]
        for letter, chars in absorbing.items()
    }
    return {letter: others for letter, others in pairs.items() if others}


class Apart(Guard):
    """A state stands for the letters that may not come next."""

    def __init__(self, pairs: Mapping[int, Sequence[int]]) -> None:
        self._barred = list(dict.fromkeys([(), *map(tuple, pairs.values())]))
        self._states = {letter: self._barred.index(tuple(others)) for letter, others in pairs.items()}

    def watches(self, letter: int) -> bool:
        return any(letter in barred for barred in self._barred)

    def step(self, state: int, letter: int) -> int | None:
        return None if letter in self._barred[state] else self._states.get(letter, START)
