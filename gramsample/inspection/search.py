"""A bounded, seeded search for a short word with two derivations in a grammar as written.

Words come from the cover distribution, shortest first. Cycles, and several ways to derive nothing, are
plain from the rules, so a word for those is built.
"""

from dataclasses import dataclass

import numpy as np

from gramsample.engine.sizes import SizeRange
from gramsample.grammar.shortest import cycles
from gramsample.limits import Limits
from gramsample.program.keys import derive, mixed
from gramsample.sampling.cover.words import CoverWords
from gramsample.trees.earley import Earley
from gramsample.trees.tree import tokens_of

LONGEST = 2000  # No longer word is tried, since parsing an ambiguous one takes cubic time.
_ROUNDS = (20, 200, 2000)
"""Words drawn at each size. A few at every size come first, in case only long words are ambiguous."""
_ITEMS = 2_000_000  # The budget, in items of the parser's charts: about a second.


@dataclass
class Search:
    word: list[int] | None = None
    tried: int = 0
    """Distinct words."""
    largest: int = 0


def ambiguous_word(parser: Earley, limits: Limits, top: int, seed: int) -> Search:
    found = Search(_evident(parser))
    top = min(top, LONGEST) if found.word is None else min(top, len(found.word) - 1)
    if top < parser.shortest.length[parser.cfg.start]:
        return found
    source = CoverWords(parser.cfg, limits, SizeRange(0, top), seed)
    seen: set[tuple[int, ...]] = {()}
    items = 0
    for count in _ROUNDS:
        for choice, size in enumerate(source.sizes.tolist()):
            if items > _ITEMS or (found.word is not None and size >= len(found.word)):
                break
            keys = mixed(np.arange(count, dtype=np.uint64), derive(seed, "ambiguity", count, size))
            for word in source.draw(0, np.full(count, choice, np.uint64), keys):
                if tuple(word) not in seen and items <= _ITEMS and (chart := parser.chart(word, True)):
                    seen.add(tuple(word))
                    found.tried, found.largest = found.tried + 1, max(found.largest, size)
                    items += chart.size
                    if chart.actions(other=True):
                        found.word = word
                        break
    return found


def _evident(parser: Earley) -> list[int] | None:
    """The shortest word through a cycle, or through a symbol that has two rules for the empty word."""
    shortest = parser.shortest
    symbols = [symbol for cycle in cycles(shortest) for symbol in cycle]
    for symbol, rules in enumerate(shortest.options):
        if sum(not shortest.growth[rule] for rule in rules) > 1 and not shortest.length[symbol]:
            symbols.append(symbol)
    best = min(symbols, key=shortest.through.__getitem__, default=None)
    tree = None if best is None else parser.in_context(parser.cfg.start, parser.shortest_trees[best])
    return None if tree is None or tree.size > LONGEST else [token.letter for token in tokens_of(tree)]
