import json
import re
from collections import Counter
from itertools import product

import lark
import lark.indenter
import pytest
from hypothesis import strategies as st
from scipy.stats import chisquare

import gramsample
from gramsample.strategies import from_cfg
from tests.corpus import CASES, EXAMPLES, each_entry
from tests.spelling.oracles import corpus_parser

from .running import examples, is_arithmetic, json_size

ARITHMETIC, JSON = CASES / "arithmetic.lark", EXAMPLES / "json.lark"


@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
@each_entry("lark")
def test_the_parser_of_a_real_grammar_accepts_its_examples(entry):
    parser = corpus_parser(entry)
    texts = examples(from_cfg(parser, max_size=60))
    assert len(texts) == 100
    assert len(set(texts)) > 70
    # Earley's parser takes a large part of a second over a long ambiguous text.
    for text in texts if entry["parser"] == "lalr" else sorted(texts, key=len)[:10]:
        parser.parse(text)


def test_a_long_ambiguous_word_needs_no_run_of_earleys_parser(monkeypatch):
    strategy = from_cfg(lark.Lark.open(str(ARITHMETIC)), size=201)
    strategy.validate()
    monkeypatch.delattr(lark.Lark, "parse")
    texts = examples(strategy)
    assert len(texts) == 100
    assert all(len(text) == 201 and is_arithmetic(text) for text in texts)


@pytest.mark.parametrize(("size", "count"), [(1001, 100), (6001, 12)])
def test_a_large_example_fits_in_a_test_case(size, count):
    assert Counter(map(json_size, examples(from_cfg(JSON, size=size), count))) == {size: count}


def test_nearly_all_examples_of_one_size_differ():
    assert len(set(examples(from_cfg(ARITHMETIC, size=101), 300))) >= 295


def test_words_of_an_ambiguous_grammar_are_about_equally_likely():
    words = [word for word in map("".join, product("x+*()", repeat=5)) if is_arithmetic(word)]
    counts = Counter(examples(from_cfg(ARITHMETIC, size=5), 1000))
    assert set(counts) == set(words)
    assert chisquare(list(counts.values())).pvalue > 0.001


def test_every_size_of_a_range_occurs():
    assert set(map(len, examples(from_cfg(ARITHMETIC, min_size=4, max_size=11)))) == {5, 7, 9, 11}


def test_without_sizes_the_range_is_fifty_long():
    assert set(map(len, examples(from_cfg('start: "ab" "c"+'), 400))) == set(range(3, 54))


@pytest.mark.parametrize(
    ("source", "texts"),
    [
        ("start:", {""}),
        ('start: "a"', {"a"}),
        ('start: "a"?', {"", "a"}),
        ('start: a\na: start | "b"', {"b"}),
    ],
)
def test_a_tiny_language_gives_all_its_words(source, texts):
    assert set(examples(from_cfg(source), 30)) == texts


def test_a_grammar_may_come_in_any_form():
    sources = [
        ARITHMETIC,
        ARITHMETIC.read_text(),
        gramsample.load(ARITHMETIC),
        lark.Lark.open(str(ARITHMETIC)),
    ]
    first, *others = (examples(from_cfg(source, size=9), 20) for source in sources)
    assert others == [first] * 3


def test_a_path_may_be_in_another_format_and_is_read_again_once_it_changes(tmp_path):
    path = tmp_path / "digits.abnf"
    path.write_text("number = 1*DIGIT\n")
    assert all(re.fullmatch("[0-9]{4}", text) for text in examples(from_cfg(path, size=4), 20))
    path.write_text("number = 1*BIT\n")
    assert all(re.fullmatch("[01]{4}", text) for text in examples(from_cfg(path, size=4), 20))


def test_char_unit_counts_characters():
    for text in examples(from_cfg(JSON, size=12, unit="char", alphabet="ascii"), 50):
        json.loads(text)
        assert len(text) == 12


@pytest.mark.parametrize(("start", "kind"), [("object", dict), ("array", list), ("STRING", str)])
@pytest.mark.parametrize("load", [gramsample.load, lambda path: lark.Lark.open(str(path), parser="lalr")])
def test_the_start_may_be_a_rule_or_a_terminal(load, start, kind):
    assert {type(json.loads(text)) for text in examples(from_cfg(load(JSON), start=start), 20)} == {kind}


