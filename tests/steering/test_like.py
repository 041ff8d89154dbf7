"""Learning from examples."""

import json
import re
import sysconfig
from pathlib import Path

import pytest

import gramsample
from benchmarks.natural import compiles, corpus, share
from gramsample import GramsampleError, GramsampleWarning
from gramsample.strategies import from_cfg
from tests.cli.running import run
from tests.corpus import needs_corpus
from tests.hypothesis_strategies.running import examples, json_size
from tests.steering.oracles import JSON, drawn, lists, lists_abnf

PEOPLE = [
    json.dumps({"name": name, "marks": [len(name), 7, 12]})
    for name in ("Ada", "Alan", "Grace", "Edsger", "Kurt")
]


def test_spellings_stay_in_their_context():
    pairs = [
        pair
        for text in drawn(gramsample.load(JSON), size=15, like=PEOPLE)
        for pair in re.findall(r'"(\w*)": ("?)(\w*)', text)
    ]
    assert share(lambda pair: pair[0] in ("name", "marks"), pairs) > 0.9
    assert share(lambda pair: pair[2][:1].isupper(), [pair for pair in pairs if pair[1]]) > 0.85


def test_the_frequencies_of_productions_are_learned():
    grammar = gramsample.loads('start: item+\nitem: "a" | "b" | "c"', format="lark")
    text = "".join(drawn(grammar, 300, size=20, like=["aaab" * 5, "abaa" * 5, "baaa" * 5, "aaba" * 5]))
    assert text.count("a") / len(text) == pytest.approx(0.75, abs=0.04)


def test_what_no_example_has_is_rare_but_possible():
    texts = drawn(gramsample.load(JSON), 2000, size=15, like=PEOPLE)
    assert 0 < share(lambda text: "null" in text, texts) < 0.1


def test_a_production_stays_under_the_rule_that_it_never_occurs_without():
    source = 'start: line+\nline: "x" | "r" | "(" line+ ")" | function\nfunction: "{" line+ "}"'
    like = ["x(x(x(xx)))x{(x((r)x))r}(((x)))", "{x(((r)))}((x(x)))x", "(((x)x)){((x(r)))r}x"] * 10

    def is_scoped(text):
        return all(text[:at].count("{") > text[:at].count("}") for at, char in enumerate(text) if char == "r")

    texts = drawn(gramsample.loads(source, format="lark"), size=30, like=like)
    assert share(is_scoped, texts) > 0.9
    assert share(lambda text: "r" in text, texts) > 0.5


def test_an_item_depends_on_the_one_before_it():
    source = 'start: "(" item ("," item)* ")"\nitem: "p" | "k" "=" "p"'
    like = [
        "(" + ",".join(["p"] * plain + ["k=p"] * named) + ")" for plain in range(1, 5) for named in range(5)
    ] * 4
    texts = drawn(gramsample.loads(source, format="lark"), min_size=11, max_size=21, like=like)
    assert share(lambda text: "=p,p" in text, texts) < 0.1


@pytest.mark.parametrize("unit", ["token", "char"])
def test_far_above_the_examples_sizes_no_one_list_takes_the_room(unit):
    def longest(value):
        items = value if isinstance(value, list) else []
        return max([len(items), *map(longest, items)])

    grammar = gramsample.load(JSON, unit=unit)
    for text in drawn(grammar, 10, size=1001, like=PEOPLE):
        value = json.loads(text, strict=False, object_pairs_hook=lambda pairs: [value for _, value in pairs])
        assert longest(value) < text.count(",") / 3
        assert (json_size(text) if unit == "token" else len(text)) == 1001


def test_in_char_unit_whole_spellings_are_learned():
    texts = drawn(
        lists_abnf(),
        min_size=10,
        max_size=30,
        like=["[apple,pear,[1984]]", "[pear,plum]", "[[apple],1984,plum]"],
    )
    assert share({"apple", "pear", "plum"}.__contains__, re.findall("[a-z]+", " ".join(texts))) > 0.6


