"""An oracle for heavy ambiguity at any size: two grammars with the same words, one of them unambiguous.

The second has extra productions, each made by writing out one rule inside another. They add derivations and
no words, so the first grammar's exact counts and samples are the truth for the second.
"""

import random
from collections import Counter, defaultdict

import lark
import numpy as np

NAMES = "graphql_sdl", "smtlib", "c_subset", "cel"


def twins(path, start, share=0.5, seed=1):
    """From a Lark grammar without conflicts: two dictionaries, with one character for each terminal."""
    letters = defaultdict(lambda: chr(0x100 + len(letters)))
    plain = {"<start>": [[f"<r-{start}>"]]}
    for rule in lark.Lark.open(path, start=start, parser="lalr").rules:
        body = [letters[each.name] if each.is_term else f"<r-{each.name}>" for each in rule.expansion]
        plain.setdefault(f"<r-{rule.origin.name}>", []).append(body)
    rng = random.Random(seed)
    ambiguous = {head: list(bodies) for head, bodies in plain.items()}
    for head, bodies in plain.items():
        for body in bodies:
            for place, symbol in enumerate(body):
                for inner in plain.get(symbol, ()):
                    written_out = body[:place] + inner + body[place + 1 :]
                    if rng.random() < share and written_out not in ambiguous[head]:
                        ambiguous[head].append(written_out)
    return plain, ambiguous


def worst_letter(truth, samples):
    """The largest gap in a letter's mean count, in standard errors. Fair samples stay under about 4."""
    tallies = [[Counter(word) for word in words] for words in (truth, samples)]
    letters = sorted(set().union(*tallies[0]))
    exact, drawn = (np.array([[tally[letter] for letter in letters] for tally in side]) for side in tallies)
    usable = (exact.var(axis=0) > 0) & ((exact > 0).mean(axis=0) * len(drawn) >= 10)
    errors = exact.std(axis=0) * (1 / len(exact) + 1 / len(drawn)) ** 0.5
    return float((abs(drawn.mean(axis=0) - exact.mean(axis=0))[usable] / errors[usable]).max())
