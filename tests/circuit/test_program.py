import pickle
import random

import numpy as np
import pytest

from gramsample.circuit import sets
from gramsample.circuit.formula import build_circuit
from gramsample.circuit.program import program_of
from gramsample.errors import LimitError
from gramsample.program.words import Words
from tests.circuit.formulas import assignments, derivations, models_of, random_formula, words_by_symbol


def random_cases(count):
    for seed in range(count):
        rng = random.Random(seed)
        variables = rng.randint(1, 7)
        formula = random_formula(rng, list(range(1, variables + 1)), rng.randint(1, 5))
        shown = rng.sample(range(1, variables + 1), rng.randint(0, variables)) if seed % 2 else None
        circuit = build_circuit(formula, variables=variables, project=shown)
        yield program_of(circuit), models_of(formula, variables, shown)


def test_the_words_are_the_projected_models():
    for compiled, expected in random_cases(600):
        program = compiled.program
        if program.start is None:
            words = [[]] if program.has_empty_word else []
        else:
            words = [list(word) for word in words_by_symbol(program)[0][program.start]]
        assert sorted(map(tuple, compiled.models(Words.of(words)))) == sorted(expected)


def test_determinism_is_claimed_only_where_each_model_has_one_derivation():
    claims = []
    for compiled, expected in random_cases(600):
        claims.append(compiled.program.unambiguous)
        assert not claims[-1] or derivations(compiled.program) == len(expected)
    assert 30 < claims.count(False) < 300


def test_the_oracle_names_the_rules_that_hold_a_word_of_any_symbol():
    for compiled, _ in random_cases(200):
        program = pickle.loads(pickle.dumps(compiled)).program
        oracle = program.oracle(program, compiled.size)
        words, by_rule = words_by_symbol(program)
        for symbol in range(len(program.members), len(words)):
            first = program.rules.first[symbol]
            for assignment in assignments(letter // 2 + 1 for letter in min(words[symbol])):
                word = [2 * abs(literal) - 1 - (literal < 0) for literal in assignment]
                rules = [rule for rule, own in enumerate(by_rule[symbol], first) if set(word) in own]
                assert oracle.accepts(symbol, np.array(word, np.int32)) == bool(rules)
                splits = [(rule, program.shortest[program.rules.left[rule]]) for rule in rules]
                assert oracle.children(symbol, 0, len(word)) == splits


@pytest.mark.parametrize(
    ("formula", "models"),
    [
        (("or", 1, 2), 3),
        (("or", 1, -1), 2),
        (("or", ("and", 1, 2), ("and", 3, 4), 5), 23),
        (("or", ("and", 1, 2), ("and", 1, 3)), 3),
        (("or", 1, ("and", 1, 2)), 2),
        (("or", 1, 3, ("and", 1, 2)), 6),
        (("or", ("and", 1, 2), ("and", -2, 3), ("and", -1, -3)), 6),
    ],
)
def test_plain_overlap_is_removed_and_contradicting_terms_are_proved_disjoint(formula, models):
    program = program_of(build_circuit(formula)).program
    assert program.unambiguous
    assert derivations(program) == models


def test_a_chain_is_smoothed_with_a_few_symbols_a_link():
    links = 3000
    order = random.Random(0).sample(range(1, links + 1), links)
    formula = False
    for variable in order:
        formula = ("or", variable, ("and", -variable, formula))
    program = program_of(build_circuit(formula)).program
    assert program.unambiguous
    assert derivations(program) == 2**links - 1
    assert len(program.shortest) < 7 * links


def test_smoothing_stops_at_the_memory_limit():
    with pytest.raises(LimitError, match=r"smoothing.*memory"):
        program_of(build_circuit(1, variables=5000, limit={"memory": 100_000}))


def test_shared_sets_agree_with_python_sets():
    rng, span = random.Random(0), sets.span_for(5000)
    pairs = [(sets.interval(900, 2100, span), set(range(900, 2100)))]
    pairs += [(sets.single(variable, span), {variable}) for variable in (1, 1023, 1024, 2048, 4097, 5000)]
    for _ in range(300):
        (a, plain_a), (b, plain_b) = rng.choices(pairs, k=2)
        name = rng.choice(["union", "union", "intersection", "difference"])
        tree, plain = getattr(sets, name)(a, b), getattr(plain_a, name)(plain_b)
        assert list(sets.members(tree, span)) == sorted(plain)
        assert bool(tree) == bool(plain)
        pairs.append((tree, plain))
