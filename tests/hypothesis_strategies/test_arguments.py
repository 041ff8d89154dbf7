import re
import sys
import unicodedata
from pathlib import Path

import lark
import pytest
from hypothesis import find
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

import gramsample
from gramsample.strategies import from_cfg, from_dnnf
from gramsample.strategies.alphabets import characters_of
from tests.corpus import CASES

from .running import examples

WORDS = 'start: WORD "!"\nWORD: /\\w+/'
CIRCUIT = CASES / "random_30x60.dnf"


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (3, {}, "not int"),
        ("json.lark", {}, "pass Path('json.lark')"),
        (Path("missing.lark"), {}, "missing.lark"),
        ("start: nothing", {}, "nothing"),
        (CIRCUIT, {}, "use from_dnnf"),
        (WORDS, {"size": 5}, "the nearest size with words is 2"),
        (WORDS, {"size": -1}, "size=-1"),
        (WORDS, {"size": 2, "max_size": 3}, "give a size or a range"),
        (WORDS, {"min_size": 3, "max_size": 2}, "swap them"),
        (WORDS, {"start": "strat"}, "did you mean 'start'"),
        (WORDS, {"start": ["start"]}, "must be a str"),
        (WORDS, {"unit": "byte"}, "unit='byte'"),
        (WORDS, {"distribution": ["cover"]}, "distribution=['cover']"),
        (WORDS, {"check": "yes"}, "check='yes'"),
        (WORDS, {"alphabet": 3}, "alphabet=3"),
        (WORDS, {"alphabet": ["ab"]}, "alphabet=['ab']"),
        (WORDS, {"alphabet": st.integers()}, "alphabet="),
        (WORDS, {"alphabet": ""}, "no word"),
        (WORDS, {"explicit": ["WORD"]}, "must map terminals"),
        (WORDS, {"explicit": {"WROD": st.just("")}}, "did you mean 'WORD'"),
        (WORDS, {"explicit": {"WORD": "x"}}, "st.just('x')"),
        (WORDS, {"explicit": {"WORD": st.just("x")}, "unit": "char"}, "unit='token'"),
        (gramsample.loads("<a> ::= 'a'", format="bnf"), {"check": True}, "not a Lark grammar"),
        (
            lark.Lark('start: many "a" "b"\nmany: "a" many | "a"', parser="lalr"),
            {},
            "a shift/reduce conflict",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
def test_a_bad_argument_is_reported_on_validation_and_not_before(source, options, message):
    strategy = from_cfg(source, **options)
    assert repr(strategy).startswith("from_cfg(")
    with pytest.raises(InvalidArgument, match=re.escape(message)):
        strategy.validate()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "not NoneType"),
        ("a.nnf", "pass Path"),
        (CASES / "brackets.lark", "use from_cfg"),
        (gramsample.build_circuit(False, variables=2), "no model"),
    ],
)
def test_what_has_no_models_is_reported_on_validation(source, message):
    strategy = from_dnnf(source)
    with pytest.raises(InvalidArgument, match=message):
        strategy.validate()


def test_an_explicit_strategy_must_draw_text():
    with pytest.raises(InvalidArgument, match="drew 1; it must draw a str"):
        examples(from_cfg(WORDS, explicit={"WORD": st.just(1)}))


def test_the_repr_is_the_call_before_and_after_use():
    strategy = from_cfg('start: "a"+', max_size=5, alphabet=st.characters(codec="ascii"))
    call = "from_cfg('start: \"a\"+', max_size=5, alphabet=characters(codec='ascii'))"
    assert repr(strategy) == call
    examples(strategy, 5)
    assert repr(strategy) == call
    assert len(repr(from_cfg('start: "a"' * 1000))) < 80


def category(char):
    return unicodedata.category(char)


@pytest.mark.parametrize(
    ("alphabet", "has"),
    [
        ("ascii", str.isascii),
        ("[a-c ]", lambda char: char in "abc "),
        ("[x", lambda char: char in "[x"),
        (["é", "😀"], lambda char: char in "é😀"),
        (st.sampled_from("a'\\😀") | st.just("\0"), lambda char: char in "a'\\😀\0"),
        (
            st.sampled_from([chr(code) for code in range(0x180, 0x390)]),
            lambda char: "\u0180" <= char < "\u0390",
        ),
        (st.characters(), lambda char: True),
        (
            st.characters(codec="latin-1", exclude_characters="a'"),
            lambda char: char < "Ā" and char not in "a'",
        ),
        (
            st.characters(min_codepoint=48, max_codepoint=57) | st.just("x"),
            lambda char: char in "0123456789x",
        ),
        (
            st.characters(categories={"Nd"}, include_characters="_"),
            lambda char: char.isdecimal() or char == "_",
        ),
        (st.characters(exclude_categories=["L", "Cn"]), lambda char: not re.match("L|Cn", category(char))),
    ],
)
def test_an_alphabet_has_the_characters_that_it_describes(alphabet, has):
    ranges = characters_of(alphabet)
    members = {code for low, high in ranges for code in range(low, min(high, 0x1F6FF) + 1)}
    tried = [*range(0x3000), *range(0x1F600, 0x1F700)]
    assert [code for code in tried if (code in members) != has(chr(code))] == []
    assert (ranges[-1][1] == sys.maxunicode) == has(chr(sys.maxunicode))


@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
def test_an_alphabet_narrows_spellings_and_drops_the_rules_that_need_more():
    parser = lark.Lark('start: /\\w/ | "?"')
    assert set(examples(from_cfg(parser, alphabet=st.sampled_from("aé")), 150)) == {"a", "é"}


@pytest.mark.filterwarnings("ignore:.*left out")
def test_a_declared_terminal_that_every_word_needs_is_named_with_the_remedy():
    parser = lark.Lark('start: "[" ITEM "]"\n%declare ITEM')
    with pytest.raises(InvalidArgument, match=r"without ITEM, which %declare.*explicit=\{'ITEM': st.just"):
        from_cfg(parser).validate()
    assert find(from_cfg(parser, explicit={"ITEM": st.just("1")}), bool) == "[1]"


@pytest.mark.filterwarnings("ignore:.*left out")
def test_a_class_that_was_meant_as_its_characters_is_recognised():
    advice = re.escape('pass list("[0,]")')
    with pytest.raises(InvalidArgument, match=f"(?s)No start rule 'start' is allowed by alphabet=.*{advice}"):
        from_cfg('start: "[" "0" "]"', alphabet="[0,]").validate()
    either = 'start: "[" "0" "]" | "0" | "x"'
    with pytest.warns(gramsample.GramsampleWarning, match=advice):
        assert find(from_cfg(either, alphabet="[0,]"), bool) == "0"
    assert find(from_cfg(either, alphabet=list("[0,]")), lambda text: text != "0") == "[0]"
    with pytest.warns(gramsample.GramsampleWarning, match="left out") as told:
        from_cfg('start: "0" | "x"', alphabet="[0,]").validate()
    assert len(told) == 1
