import itertools
import json
import pickle
import re
import warnings

import lark
import pytest
from lark.indenter import Indenter

import gramsample
from gramsample.sampling.near_misses import invalidity_test
from tests.corpus import EXAMPLES, each_entry

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")

STATEMENTS = """
start: stmt+
stmt: "if" NAME ":" stmt | NAME "=" value ";" | NAME NAME ";"
value: NAME | NUMBER | value "==" value | "=" NUMBER NUMBER
NAME: /[a-z]+/
NUMBER: /[0-9]+/
%ignore " "
%ignore /==;/
"""
BLOCKS = r"""
start: stmt+
stmt: NAME _NEWLINE | NAME "(" NAME* ")" _NEWLINE | NAME ":" _NEWLINE _INDENT stmt+ _DEDENT
NAME: /[a-z]/
_NEWLINE: /(\n[ \t]*)+/
%ignore " "
%declare _INDENT _DEDENT
"""


class Blocks(Indenter):
    NL_type, INDENT_type, DEDENT_type, tab_len = "_NEWLINE", "_INDENT", "_DEDENT", 8
    OPEN_PAREN_types, CLOSE_PAREN_types = ("LPAR",), ("RPAR",)


def misses(grammar, count=200, **options):
    return gramsample.Sampler(grammar, invalid=True, seed=1, **options).sample(count)


def parses(parse, text):
    try:
        parse(text)
    except (ValueError, AssertionError, lark.LarkError):
        return False
    return True


def strings(characters, longest):
    sizes = range(longest + 1)
    return ["".join(each) for size in sizes for each in itertools.product(characters, repeat=size)]


def neighbours(word, characters):
    cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
    changed = {
        left + new + right[old:] for left, right in cuts for new in ("", *characters) for old in (0, 1)
    }
    return changed | {left + right[:2][::-1] + right[2:] for left, right in cuts}


@pytest.mark.parametrize("distribution", ["uniform", "cover"])
@pytest.mark.parametrize("options", [{}, {"unit": "char", "alphabet": "ascii"}])
def test_no_near_miss_of_json_is_json(options, distribution):
    grammar = gramsample.load(EXAMPLES / "json.lark", **options)
    texts = misses(grammar, 300, min_size=1, max_size=15, distribution=distribution)
    assert len(set(texts)) > 200
    assert not [text for text in texts if parses(json.loads, text)]


def test_the_near_misses_are_exactly_the_invalid_neighbours_of_the_words():
    grammar = gramsample.loads("(ab)*c?a?", format="regex", alphabet="[a-d]")
    valid = {text for text in strings("abc", 5) if re.fullmatch("(ab)*c?a?", text)}
    near = set().union(*(neighbours(word, "abcd") for word in valid if len(word) == 3))
    assert set(misses(grammar, 2000, size=3)) == near - valid


@pytest.mark.parametrize(
    "stated", [{}, {"parser": "lalr"}, {"lexer": "basic"}, {"lexer": "dynamic_complete"}]
)
def test_no_lexer_finds_another_way_to_read_a_near_miss(stated):
    lexers = [{"lexer": "dynamic"}, {"lexer": "basic"}, {"parser": "lalr"}]
    lexers += [{"lexer": "dynamic_complete"}] * (stated in ({}, {"lexer": "dynamic_complete"}))
    parsers = [lark.Lark(STATEMENTS, **options) for options in lexers]
    texts = misses(gramsample.loads(STATEMENTS, format="lark", **stated), 120, max_size=7)
    assert not [text for text in texts if any(parses(parser.parse, text) for parser in parsers)]


def test_the_proof_agrees_with_lark_on_every_short_text():
    source = 'start: A B | "ab" start A | B B\nA: /a+/\nB: /b|ba/\n%ignore " "'
    is_invalid = invalidity_test(gramsample.loads(source, format="lark", lexer="dynamic"))
    parser = lark.Lark(source, lexer="dynamic")
    assert not [text for text in strings("ab ", 6) if is_invalid(text) == parses(parser.parse, text)]


def test_the_proof_follows_indentation():
    is_invalid = invalidity_test(gramsample.loads(BLOCKS, format="lark", indent=True))
    parser = lark.Lark(BLOCKS, parser="lalr", postlex=Blocks())
    texts = strings(["a:\n", "a\n", " ", "a(\n", ")\n"], 4)
    assert sum(not is_invalid(text) for text in texts) > 20
    assert not [text for text in texts if is_invalid(text) == parses(parser.parse, text)]


def test_near_misses_with_indentation_are_rejected_by_lark():
    parser = lark.Lark(BLOCKS, parser="lalr", postlex=Blocks())
    assert not [text for text in misses(gramsample.load(parser), max_size=20) if parses(parser.parse, text)]


