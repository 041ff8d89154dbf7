"""Small random grammars, and what brute force says about them."""

import random
from itertools import product

from gramsample.grammar.cfg import Cfg, Letter, Rule


def random_cfg(seed, letters=2, heads=4):
    """Has empty rules, unit cycles, repeated rules and dead symbols as often as not."""
    rng = random.Random(seed)
    symbols = letters + heads
    rules = [
        Rule(head, tuple(rng.randrange(symbols) for _ in range(rng.choice([0, 1, 1, 2, 2, 3]))))
        for head in range(letters, symbols)
        for _ in range(rng.randint(1, 3))
    ]
    numbered = tuple(rule._replace(source=index) for index, rule in enumerate(rules))
    return Cfg((Letter(),) * letters, tuple(f"s{symbol}" for symbol in range(symbols)), numbered, letters)


def words_with_rules(cfg, most):
    """Each word up to a size, with the rules that some derivation of it uses."""
    found = [{(symbol,): set()} if symbol < len(cfg.letters) else {} for symbol in range(len(cfg.names))]
    changed = True
    while changed:
        changed = False
        for index, (head, body, _) in enumerate(cfg.rules):
            for parts in product(*(list(found[symbol]) for symbol in body)):
                if len(word := sum(parts, ())) <= most:
                    used = {index}.union(*(found[s][part] for s, part in zip(body, parts, strict=True)))
                    changed |= not used <= found[head].setdefault(word, set())
                    found[head][word] |= used
    return found[cfg.start]
