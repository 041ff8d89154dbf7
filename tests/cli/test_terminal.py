"""What a terminal shows, beside the exact bytes that a pipe gets."""

import json
import math
import re
import shlex
import sys
import unicodedata
from decimal import Decimal

import pytest

import gramsample
from tests.cli.in_process import call
from tests.cli.screen import on_terminal, screen
from tests.corpus import CASES

TITLE = "\x1b]2;TITLE\x07\x1b[31mred"
SHOWN = r"\x1b]2;TITLE\x07\x1b[31mred"
BLOCKS = 'start: "a" _NL _INDENT "a" _NL _DEDENT\n_NL: /\\n */\n%declare _INDENT _DEDENT'


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gramsample.cli.commands._end_as_on_interrupt", lambda: None)


def test_no_control_character_is_left_but_tab_and_line_feed():
    shown = gramsample.escaped("".join(map(chr, range(0xE000))))
    assert {char for char in shown if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")} == {"\t", "\n"}
    assert not {"RLO", "LRO", "RLE", "LRE", "RLI", "LRI"} & set(map(unicodedata.bidirectional, shown))
    assert gramsample.escaped("é\r\0\x9b\udcff 語") == r"é\r\x00\x9b\xff 語"


def test_controls_in_samples_and_names_are_escaped_only_at_a_terminal(tmp_path):
    name, rule = f"{TITLE}.json", f"<{TITLE}>"
    (tmp_path / name).write_text(json.dumps({"<start>": [rule], rule: [TITLE], "<x>": [""]}))
    assert call("list", name).data == f"{TITLE}\n".encode()
    assert on_terminal("list", name, "-k", 1) == f"{SHOWN}\n"
    for arguments, count in (
        (["inspect", name], 2),
        (["sample", name, "-n", 1], 1),
        (["list", f"--{TITLE}"], 1),
    ):
        sent = on_terminal(*arguments)
        assert "\x1b" not in sent and "\x07" not in sent and sent.count(SHOWN) >= count


def test_texts_that_span_lines_get_headings_at_a_terminal_and_a_warning_on_a_pipe():
    arguments = "--format", "regex", r"a|b\nc|long"
    rule = "─" * 35
    assert on_terminal("list", *arguments) == f"a\n── 1 {rule}\nb\nc\n── 2 {rule}\nlong\n"
    done = call("list", *arguments)
    assert done.data == b"a\nb\nc\nlong\n" and "line breaks" in done.messages


def test_a_single_sample_needs_no_heading_and_no_warning():
    arguments = "--format", "regex", r"b\nc", "-k", 1, "--seed", 1
    assert on_terminal("sample", *arguments) == "guarantee: exact; seed: 1\nb\nc\n"
    assert "line breaks" not in call("sample", *map(str, arguments)).messages


TARGET = """
def parse(text):
    if "b" in text and len(text) > 2:
        raise KeyError("first")
    if text.count("c") > 3:
        raise IndexError("second")
"""


@pytest.fixture
def _eager_bars(monkeypatch):
    """They do not wait, so that the test need not."""
    monkeypatch.setattr("gramsample.progress._QUIET_SECONDS", 0)
    monkeypatch.setattr("gramsample.progress._REFRESH_SECONDS", 0)


@pytest.mark.usefixtures("_eager_bars")
@pytest.mark.parametrize("reader", [None, "cat"])
def test_bars_leave_the_findings_whole(reader, tmp_path):
    (tmp_path / "two_faults.py").write_text(TARGET)
    line = "fuzz --format regex a+|a*b|c+ --target two_faults:parse -k 30 --seed 1 --jobs 1"
    sent = on_terminal(*line.split(), reader=reader)
    assert "Shrinking" in sent and (reader or "Fuzzing" in sent)
    lines = screen(sent)
    findings = [each for each in lines if re.fullmatch(r"findings/rejected-\w+\.input: '(aab|cccc)'", each)]
    summaries = [each for each in lines if each.startswith("    rejected a valid input")]
    assert (lines[0], len(findings), len(summaries), len(lines)) == ("seed: 1", 2, 2, 6)


@pytest.mark.usefixtures("_eager_bars")
def test_bars_leave_the_samples_whole():
    sent = on_terminal("sample", "--format", "regex", "a", "-k", 40, "--seed", 1)
    assert "Sampling" in sent
    assert screen(sent) == ["guarantee: exact; seed: 1", *"a" * 40]


def test_an_estimate_is_rounded_at_a_terminal():
    value, promise = on_terminal("count", CASES / "equal_letters.lark", "-n", 24, "--seed", 3).splitlines()[
        -2:
    ]
    assert re.search(r"about \d\.\d{1,3}e\+6$", value)
    low, high = re.match(r"\w+: from (\S+) to (\S+), at 95%", promise).groups()
    assert Decimal(low) <= math.comb(24, 12) <= Decimal(high)


@pytest.mark.parametrize(
    ("numbers", "shown"),
    [
        ((126_410_606, 119_999_999, 133_000_001), ("1.26e+8", "1.19e+8", "1.34e+8")),
        ((1234, 1180, 1290), ("1230", "1180", "1290")),
        ((999_700, 950_000, 1_050_000), ("1.0e+6", "9.5e+5", "1.05e+6")),
        ((123_456, 0, 9_000_000), ("1e+5", "0", "9e+6")),
        ((123_456, 123_450, 123_460), ("123456", "123450", "123460")),
        ((10**5000 + 1, 9 * 10**4999, 11 * 10**4999), ("1.00e+5000", "9.0e+4999", "1.10e+5000")),
    ],
    ids=range(6),
)
def test_an_estimate_keeps_the_digits_that_its_interval_bears_on(numbers, shown):
    assert gramsample.Count(*numbers, "empirical", 0).rounded() == shown


@pytest.mark.parametrize(
    ("arguments", "better"),
    [
        (["sample", "--format=regex", r"\w+@x", "--sizes", "words", "--seed", 1], r"[ -~]+@x"),
        (["sample", "words.cfg", "-n9", "--out-dir=texts"], "birds sing"),
        (["list", "--", "-[a]{2}"], "-aa"),
        (["sample", "blocks.lark", "--style", "tidy"], "a"),
    ],
)
def test_a_suggested_command_works_better(arguments, better, tmp_path):
    (tmp_path / "words.cfg").write_text("S -> 'birds' 'sing'")
    (tmp_path / "blocks.lark").write_text(BLOCKS)
    (suggested,) = re.findall("run: gramsample (.*)", on_terminal(*arguments, reader="cat"))
    done = call(suggested)
    assert done.status == 0 and "run:" not in done.messages
    assert re.fullmatch(better, done.lines[0])


@pytest.mark.parametrize(
    "line",
    ["'[a-z]{9}|[^a]' -n 9", "'x[^a]+' --distribution uniform", "'x[^a]+' --alphabet ascii", "[一-龥]+"],
)
def test_there_is_no_hint_where_it_would_be_untrue_or_unwanted(line):
    assert "hint" in call("sample --format regex '.{5}'").messages  # Standard error is no terminal here.
    assert "hint" not in call(f"sample --format regex {line}").messages


def test_a_missing_file_is_not_taken_for_a_pattern():
    assert "regex" not in call("sample grammars/json-2.lark").messages


@pytest.mark.parametrize("line", ["fuzz g.lark -k2 --jobs 1", "shrink --timeout 9 g.lark input"])
def test_a_forgotten_double_dash_is_recognised(line, tmp_path):
    (tmp_path / "g.lark").write_text('start: "a"')
    (tmp_path / "input").write_text("a")
    command = [sys.executable, "-S", "-c", f"raise SystemExit({int('shrink' in line)})"]
    done = call(line, *command)
    assert done.status == 2
    assert done.messages.endswith(f"put -- before it: gramsample {line} -- {shlex.join(command)}\n")
    assert call(line, "--", *command).status == 0


def test_a_flag_after_a_bare_command_is_still_ours_and_a_warning_says_so(tmp_path):
    (tmp_path / "g.lark").write_text('start: "a"')
    done = call("fuzz g.lark true -k 2")
    assert "-k is read as a flag of gramsample" in done.messages and "0 of 2 inputs" in done.messages
    assert "warning" not in call("fuzz g.lark -k 2 true").messages


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-n 4", "size 4; the nearest sizes with words are 3 and 5 (sizes are in tokens)"),
        ("-n 1..2 --unit char", "sizes 1..2; the nearest size with words is 3 (sizes are in characters)"),
    ],
)
def test_a_count_of_zero_names_the_unit_and_the_nearest_sizes(options, message, tmp_path):
    (tmp_path / "g.lark").write_text('start: "[" start "]" | "nil"')
    done = call(f"count g.lark {options}")
    assert (done.status, done.data) == (0, b"0\nexact\n")
    assert done.messages == f"note: g.lark: there is no word of {message}\n"


