"""The drafting kernel: its strings, its tables, and words far longer than its chunks."""

import ast
import json
import re
from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.stats import chisquare

import gramsample
from gramsample.automata.charset import UNICODE
from gramsample.automata.patterns.overlaps import Overlaps
from gramsample.automata.patterns.packing import TAME
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Texts
from gramsample.limits import Limits
from gramsample.program.words import Words
from gramsample.text.style import ROUGH, TIDY, Style
from tests.corpus import EXAMPLES
from tests.spelling.oracles import language_of

BLOCKS = r"""
start: line+
line: "pass" _NL | "if" NAME ":" _NL _INDENT line+ _DEDENT
NAME: /x[a-z]*/
_NL: /(\n *)+/
%declare _INDENT _DEDENT
%ignore " "
"""


def texts_of(regex):
    return Texts(Pattern(regex), UNICODE, Limits(), "T")


def spelled(grammar, names, kind):
    language = language_of(grammar)
    letters = {name: letter for letter, name in enumerate(language.cfg.names)}
    word = Words.of([list(map(letters.__getitem__, names))])
    return language.speller.spell(word, np.array([1], np.uint64), style=Style(kind))[0]


@pytest.mark.parametrize("char", "aé€😀")
def test_a_text_equals_the_string_that_python_makes_whatever_its_widest_character(char):
    grammar = gramsample.loads(f'start: "x"* "{char}" "x"*', format="lark")
    for text in gramsample.Sampler(grammar, min_size=1, max_size=50, seed=1).sample(200):
        before, after = text.split(char)
        assert text == "x" * len(before) + char + "x" * len(after)
        assert text.isascii() == (char == "a")


@pytest.mark.parametrize("kind", [TIDY, ROUGH])
def test_a_long_json_word_is_spelled_with_varied_strings(kind):
    names = ["LSQB", *["STRING", "COMMA", "NUMBER", "COMMA"] * 25_000, "NULL", "RSQB"]
    values = json.loads(spelled(gramsample.load(EXAMPLES / "json.lark"), names, kind))
    assert len(values) == 50_001
    long = [value for value in values[:-1:2] if len(value) > 4]
    assert len(set(long)) > 0.98 * len(long) > 300


def test_a_long_indented_word_is_spelled():
    block = ["IF", "NAME", "COLON", "_NL", "_INDENT", "PASS", "_NL", "_DEDENT"]
    text = spelled(gramsample.loads(BLOCKS, format="lark", indent=True), block * 2500, TIDY)
    assert [type(node) for node in ast.parse(text).body] == [ast.If] * 2500


def test_branches_of_one_weight_are_equally_likely_even_if_there_are_hundreds():
    texts = texts_of("|".join(2 * chr(0x4E00 + index) for index in range(300)))
    counts = Counter(texts.draw(key, TAME) for key in range(30_000))
    assert len(counts) == 300
    assert chisquare(list(counts.values())).pvalue > 0.001


def test_patterns_that_match_at_one_place_are_near_and_unrelated_keywords_are_not():
    regexes = ["(?i:ab)", "(?i:abs)", "(?i:as)", "aB", "S", "(?i:sa)", "a[bs]", "[a-z]+", "ſ+", "b(?=a)"]
    overlaps = Overlaps(list(map(texts_of, regexes)))
    for text in map("".join, product("abBsSſ", repeat=3)):
        matching = {index for index, regex in enumerate(regexes) if re.match(regex, text)}
        assert all(matching <= {*overlaps.near(index)} for index in matching), text
    assert 2 not in overlaps.near(0)
