"""No part of a language hides from the FPRAS. benchmarks/ambiguity.py runs many more cases and seeds."""

import math
from itertools import product
from random import Random

import numpy as np
import pytest

import gramsample
from tests.engine import hard_circuits
from tests.engine.hard_cases import FAMILIES, FIXED, fixed_case, hard_case
from tests.engine.hard_parts import MARK, Builder

pytestmark = pytest.mark.filterwarnings("error")


def assert_counted(case, seed):
    count = gramsample.count(case.source, seed=seed, jobs=1, **case.options)
    assert count.low <= case.count <= count.high
    assert count.value / 1.1 <= count.low <= count.high <= count.value / 0.9


@pytest.mark.parametrize(("file", "size"), [key for key in FIXED if key[1] <= 100])
def test_a_fixed_case_is_counted(file, size):
    assert_counted(fixed_case(file, size), 1)


@pytest.mark.parametrize(
    ("file", "size"), [("tags_or_plain.lark", 100), ("pairs_70.dnf", 70), ("reverse_plain.lark", 200)]
)
def test_each_part_gets_its_share_of_one_run(file, size):
    case = fixed_case(file, size)
    samples = gramsample.Sampler(case.source, seed=3, **case.options).sample(600)
    assert abs(case.deviation(samples)) < 4
    assert abs(case.correlation(samples)) < 4 / math.sqrt(600)


def test_a_small_ambiguous_part_gets_its_share_in_each_stretch_of_a_run():
    """A part with too few walks comes out too small in most epochs, and far too large in a few."""
    case = fixed_case("reverse_plain.lark", 200)
    sampler = gramsample.Sampler(case.source, seed=4, skip=128, **case.options)
    found = np.array([sum(map(case.statistic, sampler.sample(128))) for _ in range(6)])
    assert ((found - 128 * case.mean) ** 2 / (128 * case.variance)).mean() < 4


@pytest.mark.parametrize("family", FAMILIES)
def test_a_generated_case_is_counted_and_sampled(family):
    case = hard_case(family, 1, (40, 60)).estimated()
    assert_counted(case, 1)
    assert abs(case.deviation(gramsample.Sampler(case.source, seed=1, **case.options).sample(128))) < 4


def test_a_budget_that_cannot_exclude_a_hidden_part_gives_a_wide_interval_and_says_why():
    case = fixed_case("tags_or_plain.lark", 100, limit={"trials": 300})
    for seed in range(10):
        with pytest.warns(gramsample.GramsampleWarning, match="wider than requested.*no walk has met"):
            count = gramsample.count(case.source, size=100, seed=seed)
        assert count.low <= case.count <= count.high


def test_samples_from_such_a_budget_come_with_a_warning():
    case = fixed_case("pairs_70.dnf", 70, limit={"trials": 30})
    with pytest.warns(gramsample.GramsampleWarning, match="may be skewed") as said:
        assert len(gramsample.Sampler(case.source, seed=1).sample(100)) == 100
    assert "may not have been met" in str(said[0].message)


def test_a_proof_is_given_up_only_where_it_is_slow():
    quick, slow = fixed_case("keywords_or_plain.lark", 100), fixed_case("two_to_one.lark", 30)
    assert gramsample.count(quick.source, size=100, seed=1).guarantee == "proved"
    assert gramsample.count(slow.source, size=30, seed=1).guarantee == "empirical"


# The generators' own counts, against brute force.

PARTS = {
    **{kind: getattr(Builder, kind) for kind in ("equal", "equal_in_pieces", "equal_by_turns", "majority")},
    "two_to_one": Builder.two_to_one,
    "keywords": Builder.keywords,
    "pieces": Builder.pieces,
    "balanced_prefix": Builder.balanced_prefix,
    "decoy": lambda build: build.decoy(2, 2),
    "spaced": lambda build: build.spaced(3),
    "at_least": lambda build: build.at_least(2, 2),
    "sums": lambda build: build.sums(build.rival(build.pairs(3), 3)),
    "shared": lambda build: build.shared(build.pairs(4), 4, 3),
    "product": lambda build: build.product(build.rival(build.tag(3), 3), build.equal(), build.mark()),
    "sequences": lambda build: build.sequences(build.union(build.rival(build.pairs(3), 3), build.letter(2))),
    "trees": lambda build: build.trees(build.rival(build.tag(2), 2)),
    "equally_many": lambda build: build.equally_many(build.rival(build.pairs(3), 3), 3),
    "padded": lambda build: build.padded(build.majority(), 7, 100),
}


def words_by_length(rules, most):
    words = {symbol: {} for symbol in rules}
    for length in range(most + 1):
        before = None
        while before != (before := sum(len(each.get(length, ())) for each in words.values())):
            for symbol, bodies in rules.items():
                for body in bodies:
                    texts = {""}
                    for item in body:
                        parts = set().union(*words[item].values()) if item in rules else {item}
                        texts = {a + b for a in texts for b in parts if len(a + b) <= length}
                    words[symbol].setdefault(length, set()).update(
                        each for each in texts if len(each) == length
                    )
    return words


@pytest.mark.parametrize("kind", PARTS)
def test_the_generator_of_grammars_counts_words_and_marks_rightly(kind):
    part = PARTS[kind](build := Builder(8, Random(3)))
    words = list(words_by_length(build.rules, 8)[part.symbol].values())
    assert part.words == list(map(len, words))
    assert part.marks == ["".join(each).count(MARK) for each in words]
    assert sum(part.words) > 10


def holds(formula, values):
    if isinstance(formula, int):
        return values[:, abs(formula) - 1] == (formula > 0)
    rows = np.array([holds(each, values) for each in formula[1:]], bool).reshape(-1, len(values))
    return rows.all(axis=0) if formula[0] == "and" else rows.any(axis=0)


class Narrow(Random):
    def randint(self, *_):
        return 5


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", [name for name in FAMILIES if hasattr(hard_circuits, name)])
def test_the_generator_of_circuits_counts_models_and_marks_rightly(name, seed):
    part, values = (
        FAMILIES[name](list(range(1, 16)), Narrow(seed)),
        np.array(list(product((0, 1), repeat=15))),
    )
    models = values[holds(part.formula, values)]
    assert (part.models, part.marks) == (len(models), models[:, np.array(part.selectors) - 1].sum())
