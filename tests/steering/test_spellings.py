"""Pools, dictionaries and styles."""

import re
import warnings

import lark
import pytest

import gramsample
from gramsample import GramsampleError, GramsampleWarning
from gramsample.strategies import from_cfg
from tests.cli.running import run
from tests.hypothesis_strategies.running import candidates
from tests.steering.oracles import JSON, LISTS, drawn, lists, lists_abnf, p_value

DISTRIBUTIONS = ["uniform", "natural", "cover"]
ANTLR = """grammar G; start : '[' (item (',' item)*)? ']' EOF ; item : name | NUMBER | start2 ; name : NAME ;
start2 : '[' item ']' ; NAME : [a-z]+ ; NUMBER : [0-9]+ ; WS : ' '+ -> skip ;"""
READERS = {
    "lark": lists,
    "lalr": lambda **options: lists(parser="lalr", **options),
    "antlr": lambda **options: gramsample.loads(ANTLR, start="start", **options),
    "char": lambda **options: lists(unit="char", **options),
    "abnf": lists_abnf,
}


def texts_of(grammar, name, texts):
    return [node.text for text in texts for node in gramsample.parse(grammar, text).find_all(name)]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("reader", READERS)
def test_a_rule_has_only_and_all_the_texts_of_its_pool(reader, distribution):
    pool = ["ab", "7", "[x]"] if reader == "abnf" else ["ab", "7", "[  x]"]
    grammar = READERS[reader](token={"item": pool})
    texts = drawn(
        grammar,
        100,
        min_size=3,
        max_size=16,
        distribution=distribution,
        weight={} if reader in ("abnf", "antlr") else {"COMMENT": 0},
    )
    items = [item.strip() for text in texts for item in text.strip()[1:-1].split(",")]
    assert set(items) - {""} == set(pool)


def test_a_rules_text_counts_as_its_tokens():
    grammar, parser = lists(token={"item": ["[a, b]", "1"]}), lark.Lark(LISTS, lexer="basic")
    assert {len(list(parser.lex(text))) for text in drawn(grammar, size=11)} == {11}
    assert int(gramsample.count(grammar, size=9)) == 3


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("reader", ["lark", "lalr", "antlr"])
def test_the_texts_of_a_terminals_pool_are_equally_likely(reader, distribution):
    grammar = READERS[reader](token={"NAME": ["a", "ab", "zebra", "zebra"]})
    names = texts_of(grammar, "NAME", drawn(grammar, 300, size=9, distribution=distribution))
    assert p_value(names, {"a": 1, "ab": 1, "zebra": 2}) > 0.001


def test_in_char_unit_a_pool_is_counted():
    grammar = gramsample.loads(
        'start: NAME "=" NAME\nNAME: /[a-z]+/', format="lark", unit="char", token={"NAME": ["a", "b", "cd"]}
    )
    assert [int(gramsample.count(grammar, size=size)) for size in (3, 4, 5)] == [4, 4, 1]


@pytest.mark.parametrize("unit", ["token", "char"])
def test_a_text_that_does_not_fit_its_terminal_gets_a_warning(unit):
    with pytest.warns(GramsampleWarning, match="'12' is written for NAME, but does not lex as that terminal"):
        texts = drawn(
            lists(unit=unit, token={"NAME": ["ab", "12"]}), size=6 + (unit == "token"), weight={"NUMBER": 0}
        )
    assert "12" in "".join(texts)


def test_a_text_that_its_rule_does_not_match_is_left_out():
    with pytest.warns(GramsampleWarning, match=r"(?s)1 of its 2 texts.*1:3"):
        grammar = lists(token={"item": ["ab", "[a"]})
    assert set(texts_of(grammar, "item", drawn(grammar, size=5))) == {"ab"}
    with pytest.raises(GramsampleError, match="matches none of the texts"):
        lists(token={"item": "[a"})


@pytest.mark.parametrize("token", [{"NAME": []}, {"NAME": ["a", 1]}, ["NAME"]])
def test_a_bad_pool_is_refused(token):
    with pytest.raises(GramsampleError, match="a text or a list of texts"):
        lists(token=token)


@pytest.mark.parametrize("name", ["NAME", "name"])
def test_pools_hold_while_shrinking_and_in_the_suite(name):
    grammar = lists(parser="lalr", token={name: ["zebra", "yak"]})
    seen = candidates(from_cfg(grammar, max_size=15), lambda text: "zebra" in text)
    (failure,) = gramsample.fuzz(
        grammar, lambda text: 1 / ("zebra" not in text), samples=50, seed=1, weight={"COMMENT": 0}
    )
    assert failure.text == "[zebra]"
    assert set(texts_of(grammar, "NAME", seen + gramsample.cover(grammar, seed=1))) == {"zebra", "yak"}


def test_the_flag_may_be_repeated_for_a_pool(tmp_path):
    (path := tmp_path / "lists.lark").write_text(LISTS)
    done = run(
        "sample",
        path,
        "--token",
        "name=ab",
        "--token",
        "name=cd",
        "-n",
        "9",
        "--style",
        "tidy",
        "--seed",
        "1",
    )
    assert set(re.findall("[a-z]+", done.stdout)) == {"ab", "cd"}


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_a_dictionarys_words_go_to_the_terminals_that_they_fit(distribution):
    grammar = gramsample.load(JSON)
    texts = drawn(grammar, size=15, distribution=distribution, dictionary=["kiwi", "31337", "{"])
    assert {'"kiwi"', '"{"'} <= set(texts_of(grammar, "STRING", texts))
    assert 0.15 < (numbers := texts_of(grammar, "NUMBER", texts)).count("31337") / len(numbers) < 0.65


def test_in_char_unit_a_dictionary_needs_natural():
    assert {"kiwi", "31337"} <= set(
        re.findall(r"\w+", "".join(drawn(lists_abnf(), distribution="natural", dictionary=["kiwi", "31337"])))
    )
    for options in {"dictionary": ["kiwi"]}, {"style": "tidy"}:
        with pytest.raises(GramsampleError, match="add distribution='natural'"):
            drawn(lists_abnf(), **options)


@pytest.mark.parametrize(
    "content",
    [
        b"kiwi\n\nmango\n",
        b"\xef\xbb\xbfkiwi\r\nmango",
        b'# fruit\nfirst="kiwi"\n  second@2 = "m\\x61ngo"\n',
        b'"kiwi"\r\n"mango"\r\n',
    ],
)
def test_a_dictionary_file_has_afls_format_or_one_word_a_line(tmp_path, content):
    (path := tmp_path / "words.dict").write_bytes(content)
    assert {"kiwi", "mango"} <= set(re.findall(r"\w+", "".join(drawn(lists(), size=9, dictionary=[path]))))


def test_a_bad_dictionary_says_where(tmp_path):
    (path := tmp_path / "words.dict").write_text('a="x"\nb="y"\nc="z\n')
    done = run("sample", JSON, "--dictionary", path)
    assert (done.returncode, "words.dict:3:1" in done.stderr) == (2, True)
    with pytest.warns(GramsampleWarning, match="no word of the dictionary"):
        drawn(lists(), dictionary=["?"])


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_styles_set_the_gaps(distribution):
    with warnings.catch_warnings(action="error"):
        tidy, compact, rough, mixed = (
            drawn(lists(), size=9, distribution=distribution, style=style)
            for style in ("tidy", "compact", "rough", "mixed")
        )
    assert all(re.fullmatch(r"(?:[][\w]|, )+", text) for text in tidy)
    assert all(re.fullmatch(r"[][\w,]+", text) for text in compact)
    assert "#" in "".join(rough)
    assert "#" in "".join(mixed)
