"""Merges the copies of a symbol that have the same rules, by partition refinement.

Words stay as they are, and no word gains a derivation.
"""

from collections import defaultdict
from collections.abc import Hashable

from gramsample.grammar.cfg import Cfg, Rule


def merged(cfg: Cfg) -> Cfg:
    """Copies are symbols of one name. Two rules are the same only if they have the same source."""
    letters, options = len(cfg.letters), cfg.rules_by_head()
    users: list[set[int]] = [set() for _ in cfg.names]
    for head, body, _ in cfg.rules:
        for symbol in body:
            users[symbol].add(head)
    numbers: dict[Hashable, int] = {}
    keys = [*range(letters), *cfg.names[letters:]]
    block_of = [numbers.setdefault(key, len(numbers)) for key in keys]
    blocks: list[list[int]] = [[] for _ in numbers]
    for symbol, block in enumerate(block_of):
        blocks[block].append(symbol)
    renamed = block_of.__getitem__
    signatures: list[Hashable] = [None] * len(keys)
    stale = set(range(letters, len(keys)))
    while stale:
        for symbol in stale:
            signatures[symbol] = frozenset(
                [(source, *map(renamed, body)) for _, body, source in options[symbol]]
            )
        touched, stale = set(map(renamed, stale)), set()
        for block in touched:
            groups = defaultdict(list)
            for symbol in blocks[block]:
                groups[signatures[symbol]].append(symbol)
            blocks[block], *others = sorted(groups.values(), key=len, reverse=True)
            for group in others:
                for symbol in group:
                    block_of[symbol] = len(blocks)
                    stale |= users[symbol]
                blocks.append(group)
    kept = sorted(block[0] for block in blocks)
    new = {block_of[symbol]: number for number, symbol in enumerate(kept)}
    symbols = [new[block] for block in block_of]
    rules = [
        Rule(symbols[head], tuple([symbols[symbol] for symbol in body]), source)
        for symbol in kept
        for head, body, source in options[symbol]
    ]
    return Cfg(cfg.letters, tuple(cfg.names[symbol] for symbol in kept), tuple(rules), symbols[cfg.start])
