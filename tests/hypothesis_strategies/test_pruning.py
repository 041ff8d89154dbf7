"""Whatever levels the shrinker chooses, what is left is a word of the grammar within the sizes."""

import random
from itertools import product

import pytest

import gramsample
from gramsample.engine.sizes import SizeRange
from gramsample.errors import EmptyError, SourceError
from gramsample.sampling.steering import Steering
from gramsample.strategies.examples import Examples, levels_needed
from gramsample.text.speller import text_of

MOST = 8


def random_rules(rng):
    """With empty rules, unit cycles and dead rules."""
    return {
        head: [rng.choices("abcstu", k=rng.choice((0, 1, 1, 2, 2, 3, 4))) for _ in range(rng.randint(1, 3))]
        for head in "stu"
    }


def words_of(rules):
    words = {letter: {letter} for letter in "abc"} | {head: set() for head in rules}
    while True:
        before = sum(map(len, words.values()))
        for head, bodies in rules.items():
            for body in bodies:
                made = {""}
                for symbol in body:
                    made = {a + b for a, b in product(made, words[symbol]) if len(a) + len(b) <= MOST}
                words[head] |= made
        if before == sum(map(len, words.values())):
            return words["s"]


def loaded(rules):
    return gramsample.load(
        {
            f"<{head}>": ["".join(f"<{s}>" if s in rules else s for s in body) for body in bodies]
            for head, bodies in rules.items()
        },
        start="<s>",
    )


@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
def test_any_levels_leave_a_word_within_the_sizes():
    rng, shortened = random.Random(1), 0
    for _ in range(120):
        rules, least = random_rules(rng), rng.choice((0, 0, 3, 6))
        allowed = {word for word in words_of(rules) if len(word) >= least}
        if not allowed:
            with pytest.raises((EmptyError, SourceError)):
                Examples(loaded(rules), SizeRange(least, MOST), Steering(), None)
            continue
        examples = Examples(loaded(rules), SizeRange(least, MOST), Steering(), None)
        assert text_of(examples.simplest) in allowed
        assert len(text_of(examples.simplest)) == min(map(len, allowed))
        for seed in range(20):
            sample = examples.sample(seed).tokens
            levels = rng.choices((0, 1, 100), (1, 1, rng.choice((1, 4, 12))), k=levels_needed(sample))
            if (text := examples.reduced(seed, levels)) is not None:
                assert text_of(text) in allowed
                shortened += len(text) < len(sample)
    assert shortened > 300
