"""A bounded, seeded search for a short word with two derivations in a grammar as written.

Words come from the cover distribution, shortest first, and are tested on a normal form. That form
hides two kinds of ambiguity, cycles and several ways to derive nothing, which are plain from the
rules. The other kinds that it would hide, such as a repeated rule, are first made visible.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.lalr import is_lalr
from gramsample.grammar.normal import normal_form
from gramsample.inspection.routes import Routes
from gramsample.limits import Limits
from gramsample.program.keys import derive, mixed
from gramsample.program.model import UNIT, Program
from gramsample.sampling.cover import CoverWords
from gramsample.sampling.sizes import SizeRange

LONGEST = 2000
"""No longer word is tried."""
_ROUNDS = (20, 200, 2000)
"""Words drawn at each size."""
_NODES = 400_000
"""The budget, in nodes of derivations looked at."""


@dataclass
class Search:
    word: list[int] | None = None
    tried: int = 0
    """Distinct words."""
    largest: int = 0


def proved_unambiguous(routes: Routes) -> bool:
    rules = [routes.cfg.rules[rule][:2] for rule in routes.growth]
    return len(set(rules)) == len(rules) and not routes.cycles() and is_lalr(routes.cfg)


def ambiguous_word(routes: Routes, limits: Limits, top: int, seed: int) -> Search:
    cfg, shortest = routes.cfg, routes.shortest[routes.cfg.start]
    found = Search(_evident(routes))
    top = min(top, LONGEST) if found.word is None else min(top, len(found.word) - 1)
    if top < shortest:
        return found
    source = CoverWords(cfg, limits, SizeRange(0, top), seed)
    tester = _Tester(normal_form(_with_choices_apart(routes), limits).program, top)
    seen: set[tuple[int, ...]] = {()}
    for count in _ROUNDS:
        for choice, size in enumerate(source.sizes.tolist()):
            if tester.nodes > _NODES or (found.word is not None and size >= len(found.word)):
                break
            keys = mixed(np.arange(count, dtype=np.uint64), derive(seed, "ambiguity", count, size))
            for word in source.draw(0, np.full(count, choice, np.uint64), keys):
                if tuple(word) not in seen and tester.nodes <= _NODES:
                    seen.add(tuple(word))
                    found.tried, found.largest = found.tried + 1, max(found.largest, size)
                    if tester.ambiguous(word):
                        found.word = word
                        break
    return found


def _evident(routes: Routes) -> list[int] | None:
    """The shortest word through a cycle, or through a symbol that has two rules for the empty word."""
    symbols = [symbol for cycle in routes.cycles() for symbol in cycle]
    for symbol, rules in enumerate(routes.options):
        if sum(not routes.growth[rule] for rule in rules) > 1 and not routes.shortest[symbol]:
            symbols.append(symbol)
    best = min(symbols, key=routes.depth.__getitem__, default=None)
    if best is None or routes.shortest[routes.cfg.start] + routes.depth[best] > LONGEST:
        return None
    return routes.word_through(best)


def _with_choices_apart(routes: Routes) -> Cfg:
    """The same derivations, with new symbols wherever the normal form could merge two rules into one."""
    cfg = routes.cfg
    names, rules = list(cfg.names), []

    def own_symbol(body: tuple[int, ...]) -> int:
        rules.append(Rule(len(names), body))
        names.append("")
        return len(names) - 1

    seen = set()
    for head, body, _ in map(cfg.rules.__getitem__, routes.growth):
        if (head, body) in seen or not all(routes.shortest[symbol] for symbol in body):
            parts = tuple(symbol if routes.shortest[symbol] else own_symbol((symbol,)) for symbol in body)
            body = (own_symbol(parts),)
        seen.add((head, body))
        rules.append(Rule(head, body))
    return replace(cfg, names=tuple(names), rules=tuple(rules))


class _Tester:
    def __init__(self, program: Program, size: int) -> None:
        self.nodes = 0
        self._start, self._letters = program.start or 0, len(program.members)
        self._oracle = program.oracle(program, size)
        self._left, self._right = program.rules.left.tolist(), program.rules.right.tolist()

    def ambiguous(self, word: Sequence[int]) -> bool:
        """For a word of the language."""
        self._oracle.accepts(self._start, np.array(word, np.int32))
        pending = [(self._start, 0, len(word))]
        while pending:
            symbol, begin, length = pending.pop()
            if symbol >= self._letters:
                self.nodes += 1
                (rule, split), *others = self._oracle.children(symbol, begin, length)
                if others:
                    return True
                pending.append((self._left[rule], begin, split))
                if self._right[rule] != UNIT:
                    pending.append((self._right[rule], begin + split, length - split))
        return False
