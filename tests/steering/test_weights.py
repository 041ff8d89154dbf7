"""Weighted frequencies, against enumeration."""

import random
import re

import numpy as np
import pytest

import gramsample
from gramsample import GramsampleError, GramsampleWarning
from gramsample.engine.sizes import SizeRange
from gramsample.grammar.weighted import weighted_form
from gramsample.limits import Limits
from gramsample.program.keys import mixed
from gramsample.sampling.weighted import WeightedWords
from tests.engine.oracles import random_cfg
from tests.steering.oracles import drawn, lists, lists_abnf, p_value, weighted_words

TREES = 'start: leaf | pair | one\nleaf: "x" pad\npad: "." |\npair: "(" start start ")"\none: "-" start'


def tree_rules(leaf=1, pad=1, pair=1, one=1):
    rules = [("start", (name,), 1) for name in ("leaf", "pair", "one")]
    rules += [("leaf", ("x", "pad"), leaf), ("pad", (".",), pad), ("pad", (), pad)]
    return [*rules, ("pair", ("(", "start", "start", ")"), pair), ("one", ("-", "start"), one)]


def of_size(words, size, separator=""):
    return {separator.join(word): weight for word, weight in words.items() if len(word) == size and weight}


@pytest.mark.parametrize("unit", ["token", "char"])
@pytest.mark.parametrize("weight", [{"pair": 4}, {"one": 0.3, "pad": 2.5}, {"one": 0, "leaf": 3}])
def test_a_rules_weight_is_exact_under_uniform(weight, unit):
    sampler = gramsample.Sampler(
        gramsample.loads(TREES, format="lark", unit=unit), size=9, weight=weight, seed=1
    )
    texts = sampler.sample(8000)
    assert sampler.guarantee == "exact"
    assert p_value(texts, of_size(weighted_words(tree_rules(**weight), "start", 9), 9)) > 0.001
    assert p_value(texts, of_size(weighted_words(tree_rules(), "start", 9), 9)) < 1e-6


def test_a_rules_weight_multiplies_natural_odds():
    def odds(**weight):
        grammar = gramsample.loads('start: a | b\na: "x"\nb: "y"', format="lark")
        texts = drawn(grammar, 20_000, distribution="natural", weight=weight)
        return texts.count("x") / texts.count("y")

    assert odds(a=3) / odds() == pytest.approx(3, rel=0.07)


def test_an_ambiguous_grammar_needs_natural_for_a_rules_weight_but_not_for_a_ban():
    grammar = gramsample.loads('start: sum | "x" | neg\nsum: start "+" start\nneg: "-" start', format="lark")
    with pytest.raises(GramsampleError, match="needs distribution='natural'"):
        drawn(grammar, size=5, weight={"sum": 2})
    assert set(drawn(grammar, size=5, weight={"neg": 0})) == {"x+x+x"}
    assert "x+x+x" in drawn(grammar, size=5, weight={"sum": 20}, distribution="natural")


@pytest.mark.parametrize("distribution", ["uniform", "natural", "cover"])
@pytest.mark.parametrize("grammar", [lists, lists_abnf], ids=["lark", "abnf"])
def test_a_rule_of_weight_zero_never_occurs(grammar, distribution):
    loaded = grammar()

    def names(**weight):
        texts = drawn(loaded, min_size=5, max_size=15, distribution=distribution, weight=weight)
        return sum(len(gramsample.parse(loaded, text).find_all("name")) for text in texts)

    assert names(name=0) == 0 < names()


def test_a_rules_weight_biases_cover():
    def names(weight):
        return sum(
            len(re.findall("[a-z]+", text))
            for text in drawn(lists(), distribution="cover", style="tidy", weight={"name": weight})
        )

    assert 1.5 * names(0.1) < names(1) < names(10)


@pytest.mark.parametrize("unit", ["token", "char"])
@pytest.mark.parametrize("distribution", ["uniform", "cover"])
def test_weight_zero_bans_an_ignored_terminal(unit, distribution):
    def text(**weight):
        return "".join(drawn(lists(unit=unit), 500, size=11, distribution=distribution, weight=weight))

    assert "#" in text()
    assert "#" not in text(COMMENT=0)
    assert " " in text(COMMENT=0)


