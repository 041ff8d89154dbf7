"""How many derivations a grammar as written has at each size, in whole numbers.

Each symbol has a series in the excess of a word's length over its shortest, so the work does not
depend on how long the shortest word is. Cycles make some of the numbers infinite. They are found by
counting twice, with another factor for going round a cycle each time.
"""

from operator import mul

from gramsample.grammar.cfg import Cfg
from gramsample.grammar.normal import binarised
from gramsample.grammar.shortest import Shortest, cycles, levels


def derivation_counts(cfg: Cfg, width: int) -> list[int | None]:
    """For the shortest size and the `width` after it. None stands for infinitely many."""
    symbols, rules = binarised(cfg)
    shortest = Shortest(Cfg(cfg.letters, ("",) * symbols, tuple(rules), cfg.start))
    counts = _series(shortest, width, 1)
    again = _series(shortest, width, 2) if cycles(shortest) else counts
    return [count if count == other else None for count, other in zip(counts, again, strict=True)]


def _series(shortest: Shortest, width: int, endless: int) -> list[int]:
    cfg = shortest.cfg
    series = [[0] * (width + 1) for _ in cfg.names]
    for letter, (members, _) in enumerate(cfg.letters):
        series[letter][0] = members

    def term(rule: int, excess: int) -> int:
        spare, body = excess - shortest.growth[rule], cfg.rules[rule].body
        if spare < 0 or not body:
            return int(spare == 0)
        first, last = series[body[0]], series[body[-1]]
        if len(body) == 1:
            return first[spare]
        if body[1] < len(cfg.letters):
            return first[spare] * last[0]
        return sum(map(mul, first, last[spare::-1]))

    groups = levels(shortest)
    for excess in range(width + 1):
        for group, cyclic in groups:
            total = sum(term(rule, excess) for symbol in group for rule in shortest.options[symbol])
            for symbol in group:
                series[symbol][excess] = endless * total if cyclic else total
    return series[cfg.start]
