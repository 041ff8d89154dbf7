import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from scipy.stats import chisquare

import gramsample
from gramsample import paper
from gramsample.circuit.formula import build_circuit
from gramsample.circuit.program import program_of
from gramsample.errors import LimitError, OptionError
from gramsample.paper import core
from gramsample.paper.planning import Overrides, Parameters
from gramsample.paper.supports import Supports
from tests.circuit.formulas import models_of
from tests.paper.programs import (
    ARITHMETIC,
    BRACKETS,
    EQUAL_LETTERS,
    TWO_SPACED_AS,
    budget,
    figure_one,
    program_from,
)

SMALL = {"n_s": 2, "n_t": 3, "threshold": 20}
DNF = ("or", *(("and", i, -(i + 1), (i + 4) % 11 + 1) for i in range(1, 11)))


def count(program, size, seed=0, **options):
    return paper.count(program, size, **{"epsilon": 0.1, "delta": 0.5, "seed": seed, **options})


def test_figure_one_has_eight_monomials_and_only_small_nodes():
    q = figure_one()
    parameters = Parameters.of(4, 20, 0.1, 0.05, Overrides())
    supports = Supports(q[0], parameters.threshold, budget())
    assert len(supports.nodes) == 20
    assert set(supports.effective_height.values()) == {0}
    monomials = {frozenset(supports.labels(monomial)) for monomial in supports.listed[q[0]]}
    assert monomials == {frozenset(a + b) for a in [(1, 3), (2, 3), (3, 5), (4, 5)] for b in [(6, 7), (8, 9)]}
    assert core.counter(supports, parameters, Random(0))[0] == 8


def test_in_figure_one_a_shared_monomial_comes_only_through_the_first_child():
    q = figure_one()
    supports = Supports(q[0], 1, budget())
    [shared] = [monomial for monomial in range(2**9) if set(supports.labels(monomial)) == {3, 5, 8, 9}]
    assert supports.contains(q[1], shared) and supports.contains(q[2], shared)
    assert core.union(supports, q[0], [[shared], [shared]]) == [shared]
    assert core.union(supports, q[0], [[], [shared]]) == []
    parameters = Parameters.of(4, 20, 0.1, 0.05, Overrides(1, 1, 1))
    assert core.counter(supports, parameters, Random(0))[0] == 8


def test_a_run_gives_up_when_a_sample_set_reaches_theta():
    supports = Supports(figure_one()[0], 1, budget())
    parameters = Parameters.of(4, 20, 0.1, 0.05, Overrides(1, 1, 1))
    runs = [core.CoreRun(supports, replace(parameters, theta=theta), Random(0)) for theta in (8, 9)]
    assert [run.count_core() for run in runs] == [0, 8]


def test_the_parameters_are_the_papers():
    n_s = 12 * (8 * 17**3) ** 2
    expected = Parameters(16, Fraction(1, 8 * 17**3), n_s, 12_800, 512 * n_s * 12_800 * 1600, 2_560_000, 48)
    assert Parameters.of(16, 100, 0.5, 0.05, Overrides()) == expected


def test_rounding_gives_the_highest_acceptable_value_below():
    parameters = Parameters.of(2, 3, 0.9, 0.5, Overrides())
    acceptable = [32 * math.exp(sign * 8 * 0.9 / 108) / whole for sign in (1, -1) for whole in range(1, 4000)]
    for v in (Fraction(k, 101) for k in range(1, 101, 9)):
        assert core.round_down(parameters, 3, v) == pytest.approx(max(a for a in acceptable if a <= float(v)))
    assert core.round_down(parameters, 3, Fraction(1)) == 1


def test_reduce_tosses_a_coin_for_each_monomial():
    rng = Random(0)
    seen = Counter(tuple(core.reduce_product([1, 2], [4, 8], 0.3, rng)) for _ in range(8000))
    subsets = [
        tuple(m for m, kept in zip((5, 9, 6, 10), tosses, strict=True) if kept)
        for tosses in product((0, 1), repeat=4)
    ]
    expected = [8000 * 0.3 ** len(subset) * 0.7 ** (4 - len(subset)) for subset in subsets]
    assert chisquare([seen[subset] for subset in subsets], expected).pvalue > 0.001


@pytest.mark.parametrize(
    ("grammar", "size", "words"),
    [(BRACKETS, 20, 16796), (BRACKETS, 7, 0), (BRACKETS, 0, 0), (EQUAL_LETTERS, 0, 1), (ARITHMETIC, 1, 1)],
)
def test_the_papers_parameters_list_a_small_language_exactly(grammar, size, words):
    result = count(program_from(grammar), size)
    assert (result.low, result.value, result.high, result.guarantee) == (words, words, words, "exact")


def overlapping_cases():
    spaced = sum(any(w[i] == w[i + 5] == "a" for i in range(6)) for w in product("ab", repeat=11))
    compiled = program_of(build_circuit(DNF))
    return {
        "brackets": (program_from(BRACKETS), 20, math.comb(20, 10) // 11),
        "equal_letters": (program_from(EQUAL_LETTERS), 14, math.comb(14, 7)),
        "two_spaced_as": (program_from(TWO_SPACED_AS), 11, spaced),
        "members": (program_from(BRACKETS, members=2), 8, 14 * 2**8),
        "dnf": (compiled.program, compiled.size, len(models_of(DNF, 11))),
    }


@pytest.mark.parametrize("name", ["brackets", "equal_letters", "two_spaced_as", "members", "dnf"])
def test_the_sampling_branches_land_within_epsilon_over_seeds(name):
    program, size, truth = overlapping_cases()[name]
    overrides = {"n_s": 1, "n_t": 1, "threshold": 20} if size > 11 else SMALL
    results = [count(program, size, seed, **overrides) for seed in range(4)]
    assert len({(result.low, result.value, result.high) for result in results}) > 1
    for result in results:
        assert result.guarantee == "empirical"
        assert result.value == pytest.approx(truth, rel=0.1)
        assert result.low <= truth <= result.high


def test_a_product_of_two_fully_held_sets_is_estimated_rightly():
    compiled = program_of(build_circuit(True, variables=10))
    result = count(compiled.program, 10, **SMALL)
    assert result.low <= 1024 <= result.high <= 1030


def test_a_seed_repeats_a_count():
    first, second = (count(program_from(TWO_SPACED_AS), 11, **SMALL) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("size", "options", "message"),
    [
        (100, {}, r"at least 3.2e\+21 sample sets.*n_s=.*n_t=.*threshold="),
        (16, {"threshold": 10}, "sample sets.*steps="),
        (16, {"n_s": 10**6, "n_t": 10**3, "threshold": 10}, "lower n_s="),
        (200, SMALL, "paper=.*or the size"),
    ],
)
def test_what_cannot_finish_is_refused_with_a_remedy(size, options, message):
    with pytest.raises(LimitError, match=message):
        count(program_from(BRACKETS, paper=500_000), size, **options)


@pytest.mark.parametrize("options", [{"n_s": 0}, {"n_t": 1.5}, {"threshold": -1}])
def test_a_bad_override_is_refused(options):
    with pytest.raises(OptionError, match=next(iter(options))):
        gramsample.count(gramsample.build_circuit(1), method="paper", **options)
