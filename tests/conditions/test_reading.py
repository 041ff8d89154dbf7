"""What a condition may say, in every format, and the errors for what it may not."""

import pickle

import pytest

import gramsample
from tests.cli.running import run
from tests.corpus import CASES, EXAMPLES

JSON = EXAMPLES / "json.lark"
WORDS = 'start: (NAME | "if" | "=" | "==")+\nNAME: /[a-z]+/\n%ignore " "'
LISTS = {
    "lark": 'start: item+\nitem: "a" | "b"',
    "llguidance": 'start: item+\nitem: "a" | "b"',
    "antlr": "grammar G; start: item+ EOF; item: 'a' | 'b';",
    "abnf": "start = 1*item\nitem = %x61 / %x62\n",
    "gbnf": 'root ::= item+\nitem ::= "a" | "b"',
    "bnf": '<start> ::= <item> | <item> <start>\n<item> ::= "a" | "b"',
    "ebnf": 'start = item, {item};\nitem = "a" | "b";',
    "ge": "<start> ::= <item>|<item><start>\n<item> ::= a|b",
    "nltk": "S -> item | item S\nitem -> 'a' | 'b'",
    "json": '{"<start>": ["<item>", "<item><start>"], "<item>": ["a", "b"]}',
}


@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
@pytest.mark.parametrize("unit", ["token", "char"])
@pytest.mark.parametrize("format", LISTS)
def test_every_format_takes_conditions(format, unit):
    grammar = gramsample.loads(
        LISTS[format], format=format, unit=unit, where=["count(item) == 3", 'contains("ab")']
    )
    texts = list(gramsample.words(grammar))
    assert sorted(text.replace(" ", "") for text in texts) == ["aab", "aba", "abb", "bab"]
    assert all(len(gramsample.parse(grammar, text).children) for text in texts)


@pytest.mark.parametrize(
    ("where", "column", "message"),
    [
        ("count(piar) > 2", 7, "no rule or terminal 'piar'; did you mean 'pair'"),
        ("cuont(pair) > 2", 1, "did you mean 'count'"),
        ("count(pair) = 2", 13, "to compare, write =="),
        ("count(pair) >= 2 and", 21, "not Python's syntax"),
        ("count(pair) == count(array)", 16, "needs a hook"),
        ("count(pair) + 1 > 2", 1, "needs a hook"),
        ("count(pair) > 1.5", 15, "whole numbers"),
        ("count(pair) in (1, 2)", 16, "needs a hook"),
        ("count(pair) % 0 == 0", 15, "1 or more"),
        ("depth(pair) % 2 == 0", 1, "only a count"),
        ("count(pair)", 1, "compare it"),
        ("contains('1') > 0", 1, "no number"),
        ("inside(pair)", 1, r"as in inside\(NAME, A, B\)"),
        ("count(name=pair) > 1", 7, "wrong arguments"),
        ("count(path-segment) > 1", 7, 'as in "path-segment"'),
        ("contains(pair)", 10, "a text in quotes"),
        ("contains(...)", 10, "a text in quotes"),
        ("contains('\"é\"') and contains('@')", 30, "no token of .* begins at '@'"),
        ("int(NUMBER, 1) > 0", 13, "from 2 to 36"),
        ("len(pair) < 3", 5, "take only terminals.*unit='char'"),
        ("matches('a')", 1, "needs sizes in characters"),
        ("matches('(', STRING)", 9, "bad regular expression"),
        (r"matches(r'(a)\1', STRING)", 9, "back-reference"),
    ],
)
def test_a_bad_condition_gets_a_caret_and_a_remedy(where, column, message):
    with pytest.raises(gramsample.GramsampleError, match=f"^<where>:1:{column}: .*{message}") as error:
        gramsample.load(JSON, where=where)
    assert str(error.value).splitlines()[1:] == [f"    {where}", " " * (column + 3) + "^"]


@pytest.mark.parametrize(
    "where",
    [
        "",
        " ",
        "\0",
        "(" * 500 + ")" * 500,
        "not " * 5000 + "x",
        "\ud800",
        "count(pair) > " + "9" * 5000,
        3,
        [len],
    ],
)
def test_hostile_conditions_get_an_error(where):
    with pytest.raises(gramsample.GramsampleError):
        gramsample.load(JSON, where=where)


def test_a_condition_is_never_run(tmp_path):
    call = f"open({str(tmp_path / 'made')!r}, 'w')"
    for where in call, f"contains({call}.name)", f"count(pair) > {call}.fileno()", f"contains(f'{{{call}}}')":
        with pytest.raises(gramsample.GramsampleError):
            gramsample.load(JSON, where=where)
    assert not list(tmp_path.iterdir())


def test_a_condition_may_run_over_lines():
    grammar = gramsample.load(
        JSON, where="\n  count(pair) == 1\n  and count(value) == 2 and contains('null')\n"
    )
    assert list(gramsample.words(grammar)) == ['{"":null}']
    with pytest.raises(gramsample.GramsampleError, match=":2:13: "):
        gramsample.load(JSON, where="count(pair) == 1\n  and count(valeu) == 2")


@pytest.mark.parametrize(
    ("where", "message"),
    [
        (["count(array) >= 1", "count(pair) < 0"], r"meets the condition count\(pair\) < 0; loosen"),
        ("count(pair) >= 1 and count(object) == 0", r"count\(object\) == 0 together with count\(pair\) >= 1"),
        ("contains('1 1')", r"meets the condition contains\('1 1'\)"),
        ("count(pair) >= 20", "nearest size with words is 81 .*meet the conditions"),
    ],
)
def test_conditions_that_no_word_meets_are_named(where, message):
    grammar = gramsample.load(JSON, where=where)
    assert gramsample.count(grammar, size=9).value == 0
    with pytest.raises(gramsample.GramsampleError, match=message):
        gramsample.Sampler(grammar, size=9)