def test_the_name_of_a_file_does_not_change_why_it_has_no_word(tmp_path):
    (tmp_path / "no word of size.lark").write_text('start: "a"')
    done = call("sample", tmp_path / "no word of size.lark", "--weight", "a=0")
    assert "there is no word of any size; " in done.messages
    assert "sizes are in" not in done.messages


@pytest.mark.parametrize(
    ("line", "blames_sizes"),
    [
        ("[ab]+ -n 1", True),
        ("[ab]? -n 1", True),
        ("a|b|cc -n ..1", True),
        ("a|bb", False),
        ("[ab] -n 1", False),
    ],
)
def test_distinct_blames_the_sizes_only_if_they_leave_words_out(line, blames_sizes):
    messages = call(f"sample --distinct --format regex {line}").messages
    assert "only 2 distinct" in messages
    assert ("wider range" in messages, "language is too small" in messages) == (
        blames_sizes,
        not blames_sizes,
    )


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ('start: "a" X\n%declare X', "", "without X, which %declare names but does not define"),
        (
            'start: "é" | X\n%declare X',
            "--alphabet ascii",
            'without "é", which cannot be written in this alphabet',
        ),
        ('start: "a" X\n%declare X', "--unit char", "give X a text with --token X=TEXT"),
        ('start: "a" X\nX: /(?!b)b/', "", "the warnings say what was left out"),
    ],
)
@pytest.mark.parametrize("command", ["sample", "cover", "count"])
def test_an_empty_language_is_put_down_to_its_cause(command, text, options, cause, tmp_path):
    (tmp_path / "g.lark").write_text(text, encoding="utf-8")
    last = call(f"{command} g.lark {options}").messages.splitlines()[-1]
    assert "there is no word of any size" in last and cause in last