def test_a_lexer_callback_cannot_make_a_near_miss_valid():
    callbacks = {"B": lambda token: token.update(type="A")}
    parser = lark.Lark(
        'start: A A | B "c"\nA: "a"\nB: "b"', parser="lalr", lexer="basic", lexer_callbacks=callbacks
    )
    assert parses(parser.parse, "ab")
    assert not [text for text in misses(gramsample.load(parser), size=2) if parses(parser.parse, text)]


@pytest.mark.parametrize(
    ("reading", "sampling"),
    [({}, {"weight": {"C": 0}}), ({"alphabet": "[ab;]"}, {}), ({"token": {"C": "c"}}, {})],
)
def test_options_that_narrow_the_samples_do_not_narrow_the_proof(reading, sampling):
    source = (
        'start: "a" "b" ";" | C ";"\nC: /ba|c/'
        if "alphabet" not in reading
        else 'start: /ab;|ba;|c/ | "b" "a" "a"'
    )
    grammar = gramsample.loads(source, format="lark", **reading)
    parser = lark.Lark(source)
    assert not [text for text in misses(grammar, **sampling) if parses(parser.parse, text)]


def test_a_rule_that_a_token_replaces_still_counts_as_valid():
    source = 'pair = name "=" rest\nname = 1*%x61-63\nrest = <anything>\n'
    grammar = gramsample.loads(source, format="abnf", token={"name": "ab", "rest": "!"})
    assert not [text for text in misses(grammar) if re.fullmatch("[a-c]+=!", text)]


def test_characters_that_no_rule_uses_are_brought_in_from_the_alphabet():
    texts = misses(gramsample.loads("[0-9]+", format="regex", alphabet="[ -~]"), size=5)
    strays = [re.sub("[0-9]", "", text) for text in texts]
    assert all(re.fullmatch("[ -~]", stray) for stray in strays)
    assert {"/", ":"} <= set(strays)


def test_the_empty_word_has_near_misses():
    assert set(misses(gramsample.loads("(ab)?", format="regex", alphabet="[abc]"), size=0)) == set("abc")


@pytest.mark.parametrize(
    ("end", "expected"), [("", {"b", "a", "aa", "bb", "ba", "aab", "bab"}), ("EOF", None)]
)
def test_an_antlr_parser_without_eof_accepts_whatever_follows_a_word(end, expected):
    grammar = gramsample.loads(f"grammar G; s : 'a' 'b' {end} ;", format="antlr")
    assert set(misses(grammar, 400)) == (expected or neighbours("ab", "ab") - {"ab"})


def test_antlr_tokens_that_fuse_into_a_word_are_no_near_miss():
    is_invalid = invalidity_test(
        gramsample.loads("grammar G; s : (ID | 'if' ';')* EOF ; ID : [fi]+ ;", format="antlr")
    )
    assert [is_invalid(text) for text in ("if", "iff", "if;", "iff;", "")] == [
        True,
        False,
        False,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("source", "options", "remedy"),
    [
        ("[ab]*", {"format": "regex", "alphabet": "[ab]"}, "alphabet="),
        ('start: ("a" | "b")*', {"format": "lark"}, "unit='char'"),
        ("grammar G; s : ('a' 'b')* ;", {"format": "antlr"}, "EOF"),
    ],
)
def test_a_language_without_near_misses_is_an_error(source, options, remedy):
    with pytest.raises(gramsample.GramsampleError, match=f"no near miss.*{remedy}"):
        misses(gramsample.loads(source, **options), size=4)


def test_check_keeps_what_the_parser_rejects():
    grammar = gramsample.load(EXAMPLES / "json.lark", parser="lalr")
    with warnings.catch_warnings(action="error"):
        assert misses(grammar, 50, size=7, check=True) == misses(grammar, 50, size=7)


def test_a_near_miss_depends_only_on_the_seed_and_its_number():
    grammar = gramsample.load(EXAMPLES / "arithmetic.lark")
    sampler = gramsample.Sampler(grammar, size=9, invalid=True, seed=1, skip=30)
    assert sampler.guarantee is None
    assert pickle.loads(pickle.dumps(sampler)).sample(10) == misses(grammar, 40, size=9, jobs=2)[30:]


@each_entry("lark", "antlr", "abnf", "gbnf")
def test_the_proof_tells_words_from_near_misses_in_real_grammars(entry):
    # Without --indent no block is drawn, and Lark need not spend seconds on an LALR table.
    grammar = gramsample.load(entry["file"], start=entry["start"])
    words = gramsample.Sampler(grammar, seed=1, distribution="cover").sample(10)
    assert not [text for text in words if invalidity_test(grammar)(text)]
    texts = misses(grammar, 5, distribution="cover", max_size=12 if entry["format"] == "lark" else None)
    assert len(texts) == 5
    assert entry["format"] != "lark" or all(map(grammar.frontend.own_parser.rejection, texts))
