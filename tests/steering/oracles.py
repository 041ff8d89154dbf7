from collections import Counter

from scipy.stats import chisquare

import gramsample
from tests.corpus import EXAMPLES

JSON = EXAMPLES / "json.lark"
LISTS = """
start: "[" [item ("," item)*] "]"
item: name | NUMBER | start
name: NAME
NAME: /[a-z]+/
NUMBER: /[0-9]+/
COMMENT: /#[a-z ]*\\n/
%ignore " "
%ignore COMMENT
"""
LISTS_ABNF = """
list = "[" [item *("," item)] "]"
item = name / 1*DIGIT / list
name = 1*%x61-7A
"""


def lists(**options):
    return gramsample.loads(LISTS, format="lark", **options)


def lists_abnf(**options):
    return gramsample.loads(LISTS_ABNF, format="abnf", start="list", **options)


def drawn(grammar, count=200, **options):
    return gramsample.Sampler(grammar, **{"seed": 1, **options}).sample(count)


def weighted_words(rules, start, most, rounds=60):
    """Each word's total weight, by iterating the equations. A rule is a head, a body and a weight."""
    words = {head: Counter() for head, _, _ in rules}
    for _ in range(rounds):
        new = {head: Counter() for head in words}
        for head, body, weight in rules:
            prefixes = {(): weight}
            for symbol in body:
                longer = Counter()
                for prefix, value in prefixes.items():
                    for word, own in words.get(symbol, {(symbol,): 1}).items():
                        if len(prefix) + len(word) <= most:
                            longer[prefix + word] += value * own
                prefixes = longer
            new[head].update(prefixes)
        words = new
    return words[start]


def p_value(seen, weights):
    """Of a chi-square test. Nothing may be seen that has no weight."""
    counts, total = Counter(seen), sum(weights.values())
    assert counts.keys() <= weights.keys()
    due = {word: len(seen) * weight / total for word, weight in weights.items()}
    common = [word for word in due if due[word] >= 5]
    observed, expected = [counts[word] for word in common], [due[word] for word in common]
    if len(common) < len(due):
        observed, expected = [*observed, len(seen) - sum(observed)], [*expected, len(seen) - sum(expected)]
    return chisquare(observed, expected).pvalue if len(observed) > 1 else 1
