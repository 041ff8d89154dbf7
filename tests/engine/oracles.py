"""Random small grammars, and their words by brute force."""

import random

from gramsample.grammar.cfg import Cfg, Letter, Rule


def random_cfg(seed):
    """Empty rules, unit cycles, repeated rules and dead symbols are all common."""
    rng = random.Random(seed)
    letters, heads = rng.randint(1, 3), rng.randint(1, 4)
    symbols = range(letters + heads)
    rules = [
        Rule(head, tuple(rng.choices(symbols, k=rng.choice([0, 1, 1, 1, 2, 2, 2, 3, 3, 4]))))
        for head in symbols[letters:]
        for _ in range(rng.randint(0, 4) + (head == letters))
    ]
    members = tuple(Letter(rng.choice([1, 1, 1, 3])) for _ in range(letters))
    return Cfg(members, tuple(map(str, symbols)), tuple(rules), letters)


def words_up_to(cfg, most):
    """By applying the rules until nothing is new."""
    found = [{(symbol,)} if symbol < len(cfg.letters) else set() for symbol in range(len(cfg.names))]
    total = -1
    while total != (total := sum(map(len, found))):
        for head, body, _ in reversed(cfg.rules):
            made = {()}
            for symbol in body:
                by_length = [[word for word in found[symbol] if len(word) == n] for n in range(most + 1)]
                made = {a + b for a in made for words in by_length[: most - len(a) + 1] for b in words}
            found[head] |= made
    return found[cfg.start]
