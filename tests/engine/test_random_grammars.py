import math
from itertools import product

import numpy as np
import pytest

from gramsample.engine.counting import count_words
from gramsample.engine.plan import Tuning
from gramsample.grammar import lalr
from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.lalr import is_lalr
from gramsample.grammar.normal import normal_form
from gramsample.limits import Limits
from gramsample.program.model import UNIT
from tests.engine.oracles import random_cfg, words_up_to

MOST = 6


@pytest.fixture(scope="module")
def cases():
    cfgs = map(random_cfg, range(300))
    return [
        (cfg, normal_form(cfg, Limits(), unambiguous=is_lalr(cfg)).program, words_up_to(cfg, MOST))
        for cfg in cfgs
    ]


def true_count(cfg, words, size):
    return sum(
        math.prod(cfg.letters[letter].members for letter in word) for word in words if len(word) == size
    )


def test_the_normal_form_keeps_the_language(cases):
    for cfg, program, words in cases:
        rules = [
            Rule(head, (left,) if right == UNIT else (left, right))
            for head, group in enumerate(program.rules.by_symbol())
            for left, right in group
        ]
        assert all(rule.body[0] < rule.head for rule in rules if len(rule.body) == 1)
        kept = {()} if program.has_empty_word else set()
        if program.start is not None:
            kept |= words_up_to(
                Cfg(cfg.letters, ("",) * len(program.shortest), tuple(rules), program.start), MOST
            )
        assert kept == words


def test_each_normal_rule_remembers_a_rule_of_the_grammar(cases):
    for cfg, _, _ in cases:
        form = normal_form(cfg, Limits())
        for left, right, origin in zip(
            form.program.rules.left, form.program.rules.right, form.origins, strict=True
        ):
            body = {form.symbol_of[symbol] for symbol in cfg.rules[origin].body}
            assert right in body or (right == UNIT and (left in body or len(cfg.rules[origin].body) > 2))


def test_the_recogniser_accepts_exactly_the_words(cases):
    for cfg, program, words in cases:
        if program.start is None:
            continue
        oracle = program.oracle(program, MOST)
        for size in range(1, MOST + 1):
            for word in product(range(len(cfg.letters)), repeat=size):
                assert oracle.accepts(program.start, np.array(word, np.int32)) == (word in words)


def test_an_early_conflict_is_one_that_the_whole_table_has(cases, monkeypatch):
    refuted = []
    has_conflict = lalr._Automaton._has_conflict
    monkeypatch.setattr(
        lalr._Automaton, "_has_conflict", lambda *state: bool(has_conflict(*state) and refuted.append(cfg))
    )
    for cfg, program, _ in cases:
        assert is_lalr(cfg) == program.unambiguous
    assert len(set(refuted)) > 30


def test_exact_counts_equal_brute_force(cases):
    assert 30 < sum(program.unambiguous and len(words) > 1 for _, program, words in cases) < 250
    for cfg, program, words in cases:
        for size in range(MOST + 1):
            count = count_words(program, size, epsilon=0.1, delta=0.05, seed=1)
            assert (count.value, count.guarantee) == (true_count(cfg, words, size), "exact")


@pytest.mark.parametrize("shortcuts", [True, False])
def test_estimates_without_lists_are_near_brute_force(cases, shortcuts):
    held = []
    for cfg, program, words in cases:
        count = count_words(
            program, MOST, epsilon=0.1, delta=0.05, seed=2, shortcuts=shortcuts, tuning=Tuning(most_listed=0)
        )
        truth = true_count(cfg, words, MOST)
        assert count.value == pytest.approx(truth, rel=0.15)
        if count.guarantee != "exact":
            held.append(count.low <= truth <= count.high)
    assert len(held) > 80
    assert np.mean(held) >= 0.95
