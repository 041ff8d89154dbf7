import random
from collections import Counter

import pytest
from scipy.stats import chisquare

import gramsample
from gramsample.strategies import from_dnnf
from tests.circuit.formulas import models_of, random_formula
from tests.corpus import CASES

from .running import candidates, examples, shrunk


def true_in(model):
    return [literal for literal in model if literal > 0]


def test_models_of_overlapping_terms_are_about_equally_likely():
    formula = ("or", 1, ("and", 2, 3), ("and", 1, -4))
    counts = Counter(map(tuple, examples(from_dnnf(gramsample.build_circuit(formula)), 600)))
    assert set(counts) == models_of(formula, 4)
    assert chisquare(list(counts.values())).pvalue > 0.001


def test_every_candidate_is_a_model_and_the_last_has_fewest_true_variables():
    rng, tried = random.Random(1), 0
    while tried < 12:
        formula, shown = random_formula(rng, list(range(1, 9)), 4), rng.sample(range(1, 9), 6)
        models = models_of(formula, 8, shown)
        if not (failing := [model for model in models if shown[0] in model]):
            continue
        strategy = from_dnnf(gramsample.build_circuit(formula, variables=8, project=shown))
        seen = candidates(strategy, lambda model, wanted=shown[0]: wanted in model)
        assert set(map(tuple, seen)) <= models
        assert len(true_in(seen[0])) == min(len(true_in(model)) for model in models)
        assert not any(set(true_in(model)) < set(true_in(seen[-1])) for model in failing)
        tried += 1


def test_free_variables_shrink_to_false():
    strategy = from_dnnf(gramsample.build_circuit(("or", -7, ("and", 7, 9)), variables=200))
    assert true_in(shrunk(strategy, lambda model: 7 in model and 150 in model)) == [7, 9, 150]


@pytest.mark.parametrize(("formula", "variables", "model"), [(True, 0, []), (("and", 1, -2), 2, [1, -2])])
def test_a_circuit_with_one_model_gives_it(formula, variables, model):
    assert examples(from_dnnf(gramsample.build_circuit(formula, variables=variables)), 5) == [model] * 5


def test_a_circuit_may_be_a_path_or_text():
    path = CASES / "random_30x60.dnf"
    terms = [
        set(map(int, line.split()[:-1])) for line in path.read_text().splitlines() if line[0] not in "cp"
    ]
    models = examples(from_dnnf(path), 20)
    assert all(any(term <= set(model) for term in terms) for model in models)
    assert examples(from_dnnf(path.read_text()), 20) == models