def test_default_sizes_start_at_the_shortest_word_that_meets_them():
    grammar = gramsample.loads('start: "a"+', where='count("a") >= 120')
    assert {len(text) for text in gramsample.Sampler(grammar, seed=1).sample(999)} == set(range(120, 171))


@pytest.mark.parametrize(
    ("where", "unit", "message"),
    [
        ("count(value) <= 9999", "token", r"condition count\(value\) <= 9999 is past the limit rules"),
        ("len(STRING) > 999999", "token", r"condition len\(STRING\) > 999999 needs"),
        ("not matches('.*a.{40}a.*')", "char", "deterministic automaton under `not`"),
        ("matches('.*a.{40}a.*', array)", "char", "for nodes that nest"),
    ],
)
def test_a_costly_condition_is_named(where, unit, message):
    grammar = gramsample.load(
        JSON, unit=unit, where=["count(pair) <= 1", where], limit={"rules": 20_000, "states": 2000}
    )
    with pytest.raises(gramsample.GramsampleError, match=message):
        gramsample.count(grammar, size=9)


def test_names_that_cannot_be_followed_are_reported():
    source = 'start: pair+\npair: key "=" NAME\nkey: NAME\nspare: NAME\nNAME: /[a-z]+/\nWS: " "\n%ignore WS'
    with pytest.raises(gramsample.GramsampleError, match="'WS' is ignored text"):
        gramsample.loads(source, where="count(WS) > 1")
    with pytest.raises(gramsample.GramsampleError, match="'key' may stand within the texts"):
        gramsample.loads(source, token={"pair": "a = b"}, where="count(key) > 1")
    with pytest.warns(gramsample.GramsampleWarning, match="'spare', which the start rule never reaches"):
        assert gramsample.count(gramsample.loads(source, where="count(spare) == 0"), size=3).value == 1
    with pytest.raises(gramsample.GramsampleError, match="does not apply to the dnf format"):
        gramsample.load(CASES / "random_30x60.dnf", where="count(a) > 1")


def test_quotes_choose_a_literal_over_a_rule_of_its_name():
    source = 'start: item+\nitem: "item" | "x"\n%ignore " "'
    counts = [
        gramsample.count(gramsample.loads(source, where=f"count({name}) == 1"), size=3)
        for name in ("item", '"item"')
    ]
    assert list(map(int, counts)) == [0, 3]


@pytest.mark.parametrize(("text", "size"), [("iffy", 1), ("if fy", 2), ("==", 1), ("= =", 2), ("a==b", 3)])
def test_a_text_is_cut_as_the_lexer_would(text, size):
    grammar = gramsample.loads(WORDS, lexer="basic", where=f"fits({text!r})")
    assert gramsample.count(grammar).value == gramsample.count(grammar, size=size).value == 1


def test_a_text_may_be_cut_in_each_way_that_the_parser_may_ask_for():
    source = 'start: NAME "=" NAME | "<" ANY ">"\nNAME: /[a-z]+/\nANY: /[^<>]+/'
    assert set(gramsample.words(gramsample.loads(source, parser="lalr", where='contains("a=b")'))) == {
        "a=b",
        "<a=b>",
    }
    source = '<start> ::= "a" "b" | "ab" "b" | "b" "a"'
    assert (
        gramsample.count(gramsample.loads(source, format="bnf", unit="token", where='contains("ab")')).value
        == 2
    )


def test_a_keyword_is_not_taken_for_a_name():
    assert gramsample.count(gramsample.loads(WORDS, where='fits("if")')).value == 1


def test_texts_of_a_pool_are_chosen_to_meet_a_condition():
    grammar = gramsample.loads(
        WORDS, token={"NAME": ["a", "bb", "ccc"]}, where='len(NAME) > 1 and fits(..., "bb")'
    )
    assert {*" ".join(gramsample.Sampler(grammar, size=2, seed=1, style="tidy").sample(200)).split()} >= {
        "bb",
        "ccc",
    }
    assert not any(
        "a" in text or not text.strip().endswith("bb")
        for text in gramsample.Sampler(grammar, seed=1).sample(99)
    )


def test_a_line_end_and_its_indentation_count_as_one_token():
    grammar = gramsample.load(
        EXAMPLES / "python.lark", indent=True, where=r'contains("while n < 9:\n  n = 1")'
    )
    for text in gramsample.Sampler(grammar, size=50, seed=1).sample(20):
        assert "whilen<9:n=1" in "".join(text.split())


def test_a_start_that_is_copied_for_the_lexers_modes_is_one_node():
    source = """grammar G; start: A start B | C | C EOF; A: 'a'; B: 'b'; C: 'c';"""
    grammar = gramsample.loads(source, format="antlr", start="start", where="count(start) == 2")
    assert list(gramsample.words(grammar)) == ["acb"]


def test_bytes_take_conditions():
    grammar = gramsample.loads(
        "..", format="regex", alphabet="bytes", where=r'fits(b"\xff", ...) and contains("\0")'
    )
    assert list(gramsample.words(pickle.loads(pickle.dumps(grammar)))) == [b"\xff\0"]


def test_the_flag_may_be_repeated_and_parse_names_the_broken_condition(tmp_path):
    flags = "--where", "count(pair) == 0", "--where", "depth(array) <= 1"
    assert run("count", JSON, "-n", 5, *flags).stdout == "25\nexact\n"
    (tmp_path / "deep.json").write_text("[1,\n [2]]")
    done = run("parse", JSON, "deep.json", *flags, cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.startswith("error: deep.json:2:2: this breaks the condition depth(array) <= 1\n")
