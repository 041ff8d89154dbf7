"""The natural distribution without examples."""

import json
import pickle
import re
import string

import pytest

import gramsample
from benchmarks.natural import corpus, has_two_items, is_toml_table, share
from gramsample import GramsampleError
from gramsample.strategies import from_cfg
from tests.corpus import CASES, each_entry, needs_corpus
from tests.engine.oracles import random_cfg, words_up_to
from tests.hypothesis_strategies.running import examples, json_size
from tests.spelling.oracles import corpus_parser, shared_grammar
from tests.steering.oracles import JSON, drawn, lists_abnf


def natural(grammar, count=200, **options):
    return drawn(grammar, count, distribution="natural", **options)


def depth(value):
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else None
    return 0 if items is None else 1 + max(map(depth, items), default=0)


@pytest.mark.parametrize("size", [1, 9, 41, 1001])
def test_sizes_are_exact_and_nothing_is_guaranteed(size):
    sampler = gramsample.Sampler(gramsample.load(JSON), size=size, distribution="natural", seed=1)
    assert set(map(json_size, sampler.sample(50))) == {size}
    assert sampler.guarantee is None


def test_json_is_wide_and_nested_and_readable():
    texts = natural(gramsample.load(JSON), size=61)
    assert share(lambda text: 2 <= depth(json.loads(text)) <= 7, texts) > 0.85
    assert share(str.isascii, texts) > 0.9
    assert len(set(texts)) == len(texts)


def test_random_grammars_give_only_their_words_and_of_every_size():
    for seed in range(80):
        cfg = random_cfg(seed)
        names = [
            *string.ascii_lowercase[: len(cfg.letters)],
            *(f"<{at}>" for at in range(len(cfg.letters), len(cfg.names))),
        ]
        rules = {name: [name] for name in names[len(cfg.letters) :]}
        for head, body, _ in cfg.rules:
            rules[names[head]].append("".join(names[symbol] for symbol in body))
        words = {"".join(names[letter] for letter in word) for word in words_up_to(cfg, 4)}
        if words:
            seen = set(natural(gramsample.load(rules, start=names[cfg.start]), 300, max_size=4))
            assert seen <= words, seed
            assert set(map(len, seen)) == set(map(len, words)), seed


def test_a_telephone_number_has_ascii_digits():
    texts = natural(gramsample.loads(r"\d{3}-\d{4}", format="regex"), 500)
    assert share(re.compile("[0-9]{3}-[0-9]{4}").fullmatch, texts) > 0.98
    assert len(set(texts)) > 490


def test_a_pattern_gets_plain_words():
    texts = natural(gramsample.loads(r"\w+@\w+\.com", format="regex"), min_size=11, max_size=15)
    assert share(re.compile(r"[a-z]+@[a-z]+\.com").fullmatch, texts) > 0.9


def test_words_are_parted_where_white_space_is_optional():
    source = 'start: ("select" NAME "from" NAME ";")+\nNAME: /[a-z]+/\n%ignore " "'
    texts = natural(gramsample.loads(source, format="lark", unit="char"), min_size=20)
    assert share(re.compile(r"(select +\w+ +from +\w+ *; *)+").fullmatch, texts) > 0.7


def test_a_class_without_ascii_gives_its_own_letters():
    texts = natural(gramsample.loads("[ぁ-ゖ]+", format="regex"), size=5)
    assert len(set("".join(texts))) > 40


def test_white_space_and_comments_are_rare_until_the_style_is_rough():
    source = (
        'root ::= (ws item)+\nitem ::= [a-z] ";"\nws ::= ([ \\t] | comment)*\ncomment ::= "#" [a-z]* "\\n"'
    )
    tidy, rough = (
        "".join(natural(gramsample.loads(source), size=30, style=style)) for style in ("tidy", "rough")
    )
    assert tidy.count(";") > 10 * (tidy.count(" ") + tidy.count("\t"))
    assert tidy.count(";") > 50 * tidy.count("#")
    assert rough.count("#") > 5 * tidy.count("#")


def test_an_ambiguous_grammar_needs_no_pools():
    texts = natural(gramsample.load(CASES / "equal_letters.lark"), size=400)
    assert all(text.count("a") == text.count("b") == 200 for text in texts)


def test_a_sample_depends_only_on_the_seed_and_its_number():
    sampler = gramsample.Sampler(lists_abnf(), size=30, distribution="natural", seed=5)
    first, copy = sampler.sample(40), pickle.loads(pickle.dumps(sampler))
    assert natural(lists_abnf(), 60, size=30, seed=5, jobs=2) == first + copy.sample(20)
    assert natural(lists_abnf(), 10, size=30, seed=5, skip=30) == first[30:]


def test_near_misses_of_natural_words_are_invalid():
    for grammar in lists_abnf(), gramsample.load(JSON):
        for text in natural(grammar, 50, min_size=5, max_size=25, invalid=True):
            with pytest.raises(gramsample.ParseError):
                gramsample.parse(grammar, text)


def test_from_cfg_is_natural_in_char_unit_unless_told_otherwise():
    grammar = gramsample.load(JSON, unit="char")
    natural_texts, uniform = (
        examples(from_cfg(grammar, min_size=20, **options)) for options in ({}, {"distribution": "uniform"})
    )
    assert share(lambda text: has_two_items(json.loads(text, strict=False)), natural_texts) > 0.5
    assert share(lambda text: has_two_items(json.loads(text, strict=False)), uniform) < 0.1
    assert not all(map(str.isascii, examples(from_cfg(grammar, min_size=20), 300)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fpras"}, "is for the uniform"),
        ({"size": 1}, "nearest size"),
        ({"style": "neat"}, "use one of"),
    ],
)
def test_a_bad_request_says_what_to_do(options, message):
    with pytest.raises(GramsampleError, match=message):
        natural(lists_abnf(), **options)


@pytest.mark.parametrize(
    "options",
    [
        {"distribution": "natural"},
        {"style": "tidy"},
        {"like": ["1"]},
        {"dictionary": ["a"]},
        {"hooks": {"a": print}},
    ],
)
def test_a_circuit_is_not_steered(options):
    with pytest.raises(GramsampleError, match="does not apply to a circuit"):
        drawn(gramsample.loads("p dnf 2 1\n1 0\n"), **options)


@needs_corpus
def test_real_tools_find_structure_in_toml_and_json():
    assert share(is_toml_table, natural(corpus("toml.abnf"), 500)) > 0.7
    assert (
        share(lambda text: has_two_items(json.loads(text)), natural(corpus("json_rfc8259.abnf"), 500)) > 0.55
    )


@pytest.mark.filterwarnings("ignore")
@each_entry("lark", "antlr", "abnf", "gbnf")
def test_real_grammars_give_texts_that_parse_and_can_be_learned_from(entry):
    is_lark = entry["format"] == "lark"
    grammar = (
        shared_grammar(corpus_parser(entry))
        if is_lark
        else gramsample.load(entry["file"], start=entry["start"])
    )
    texts = natural(grammar, 15)
    for text in texts + drawn(grammar, 15, like=texts):
        assert gramsample.parse(grammar, text).text == text
