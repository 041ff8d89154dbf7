"""Counts, lists and samples under conditions. benchmarks/conditions.py runs many more random pairs."""

import math
import re
from itertools import product

import pytest

import gramsample
from tests.conditions import closed_forms
from tests.conditions.brute_force import MOST, Pair
from tests.conditions.real_tasks import TASKS
from tests.corpus import CASES, EXAMPLES, ROOT
from tests.engine.test_uniformity import LEVEL, p_value

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")

LIST = 'start: item*\nitem: "a" | "b" | "(" start ")"'


def texts(source, where, size, **reading):
    grammar = gramsample.loads(source, where=where, **{"format": "lark", **reading})
    return set(gramsample.words(grammar, max_size=size))


@pytest.mark.parametrize("first", range(0, 40, 5))
def test_random_pairs_agree_with_brute_force(first):
    for seed in range(first, first + 5):
        Pair(seed).check()


@pytest.mark.parametrize("method", ["auto", "fpras"])
def test_samples_of_random_pairs_are_uniform(method):
    pairs = (pair for pair in map(Pair, range(42, 62)) if pair.others)
    laws = [(pair, law) for pair in pairs if len(law := [w for w in pair.words if len(w) == MOST]) > 3]
    assert len(laws) > 5 and {pair.unit for pair, _ in laws} == {"token", "char"}
    for pair, law in laws:
        drawn = gramsample.Sampler(pair.grammar, size=MOST, seed=1, method=method).sample(20 * len(law))
        assert p_value(list(map(pair.word, drawn)), dict.fromkeys(law, 1)) > LEVEL / len(laws)


def test_a_rare_condition_is_counted_exactly_and_drawn_uniformly():
    grammar = gramsample.loads('start: ("a" | "b")*', where='count("a") >= 199')
    count, sampler = gramsample.count(grammar, size=200), gramsample.Sampler(grammar, size=200, seed=1)
    assert (count.value, count.guarantee, sampler.guarantee) == (201, "exact", "exact")
    assert (
        p_value([text.find("b") for text in sampler.sample(3000)], dict.fromkeys(range(-1, 200), 1)) > LEVEL
    )


@pytest.mark.parametrize("unit", ["token", "char"])
@pytest.mark.parametrize(
    "where",
    [
        "count(pair) % 3 == 1 or depth(array) > 2",
        "inside(array, pair) and not contains('1, 2')",
        "not 0 <= int(NUMBER) <= 99 and len(STRING) <= 4",
        "fits('[', ..., 'null]') or count(STRING) == 2",
    ],
)
def test_an_unambiguous_grammar_stays_exact(unit, where):
    grammar = gramsample.load(EXAMPLES / "json.lark", unit=unit, where=where)
    assert gramsample.count(grammar, size=25).guarantee == "exact"
    assert gramsample.Sampler(grammar, size=25).guarantee == "exact"


