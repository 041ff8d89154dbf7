"""Small random grammars, and what brute force says about them."""

import random
from collections import Counter
from itertools import product
from math import prod

from gramsample.automata.patterns.syntax import Pattern
from gramsample.formats.plain import PlainFrontend
from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.text.model import Grammar, Production, Terminal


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


def as_grammar(cfg):
    """The same rules, repeats and all, over the characters a, b, ..."""
    names = [*"abcdefgh"[: len(cfg.letters)], *cfg.names[len(cfg.letters) :]]
    terminals = {name: Terminal(name, Pattern(name, name), name) for name in names[: len(cfg.letters)]}
    productions = tuple(
        Production(names[head], tuple(names[symbol] for symbol in body), names[head])
        for head, body, _ in cfg.rules
    )
    return Grammar("random", productions, terminals, names[cfg.start], "char", PlainFrontend())


def word_of(text):
    return tuple(ord(char) - ord("a") for char in text)


def derivations_by_word(cfg, most, cap=10**6):
    """For each word up to a size, its derivations; `cap` if there is no end to them."""

    def taller(counts):
        grown = [
            Counter({(symbol,): 1} if symbol < len(cfg.letters) else {}) for symbol in range(len(counts))
        ]
        for head, body, _ in cfg.rules:
            for parts in product(*(counts[symbol].items() for symbol in body)):
                if len(word := sum((part for part, _ in parts), ())) <= most:
                    grown[head][word] = min(grown[head][word] + prod(count for _, count in parts), cap)
        return grown

    # A derivation without a cycle is no taller than this.
    height, counts, snapshots = len(cfg.names) * (most + 1), [Counter() for _ in cfg.names], []
    for _ in range(2):
        for _ in range(height):
            counts = taller(counts)
        snapshots.append(counts[cfg.start])
    return {word: count if count == snapshots[1][word] else cap for word, count in snapshots[0].items()}
