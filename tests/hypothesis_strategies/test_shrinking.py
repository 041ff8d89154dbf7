import json
import re

import lark
import pytest
from hypothesis import strategies as st

from gramsample.strategies import from_cfg
from tests.corpus import CASES, EXAMPLES

from .running import candidates, has_object_in_array, is_arithmetic, json_size, shrunk

ARITHMETIC, JSON = CASES / "arithmetic.lark", EXAMPLES / "json.lark"
PROGRAMS = """
start: statement+
statement: "if" value block ["else" block] | "let" ["mut"] NAME "=" value ";" | value ";"
block: "{" statement* "}"
value: NAME | "!" value | NAME "(" [value ("," value)*] ")"
NAME: /[a-d]+/
%ignore " "
"""


def values_in(text):
    values = [json.loads(text)]
    for value in values:
        values += value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return values


@pytest.mark.parametrize("number", range(2))
def test_a_piece_of_text_keeps_only_its_context(number):
    seen = candidates(from_cfg(ARITHMETIC, max_size=81), lambda text: ")*(" in text, number)
    assert seen[-1] == "(x)*(x)"
    assert all(is_arithmetic(text) and len(text) <= 81 for text in seen)


@pytest.mark.parametrize("number", range(2))
def test_an_object_in_an_array_shrinks_to_the_smallest(number):
    assert shrunk(from_cfg(JSON), lambda text: has_object_in_array(json.loads(text)), number) == "[{}]"


@pytest.mark.parametrize(("least", "most"), [(41, 41), (20, 41)])
def test_every_candidate_stays_within_the_sizes(least, most):
    seen = candidates(from_cfg(ARITHMETIC, min_size=least, max_size=most), lambda text: ")*(" in text)
    assert all(is_arithmetic(text) and least <= len(text) <= most for text in seen)
    assert len(seen[-1]) == least | 1
    assert seen[-1].count("(") == 2


def test_json_of_one_size_keeps_it():
    seen = candidates(from_cfg(JSON, size=21), lambda text: "null" in text)
    assert set(map(json_size, seen)) == {21}
    assert set(re.findall(r"\w+", seen[-1])) == {"null", "0"}


@pytest.mark.parametrize(
    ("fails", "smallest"),
    [
        (lambda text: True, ["0"]),
        (lambda text: any(isinstance(v, list) and len(v) > 2 for v in values_in(text)), ["[0,0,0]"]),
        (lambda text: any(isinstance(v, str) and len(v) > 1 for v in values_in(text)), ['"aa"']),
        (lambda text: any(isinstance(v, int) and v > 9 for v in values_in(text)), ["10"]),
        (lambda text: not text.isascii(), ['"\x80"']),
        (lambda text: "\n" in text, ["0\n", "\n0"]),
    ],
)
def test_structure_and_spelling_both_shrink(fails, smallest):
    assert shrunk(from_cfg(JSON, max_size=20), fails) in smallest


@pytest.mark.parametrize(
    ("word", "smallest"), [("else", "ifa{}else{}"), ("mut", "letmuta=a;"), (",", "a(a,a);"), ("!!", "!!a;")]
)
def test_optional_parts_go_and_inner_parts_rise(word, smallest):
    strategy = from_cfg(PROGRAMS, max_size=30)
    assert shrunk(strategy, lambda text: word in text.replace(" ", "")).replace(" ", "") == smallest


@pytest.mark.parametrize("number", range(2))
def test_later_items_of_a_list_move_to_its_front(number):
    strategy = from_cfg('start: "[" item ("," item)* "]"\nitem: "a" | "b" | "c"', max_size=25)
    assert shrunk(strategy, lambda text: text.count("c") > 1, number) == "[c,c]"


def test_an_operator_that_does_not_matter_becomes_the_first():
    assert shrunk(from_cfg(ARITHMETIC), lambda text: text.count("x") > 2) == "x+x+x"


def test_characters_shrink_in_char_unit():
    strategy = from_cfg('start: /[a-z]+/ "=" /[0-9]+/', unit="char", max_size=15)
    assert shrunk(strategy, lambda text: "q" in text) == "q=0"


def test_a_checked_parser_accepts_every_candidate():
    parser = lark.Lark('start: (many "a" "b" | "c" | "(" start ")")+\nmany: "a" many | "d"', parser="lalr")
    seen = candidates(from_cfg(parser, max_size=20), lambda text: "))" in text)
    assert all(parser.parse(text) for text in seen)
    assert seen[-1] == "((c))"


def test_explicit_values_shrink_by_their_own_strategy():
    strategy = from_cfg(JSON, max_size=20, explicit={"NUMBER": st.integers(5, 999).map(str)})
    assert shrunk(strategy, lambda text: any(type(v) is int and v >= 321 for v in values_in(text))) == "321"
