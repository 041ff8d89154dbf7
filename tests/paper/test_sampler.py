from collections import Counter
from itertools import product

import pytest
from scipy.stats import chisquare

import gramsample
from tests.circuit.formulas import models_of
from tests.corpus import CASES

ROUGH = {"n_s": 1, "n_t": 1, "threshold": 40}


def sampler(source, **options):
    return gramsample.Sampler(source, method="paper", seed=0, **options)


def equal_letters(**options):
    return sampler(gramsample.load(CASES / "equal_letters.lark"), **options)


@pytest.mark.parametrize(("overrides", "guarantee"), [({}, "exact"), (ROUGH, "empirical")])
def test_samples_of_a_grammar_are_uniform(overrides, guarantee):
    drawn = equal_letters(size=10, **overrides)
    seen = Counter(drawn.sample(4000))
    assert drawn.guarantee == guarantee
    assert set(seen) == {"".join(word) for word in product("ab", repeat=10) if word.count("a") == 5}
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_samples_of_a_circuit_are_uniform_although_the_counts_are_estimates():
    formula = ("or", *(("and", i, -(i + 1), (i + 4) % 10 + 1) for i in range(1, 10)))
    models = models_of(formula, 10)
    assert len(models) > 4 * 16 * 10
    seen = Counter(map(tuple, sampler(gramsample.build_circuit(formula), **ROUGH).sample(8000)))
    assert set(seen) <= models
    assert chisquare([seen[model] for model in sorted(models)]).pvalue > 0.001


def test_a_range_has_each_size_with_words_and_a_sample_does_not_depend_on_earlier_ones():
    texts = equal_letters(max_size=12, **ROUGH).sample(60)
    assert set(map(len, texts)) == {0, 2, 4, 6, 8, 10, 12}
    assert equal_letters(max_size=12, skip=40, **ROUGH).sample(20) == texts[40:]


@pytest.mark.parametrize(("size", "message"), [(3, "nearest sizes"), (400, "sample sets")])
def test_an_empty_or_a_large_size_is_refused(size, message):
    with pytest.raises(gramsample.GramsampleError, match=message):
        equal_letters(size=size).sample(1)