def test_weight_zero_bans_a_skipped_antlr_token():
    source = "grammar G; s : ID+ EOF ; ID : [a-z]+ ; WS : ' '+ -> skip ; NOTE : '{' [a-z]* '}' -> skip ;"
    grammar = gramsample.loads(source)
    assert "{" in "".join(drawn(grammar, size=5, style="rough"))
    assert "{" not in "".join(drawn(grammar, size=5, style="rough", weight={"NOTE": 0}))


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        ({"COMMENT": 2}, "can only be 0"),
        ({"itme": 2}, "did you mean 'item'"),
        ({"item": -1}, "must be 0, or from"),
        ({"start": 0}, "no word"),
    ],
)
def test_a_bad_weight_says_why(weight, message):
    with pytest.raises(GramsampleError, match=message):
        drawn(lists(), weight=weight)


PCFG = """
S -> NP VP [0.9] | S [0.1]
NP -> 'cats' [0.5] | 'dogs' [0.2] | NP PP [0.3] | 'never' [0.0]
VP -> 'sleep' ADV [0.4] | 'see' NP [0.35] | VP PP [0.25]
ADV -> 'well' [0.3] | [0.7]
PP -> 'with' NP [1.0]
"""
PCFG_RULES = [
    (line.split()[0], tuple(re.findall(r"[A-Za-z]+", option)), float(re.search(r"\[(.*)\]", option)[1]))
    for line in PCFG.strip().splitlines()
    for option in line.partition("->")[2].split("|")
]


@pytest.mark.parametrize("size", [5, 6])
def test_nltks_probabilities_are_followed_and_its_words_spaced(size):
    grammar = gramsample.loads(PCFG)
    texts = drawn(grammar, 8000, size=size, distribution="natural")
    assert p_value(texts, of_size(weighted_words(PCFG_RULES, "S", size), size, " ")) > 0.001
    assert gramsample.parse(grammar, texts[0]).text == texts[0]


def test_a_stated_char_unit_keeps_nltks_words_together():
    assert set(drawn(gramsample.loads(PCFG, unit="char"), size=9, distribution="natural")) == {
        "catssleep",
        "dogssleep",
    }


def test_uniform_says_that_it_ignores_probabilities():
    with pytest.warns(GramsampleWarning, match="use distribution='natural'"):
        drawn(gramsample.loads(PCFG), size=9)


@pytest.mark.parametrize(
    "source",
    [
        {"<start>": ["<d><d>"], "<d>": [("1", {"prob": 0.6}), ("2", {"prob": 0.1}), "3", "4"]},
        'G = {"<start>": ["<d><d>"], "<d>": [("1", opts(prob=0.6)), ("2", opts(prob=1/10)), "3", "4"]}',
    ],
)
def test_the_fuzzing_books_probabilities_are_followed_and_the_rest_is_shared(source):
    grammar = gramsample.loads(source) if isinstance(source, str) else gramsample.load(source)
    each = {"1": 0.6, "2": 0.1, "3": 0.15, "4": 0.15}
    weights = {first + second: each[first] * each[second] for first in each for second in each}
    assert p_value(drawn(grammar, 5000, distribution="natural"), weights) > 0.001


def test_the_weighted_normal_form_keeps_every_words_weight():
    p_values = []
    for seed in range(120):
        cfg, rng = random_cfg(seed), random.Random(seed)
        counts = [len(rules) for rules in cfg.rules_by_head()]
        weights = [rng.uniform(0.1, 0.7) / counts[rule.head] for rule in cfg.rules]
        rules = [(rule.head, rule.body, weight) for rule, weight in zip(cfg.rules, weights, strict=True)]
        rules += [(symbol, (symbol,), 0) for symbol in range(len(cfg.letters), len(cfg.names))]
        due = {
            word: weight
            for word, weight in weighted_words(rules, cfg.start, 4, 30).items()
            if len(word) == 4 and weight
        }
        if len(due) > 1:
            program, factors = weighted_form(cfg, weights, Limits())
            source = WeightedWords(program, [1.0] * len(cfg.letters), factors, SizeRange(4, 4))
            keys = mixed(np.arange(3000, dtype=np.uint64), seed)
            p_values.append(p_value(list(map(tuple, source.draw(0, keys, keys))), due))
    assert len(p_values) > 20
    assert min(p_values) > 0.001 / len(p_values)
