"""Circuits through the public interface."""

import json
import pickle
import random
import runpy
from collections import Counter
from itertools import accumulate

import pytest
from scipy.stats import chisquare

import gramsample
from tests.circuit.brackets import brackets_formula
from tests.circuit.formulas import models_of, random_formula
from tests.corpus import CASES, EXAMPLES, ROOT, each_entry, needs_corpus

each_method = pytest.mark.parametrize("method", ["auto", "fpras"])
ROWS = [
    pytest.param(row, id=row.get("file") or row["corpus_file"], marks=() if "file" in row else needs_corpus)
    for row in json.loads((CASES / "circuits.json").read_text())
]


def clauses_of(path):
    lines = [line.split() for line in path.read_text().splitlines()]
    return [list(map(int, words[:-1])) for words in lines if words and words[0] not in ("c", "p")]


def extends_to_a_model(literals, clauses):
    """By unit propagation and backtracking."""
    stack = [(set(literals), clauses)]
    while stack:
        true, clauses = stack.pop()
        clauses = [[x for x in clause if -x not in true] for clause in clauses if true.isdisjoint(clause)]
        if not clauses:
            return True
        if units := {abs(clause[0]): clause[0] for clause in clauses if len(clause) == 1}:
            stack += [(set(units.values()), clauses)] if all(clauses) else []
        elif all(clauses):
            literal = min(clauses, key=len)[0]
            stack += [({-literal}, clauses), ({literal}, clauses)]
    return False


def assert_uniform(circuit, method, models, each=12):
    """Returns the models seen."""
    seen = Counter(map(tuple, gramsample.Sampler(circuit, seed=1, method=method).sample(each * models)))
    assert len(seen) <= models
    assert chisquare([*seen.values(), *[0] * (models - len(seen))]).pvalue > 0.001
    return set(seen)


@each_entry("c2d", "d4")
def test_a_compiled_circuit_is_counted_exactly(entry):
    circuit = gramsample.load(entry["file"], variables=entry["variables"])
    result = gramsample.count(circuit)
    assert (result.value, result.guarantee) == (entry["models"], "exact")
    assert gramsample.count(circuit, method="fpras", seed=1).value == pytest.approx(entry["models"], rel=0.1)


@each_method
@pytest.mark.parametrize("row", ROWS)
def test_projections_and_dnfs_are_counted_within_epsilon(row, method):
    path = CASES / row["file"] if "file" in row else ROOT / row["corpus_file"]
    circuit = gramsample.load(path, variables=row["variables"], project=row.get("project"))
    assert gramsample.count(circuit, method=method, seed=1).value == pytest.approx(
        int(row["models"]), rel=0.1
    )


@each_method
@each_entry("c2d", "d4")
def test_samples_satisfy_the_source_cnf_or_extend_to_a_model_of_it(entry, method):
    if "cnf" not in entry:
        pytest.skip("the circuit was published without its CNF")
    clauses = clauses_of(ROOT / entry["cnf"])
    for shown in (entry["variables"], entry["variables"] // 2):
        circuit = gramsample.load(entry["file"], variables=entry["variables"], project=range(1, shown + 1))
        if not entry["models"]:
            with pytest.raises(gramsample.GramsampleError, match="no model"):
                gramsample.Sampler(circuit, method=method).sample(1)
            continue
        for model in gramsample.Sampler(circuit, seed=1, method=method).sample(20):
            assert list(map(abs, model)) == list(range(1, shown + 1))
            assert extends_to_a_model(model, clauses)


def test_the_judge_of_extension_can_say_no():
    clauses = [[-1, 2, 3], [-1, 2, -3], [-1, -2, 3], [-1, -2, -3]]
    assert extends_to_a_model([-1], clauses)
    assert not extends_to_a_model([1], clauses)


@needs_corpus
@each_method
@pytest.mark.parametrize(
    ("file", "project", "models"),
    [("blasted_case110.c2d.nnf", "1..40", 1036), ("pigeon6.d4.nnf", "1..18", 120)],
)
def test_samples_of_a_projected_circuit_are_uniform(file, project, models, method):
    assert_uniform(gramsample.load(ROOT / "nnf" / file, project=project), method, models)


@each_method
@pytest.mark.parametrize("shown", [range(1, 12), range(2, 11)])
def test_samples_of_an_overlapping_dnf_are_uniform(shown, method):
    rng = random.Random(1)
    terms = [
        [v * rng.choice((1, -1)) for v in rng.sample(range(1, 12), rng.randint(3, 6))] for _ in range(25)
    ]
    text = "p dnf 11 25\n" + "".join(f"{' '.join(map(str, term))} 0\n" for term in terms)
    models = models_of(("or", *(("and", *term) for term in terms)), 11, shown)
    assert assert_uniform(gramsample.loads(text, project=shown), method, len(models)) <= models


@each_method
def test_random_circuits_agree_with_brute_force(method):
    for seed in range(30):
        rng = random.Random(seed)
        formula, shown = random_formula(rng, list(range(1, 9)), 5), rng.sample(range(1, 9), seed % 9)
        models = models_of(formula, 8, shown)
        circuit = gramsample.build_circuit(formula, variables=8, project=shown)
        assert gramsample.count(circuit, method=method, seed=seed).value == pytest.approx(
            len(models), rel=0.1
        )
        if models:
            assert set(map(tuple, gramsample.Sampler(circuit, method=method, seed=seed).sample(10))) <= models


@each_method
def test_brackets_as_a_circuit_count_to_a_catalan_number(method):
    circuit = gramsample.build_circuit(brackets_formula(30))
    assert gramsample.count(circuit, method=method, seed=1).value == pytest.approx(9_694_845, rel=0.1)
    for model in gramsample.Sampler(circuit, method=method, seed=1).sample(50):
        depths = list(accumulate(1 if literal > 0 else -1 for literal in model))
        assert min(depths) == depths[-1] == 0


@each_method
def test_a_chain_deeper_than_the_recursion_limit_is_counted_sampled_and_pickled(method):
    formula, links = 1, 600
    for x in range(2, 2 * links + 2, 2):
        formula = ("or", ("and", x, x + 1), ("and", x, formula), ("and", x + 1, formula))
    circuit = pickle.loads(pickle.dumps(gramsample.build_circuit(formula)))
    assert gramsample.count(circuit, method=method, seed=1).value / 4**links == pytest.approx(1, rel=0.1)
    assert all(max(model[-2:]) > 0 for model in gramsample.Sampler(circuit, method=method, seed=1).sample(20))


def test_the_product_line_example_prints_its_counts_and_orders(capsys):
    example = runpy.run_path(str(EXAMPLES / "product_line.py"), run_name="__main__")
    builds, orders = (models_of(example["BICYCLE"], 10, shown) for shown in (None, range(1, 7)))
    heading, *lines = capsys.readouterr().out.splitlines()
    assert heading == f"{len(builds)} ways to build {len(orders)} different orders"
    named = {", ".join(example["NAMES"][x - 1] for x in order if x > 0) or "no options" for order in orders}
    assert len(lines) == 5
    assert set(lines) <= named


def test_thousands_of_small_overlapping_parts_are_counted_together():
    parts = 3000
    triples = [range(3 * part + 1, 3 * part + 4) for part in range(parts)]
    formula = ("and", *(("or", ("and", x, y), ("and", y, z), ("and", x, z)) for x, y, z in triples))
    count = gramsample.count(gramsample.build_circuit(formula), seed=1, method="fpras")
    assert abs(count.value - 4**parts) < 4**parts // 100