def test_a_proof_that_needs_rewritten_rules_carries_over():
    count = gramsample.count(gramsample.load(CASES / "brackets.lark", where='fits("((", ...)'), size=60)
    catalan = [math.comb(2 * pairs, pairs) // (pairs + 1) for pairs in range(31)]
    assert (count.value, count.guarantee) == (catalan[30] - catalan[29], "exact")


def test_trees_that_differ_only_by_a_cycle_count_as_one_word():
    source = 'start: item+\nitem: item | "a" | "b"'
    for where in (
        "count(item) >= 2",
        "depth(item) <= 3",
        "count(start) == 1",
        'contains("a") or contains("b")',
    ):
        assert (
            abs(gramsample.count(gramsample.loads(source, where=where), size=14, seed=1).value / 2**14 - 1)
            < 0.1
        )
    assert (
        gramsample.parse(gramsample.loads(source, where="depth(item) == 3"), "a").pretty().count("item") == 3
    )


def test_two_terminals_with_one_text_do_not_double_a_word():
    source = 'start: (A | B)+\nA: "a"\nB: /a/'
    assert gramsample.count(gramsample.loads(source, unit="char", where="count(A) <= 3"), size=30).value == 1


def test_one_tree_must_meet_all_conditions():
    source = 'start: p | q\np: "a"\nq: "a"'
    assert texts(source, "count(p) == 1", 1) == texts(source, "count(q) == 1", 1) == {"a"}
    assert texts(source, ["count(p) == 1", "count(q) == 1"], 1) == set()


def test_two_texts_need_two_places():
    source = 'start: NAME+\nNAME: /[a-z]+/\n%ignore " "'
    assert texts(source, ['contains("x")', 'contains("y")'], 2) <= {"x y", "y x"}
    assert (
        int(gramsample.count(gramsample.loads(source, where='contains("x") and contains("y")'), max_size=9))
        == 8
    )


@pytest.mark.parametrize(("base", "alphabet"), [(10, "019-+_"), (16, "0aFx-_"), (2, "01bB_"), (36, "0z1-")])
@pytest.mark.parametrize("comparison", ["-11 <= {} <= 100", "{} != 10", "{} > 19", "{} == 0", "{} < -1"])
def test_a_number_is_what_python_takes_it_for(base, alphabet, comparison):
    def passes(text):
        try:
            return eval(comparison.format(f"({int(text, base)})"))
        except ValueError:
            return False

    every = ("".join(each) for size in range(5) for each in product(alphabet, repeat=size))
    where = comparison.format(f"int(start, {base})")
    assert texts(f"[{re.escape(alphabet)}]*", where, 4, format="regex") == set(filter(passes, every))


@pytest.mark.parametrize("case", [closed_forms.spaced_letters(4, 7), closed_forms.spaced_brackets(16)])
def test_the_closed_forms_are_right(case):
    pattern = re.search('r"(.*)"', case.where)[1]
    words = texts(case.source, None, case.size, format=case.format, unit="char")
    assert sum(len(text) == case.size and bool(re.fullmatch(pattern, text)) for text in words) == case.count


@pytest.mark.parametrize("case", [closed_forms.spaced_letters(41, 45), closed_forms.spaced_brackets(50)])
def test_a_pattern_without_a_dfa_goes_through_its_nfa(case):
    count = gramsample.count(grammar := case.load(), size=case.size, seed=1)
    assert count.guarantee != "exact" and count.low <= case.count <= count.high
    assert abs(count.value / case.count - 1) < 0.1
    pattern = re.search('r"(.*)"', case.where)[1]
    assert all(
        re.fullmatch(pattern, text) for text in gramsample.Sampler(grammar, size=case.size, seed=1).sample(50)
    )


@pytest.mark.parametrize(
    "where", ['matches(r".*a.{5}a.*")', 'matches(r".*a.{5}(?=a).+", start) or fits("bb", ...)']
)
def test_an_nfa_gives_the_words_of_the_dfa_uniformly(where):
    by_dfa = texts("[ab]*", where, 9, format="regex")
    grammar = gramsample.loads("[ab]*", format="regex", where=where, limit={"states": 40})
    assert set(gramsample.words(grammar, max_size=9)) == by_dfa
    law = {text: 1 for text in by_dfa if len(text) == 9}
    assert p_value(gramsample.Sampler(grammar, size=9, seed=1, method="fpras").sample(5000), law) > LEVEL


def test_weights_keep_their_law():
    grammar = gramsample.loads(LIST, where="depth(item) <= 1 and count(item) != 2")
    drawn = gramsample.Sampler(grammar, size=3, seed=1, weight={"item": 3, "a": 2}).sample(5000)
    words = ["".join(each) for each in product("ab", repeat=3)]
    assert p_value(drawn, {text: 2 ** text.count("a") for text in words}) > LEVEL


def test_natural_samples_keep_their_odds():
    source = '<start> ::= <bit> <bit> <bit>\n<bit> ::= "a" | "b"'
    options = {"size": 3, "seed": 1, "distribution": "natural", "weight": {"a": 3}}
    plain = gramsample.Sampler(gramsample.loads(source, format="bnf"), **options).sample(100_000)
    law = {text: plain.count(text) for text in set(plain) if "ab" in text}
    drawn = gramsample.Sampler(
        gramsample.loads(source, format="bnf", where='contains("ab")'), **options
    ).sample(2000)
    assert p_value(drawn, law) > LEVEL


@pytest.mark.skipif(ROOT is None, reason="GRAMSAMPLE_CORPUS is not set")
@pytest.mark.parametrize("task", TASKS, ids=lambda task: task.file)
def test_real_grammars_meet_three_conditions(task):
    grammar = gramsample.load(ROOT / task.file, where=task.where, **task.reading)
    assert all(map(task.holds, gramsample.Sampler(grammar, size=40, seed=1).trees(5)))