def test_cover_reaches_a_production_that_uniform_words_hardly_use():
    source = 'start: ("a" | "b" | "c")+ | "z"+'
    assert "z" * 30 not in examples(from_cfg(source, size=30))
    assert "z" * 30 in examples(from_cfg(source, size=30, distribution="cover"))


def test_what_a_conflict_makes_the_parser_reject_is_left_out_without_a_check():
    parser = lark.Lark('start: many "a" "b" | "c"+\nmany: "a" many | "a"', parser="lalr")
    assert set(examples(from_cfg(parser, max_size=6, check=False), 60)) == {
        "c" * size for size in range(1, 7)
    }


def test_an_earley_parser_reads_long_texts_too_if_check_is_asked_for(monkeypatch):
    parser, parse, read = lark.Lark('start: ("left" | "right")+'), lark.Lark.parse, set()
    monkeypatch.setattr(
        lark.Lark, "parse", lambda self, text, start: read.add(text) or parse(self, text, start)
    )
    assert set(examples(from_cfg(parser, size=6, check=True), 10)) <= read


def test_an_earley_parser_that_fails_on_some_words_reads_every_text():
    # Lark raises RuntimeError when a text may end in a token or in ignored text.
    parser = lark.Lark("start: A | A start\nA: /a*b/\n%ignore /b/")
    assert all(parser.parse(text) for text in examples(from_cfg(parser, min_size=12, max_size=14), 15))


def test_check_runs_the_callbacks_of_an_earley_parser():
    def refuse_seven(token):
        if "7" in token:
            raise ValueError
        return token

    parser = lark.Lark("start: N\nN: /[0-9]/", lexer="basic", lexer_callbacks={"N": refuse_seven})
    assert set(examples(from_cfg(parser), 150)) == set("012345689")


NAMES = 'start: NAME ("," NAME)*\nNAME: /[a-z]+/\nWS: /[ \\t]+/\n%ignore WS'


def test_explicit_values_stand_for_a_terminal():
    strategy = from_cfg(lark.Lark(NAMES), explicit={"NAME": st.sampled_from(["foo", "bar"])})
    found = {tuple(re.findall(r"\w+", text)) for text in examples(strategy)}
    assert {name for names in found for name in names} == {"foo", "bar"}
    assert any(len(set(names)) == 2 for names in found)


def test_explicit_values_stand_for_ignored_text():
    texts = examples(from_cfg(NAMES, explicit={"WS": st.just("\t")}), 50)
    assert set(re.findall(r"\s+", ",".join(text.strip() for text in texts))) == {"\t"}


def test_a_value_that_is_not_the_terminal_is_written_unless_the_parser_checks_it():
    explicit = {"NAME": st.sampled_from(["ok", "ok", "ok", "NO"])}
    assert any("NO" in text for text in examples(from_cfg(NAMES, max_size=3, explicit=explicit), 50))
    assert not any(
        "NO" in text for text in examples(from_cfg(lark.Lark(NAMES), max_size=3, explicit=explicit), 50)
    )


@pytest.mark.parametrize("value", ["b", ""])
def test_explicit_gives_text_to_a_declared_terminal(value):
    parser = lark.Lark('start: "a" B "c"\n%declare B', parser="lalr")
    assert set(examples(from_cfg(parser, explicit={"B": st.just(value)}), 10)) == {f"a{value}c"}


def test_indentation_follows_the_nesting_whatever_explicit_says():
    source = r"""
        start: line+
        line: "x" _NEWLINE [_INDENT line+ _DEDENT]
        _NEWLINE: /\n */
        %declare _INDENT _DEDENT
    """
    parser = lark.Lark(source, parser="lalr", postlex=lark.indenter.PythonIndenter())
    explicit = {"_INDENT": st.just("?"), "_DEDENT": st.just(""), "_NEWLINE": st.just("\n")}
    texts = examples(from_cfg(parser, explicit=explicit), 30)
    assert all(parser.parse(text) for text in texts)
    assert any("\n " in text for text in texts)