def test_bans_pools_and_the_alphabet_hold_over_examples():
    like = ["[ab, 12, [cd]]", "[ab, ab, 3]"]
    assert not re.search("[0-9]", "".join(drawn(lists(), size=9, like=like, weight={"NUMBER": 0})))
    assert not re.search(
        "[a-z]",
        "".join(
            drawn(lists_abnf(), size=9, like=[text.replace(" ", "") for text in like], weight={"name": 0})
        ),
    )
    for token in {"NAME": ["x", "y"]}, {"name": ["x", "y"]}:
        assert set(re.findall("[a-z]+", " ".join(drawn(lists(token=token), size=9, like=like)))) == {"x", "y"}
    assert "".join(drawn(gramsample.load(JSON, alphabet="ascii"), like=['["é", "e"]'])).isascii()


def test_an_antlr_grammar_with_eof_is_learned():
    source = "grammar G; s : item+ EOF ; item : ID | NUM | '(' item+ ')' ;"
    source += " ID : [a-z]+ ; NUM : [0-9]+ ; WS : ' ' -> skip ;"
    text = " ".join(drawn(gramsample.loads(source), size=9, like=["ab (cd cd) ab ab (cd)"] * 20))
    assert text.count("ab") + text.count("cd") > 0.95 * len(re.findall(r"\w+", text))


def test_a_folder_is_read_and_what_does_not_parse_is_counted_and_shown(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / ".hidden").write_text("?")
    (tmp_path / "inner" / "good.json").write_text('["kiwi", "kiwi"]')
    (tmp_path / "bad.json").write_text("[1,\n 2 3]")
    (tmp_path / "picture.png").write_bytes(b"\x89PNG\0\xff\xfe\0\x80" * 9)
    done = run("sample", JSON, "--like", tmp_path, "-n", "5", "--seed", "1")
    assert done.returncode == 0
    assert "skipped 2 of 3 examples" in done.stderr
    assert "bad.json:2:4" in done.stderr
    assert done.stdout.count("kiwi") > 10


@pytest.mark.parametrize(
    "content",
    [
        b"[kiwi,kiwi]\n",
        b"\xef\xbb\xbf[kiwi,kiwi]\r\n",
        "[kiwi,kiwi]".encode("utf-16"),
        b"[kiwi]\n[kiwi,kiwi]\n\n",
        b"[kiwi]\r\n[kiwi,kiwi]",
    ],
)
def test_a_file_may_have_a_mark_a_last_line_end_or_one_example_a_line(tmp_path, content):
    (path := tmp_path / "example").write_bytes(content)
    assert drawn(lists_abnf(), size=11, like=[path]).count("[kiwi,kiwi]") > 50


def test_a_str_is_a_text_and_the_error_says_so():
    with pytest.raises(GramsampleError, match="pass Path"):
        drawn(lists(), like=[str(JSON)])
    with pytest.warns(GramsampleWarning, match="skipped 1 of 2 examples"):
        drawn(lists(), like=["[a]", "[a"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"like": []}, "the list is empty"),
        ({"like": [Path("no such folder")]}, "no such file"),
        ({"like": [3]}, "texts and paths"),
        ({"like": ["[", "]"]}, "none of the 2 examples parses"),
        ({"like": ["[a]"], "distribution": "uniform"}, "like is for the natural"),
    ],
)
def test_bad_examples_are_refused(options, message):
    with pytest.raises(GramsampleError, match=message):
        drawn(lists(), **options)


def test_from_cfg_and_fuzz_learn_too():
    assert "Grace" in "".join(examples(from_cfg(JSON, like=PEOPLE)))
    (failure,) = gramsample.fuzz(
        gramsample.load(JSON), lambda text: 1 / ("Grace" not in text), like=PEOPLE, samples=50, seed=1
    )
    assert failure.text == '"Grace"'


@needs_corpus
def test_python_like_the_standard_library_mostly_compiles():
    files = [
        Path(sysconfig.get_path("stdlib"), f"{name}.py")
        for name in ("shutil", "tempfile", "csv", "cmd", "random", "heapq", "glob")
    ]
    texts = drawn(corpus("python3.lark", indent=True), 300, min_size=60, max_size=100, like=files)
    assert share(compiles, texts) > 0.75
    assert len(set(texts)) == len(texts)
