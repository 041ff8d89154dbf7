"""Brute force over a grammar as read, without any of the later stages."""

import itertools
import warnings
from collections import Counter, defaultdict

import regex

from gramsample import GramsampleWarning, loads


def strings(alphabet, longest):
    return ["".join(word) for size in range(longest + 1) for word in itertools.product(alphabet, repeat=size)]


def derivations(grammar, alphabet, longest):
    """The number of derivations of each short text. The grammar must give none infinitely many."""
    candidates = strings(alphabet, longest)
    known = defaultdict(Counter)
    for name, terminal in grammar.terminals.items():
        if terminal.pattern:
            pattern = regex.compile(terminal.pattern.regex, terminal.pattern.flags)
            known[name] = Counter(filter(pattern.fullmatch, candidates))
    for _ in range(200):
        found = defaultdict(Counter)
        for production in grammar.productions:
            texts = Counter([""])
            for name in production.body:
                texts = _joined(texts, known[name], longest)
            found[production.head] += texts
        if all(known[name] == texts for name, texts in found.items()):
            break
        known.update(found)
    return known[grammar.start]


def _joined(left, right, longest):
    joined = Counter()
    for (first, ways), (second, more_ways) in itertools.product(left.items(), right.items()):
        if len(first) + len(second) <= longest:
            joined[first + second] += ways * more_ways
    return joined


def language(grammar, alphabet, longest):
    return set(derivations(grammar, alphabet, longest))


def matching(pattern, alphabet, longest):
    return {text for text in strings(alphabet, longest) if regex.fullmatch(pattern, text)}


def quietly(text, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GramsampleWarning)
        return loads(text, **options)
