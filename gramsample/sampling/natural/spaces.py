"""In char unit, finds the optional white space that keeps two words apart, which people do write."""

from collections.abc import Sequence
from functools import cache

from gramsample.automata import charset
from gramsample.automata.dfa import bits
from gramsample.grammar.cfg import Rule
from gramsample.graphs import gathered, reachable
from gramsample.sampling.natural.lexical import Lexical, Spelled
from gramsample.sampling.natural.spellings import frequency
from gramsample.sampling.natural.symbols import Symbols

_WORD = ((0x30, 0x39), (0x41, 0x5A), (0x61, 0x7A))


class Spaces:
    def __init__(self, lexical: Lexical, symbols: Symbols) -> None:
        cfg, self._symbols, self._sets = lexical.cfg, symbols, lexical.sets
        self._space = cache(lambda filler: next(iter(lexical.derived(filler, [" "])), None))
        self._is_wordy = cache(self._mostly_words)
        letters = [(symbol < len(cfg.letters)) << symbol for symbol in range(len(cfg.names))]
        self._first, self._last = (
            gathered(self._edges(cfg.rules, len(cfg.names), step), letters) for step in (1, -1)
        )
        closed: list[list[int]] = [[] for _ in cfg.names]
        for head, body, _ in cfg.rules:
            for symbol in body[-1:]:
                closed[symbol].append(head)
        self._trailing = reachable(
            closed.__getitem__, (each for each in symbols.fillers if not symbols.shortest[each])
        )

    def _edges(self, rules: Sequence[Rule], count: int, step: int) -> list[list[int]]:
        """For each symbol, those other than fillers with which it may begin (with -1, end)."""
        graph: list[list[int]] = [[] for _ in range(count)]
        for rule in rules:
            for symbol in self._symbols.solid(rule)[::step]:
                graph[rule.head].append(symbol)
                if self._symbols.shortest[symbol]:
                    break
        return graph

    def _mostly_words(self, letters: int) -> bool:
        chars = charset.union(*(self._sets[letter] for letter in bits(letters)))
        return frequency(charset.intersection(chars, _WORD)) > 0.6 * frequency(chars) and bool(chars)

    def parting(self, body: Sequence[int], before_word: bool) -> list[bool]:
        """For each symbol of a body, whether it should end in a space, as a word stands on both sides."""
        fillers, found = self._symbols.fillers, []
        for at, symbol in enumerate(body):
            earlier, later = (
                [each for each in side if each not in fillers] for side in (body[: at + 1], body[at + 1 :])
            )
            is_last = at + 1 == len(body) or body[at + 1] not in fillers
            found.append(
                is_last
                and symbol in self._trailing
                and bool(earlier)
                and self._is_wordy(self._last[earlier[-1]])
                and (self._is_wordy(self._first[later[0]]) if later else before_word)
            )
        return found

    def of(self, symbol: int) -> Spelled | None:
        """One space, if the symbol is a filler that can be that."""
        return self._space(symbol) if symbol in self._symbols.fillers else None
