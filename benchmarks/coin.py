"""The usual grammar fuzzer: every alternative is equally likely, until the word is long enough."""

import random
from collections.abc import Iterator

import numpy as np

from gramsample.grammar.shortest import live_rules, shortest_lengths
from gramsample.language.build import language_of
from gramsample.program.words import Words
from gramsample.text.model import Grammar


def tossed(grammar: Grammar, seed: int, enough: int = 50) -> Iterator[tuple[str, int]]:
    """Texts and their sizes. A word that has grown by `enough` letters is ended by the shortest rules."""
    language, rng = language_of(grammar, ()), random.Random(seed)
    cfg, letters = language.cfg, len(language.cfg.letters)
    shortest = shortest_lengths(len(cfg.names), letters, cfg.rules)
    options: list[list[tuple[tuple[int, ...], int]]] = [[] for _ in cfg.names]
    for head, body, _ in live_rules(len(cfg.names), letters, cfg.rules):
        options[head].append((body, sum(shortest[symbol] for symbol in body) - shortest[head]))
    while True:
        word, stack, grown = [], [cfg.start], 0
        while stack:
            symbol = stack.pop()
            if symbol < letters:
                word.append(symbol)
                continue
            body, growth = rng.choice([each for each in options[symbol] if grown < enough or not each[1]])
            grown += growth
            stack += reversed(body)
        (text,) = language.speller.spell(Words.of([word]), np.array([rng.getrandbits(64)], np.uint64))
        if text is not None:
            yield text, len(word)
