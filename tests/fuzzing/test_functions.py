import json
import os
import re
import signal
import sys
import time

import lark
import pytest

import gramsample
from tests.corpus import EXAMPLES

ARITHMETIC = gramsample.load(EXAMPLES / "arithmetic.lark")
JSON = gramsample.load(EXAMPLES / "json.lark")


def failing_on(pattern):
    def target(text):
        if re.search(pattern, text):
            raise ValueError(f"cannot parse {text} at {len(text)}")

    return target


def fuzz(grammar, target, **options):
    return gramsample.fuzz(grammar, target, **{"seed": 1, "samples": 200, "jobs": 2} | options)


def is_json(text):
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def test_a_sound_parser_has_no_failure():
    assert fuzz(JSON, json.loads) == fuzz(JSON, json.loads, invalid=True, rejects=ValueError) == []


@pytest.mark.parametrize("seed", range(3))
def test_the_planted_fault_is_found_and_shrunk_to_seven_characters(seed):
    (failure,) = fuzz(ARITHMETIC, failing_on(r"\)\)\*"), min_size=21, max_size=41, samples=1000, seed=seed)
    assert (failure.kind, failure.text, failure.flaky, failure.seed) == ("rejected", "((0))*0", False, seed)
    assert len(failure.original) >= 21


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [(r"null", "null"), (r"\[\s*\{", "[{}]"), (r"\\t", '"\\t"'), (r"\d[eE]-", "0e-0"), (r": ", '{"": 0}')],
)
def test_structure_spellings_and_gaps_all_shrink(pattern, expected):
    assert [failure.text for failure in fuzz(JSON, failing_on(pattern), min_size=9)] == [expected]


def test_characters_shrink_along_the_grammar():
    grammar = gramsample.loads(r"[a-z]+(\.[a-z]+)*@[a-z]+(-[0-9]+)?", format="regex")
    assert [failure.text for failure in fuzz(grammar, failing_on(r"\..*-"), size=30)] == ["a.a@a-0"]


def test_a_long_input_shrinks_within_the_bounds():
    grammar = gramsample.loads('start: item+\nitem: "a" | "b" | "(" start ")"', format="lark")
    (failure,) = fuzz(grammar, failing_on(r"b\(\(a"), size=1500, samples=2, distribution="uniform")
    assert failure.text == "b((a))"


@pytest.mark.parametrize("invalid", [False, True])
def test_every_input_tried_while_shrinking_is_a_fair_one(tmp_path, invalid):
    def target(text):
        with (tmp_path / "log").open("a") as log:
            print(json.dumps(text), file=log)
        if "true" in text and ":" in text:
            os.kill(os.getpid(), signal.SIGKILL)
        json.loads(text)

    assert [failure.kind for failure in fuzz(JSON, target, invalid=invalid, samples=30, jobs=1)] == ["signal"]
    texts = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    # The one valid input in a run of near misses shows that the target can accept.
    assert len(texts) > 35
    assert sum(is_json(text) == invalid for text in texts) == invalid


def test_two_faults_give_two_findings_whatever_the_jobs():
    def target(text):
        if "null" in text:
            raise KeyError(text)
        if "false" in text:
            raise KeyError(text)

    alone, together = fuzz(JSON, target, jobs=1), fuzz(JSON, target, jobs=3)
    assert alone == together
    assert sorted(failure.text for failure in alone) == ["false", "null"]


def test_two_kinds_of_leniency_give_two_findings():
    def target(text):
        if not re.fullmatch(r"\[a(,a)*,?\]|<b+>?", text):
            raise ValueError

    grammar = gramsample.loads('start: "[" "a" ("," "a")* "]" | "<" "b"+ ">"', format="lark")
    found = fuzz(grammar, target, invalid=True, max_size=9)
    assert sorted(failure.text for failure in found) == ["<b", "[a,]"]


def test_a_target_that_accepts_everything_has_one_finding():
    assert [(each.kind, each.text) for each in fuzz(JSON, len, invalid=True)] == [("accepted", "")]


def test_an_exception_that_is_no_rejection_fails_on_near_misses():
    def target(text):
        if text.rstrip().endswith(","):
            raise IndexError("past the end")
        json.loads(text)

    assert fuzz(JSON, target, invalid=True, max_size=5) == []
    (failure,) = fuzz(JSON, target, invalid=True, max_size=5, rejects=ValueError)
    assert (failure.kind, failure.text) == ("exception", ",")
    assert "IndexError: past the end" in failure.output


@pytest.mark.parametrize(
    ("fault", "summary"),
    [
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "was killed by SIGKILL"),
        (lambda: os._exit(3), "rejected a valid input with exit status 3"),
        (lambda: sys.exit("no good"), "rejected a valid input with exit status 1: no good"),
        (lambda: time.sleep(60), "ran out of time"),
    ],
)
def test_a_function_may_die_or_hang(fault, summary):
    grammar = gramsample.loads("a|bb", format="regex")
    (failure,) = fuzz(grammar, lambda text: "b" in text and fault(), samples=6, timeout=0.5)
    assert (failure.text, failure.summary) == ("bb", summary)


def test_a_failure_that_does_not_recur_is_kept_and_called_flaky(tmp_path):
    def target(text):
        if "null" in text and not (tmp_path / "once").exists():
            (tmp_path / "once").touch()
            raise ValueError

    (failure,) = fuzz(JSON, target, jobs=1)
    assert failure.flaky
    assert failure.text == failure.original


def test_an_interrupt_returns_what_was_found(tmp_path):
    def target(text):
        if (tmp_path / "failed").exists():
            os.kill(os.getppid(), signal.SIGINT)
            time.sleep(60)
        (tmp_path / "failed").touch()
        raise KeyError

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.warns(gramsample.GramsampleWarning, match="interrupted"):
            assert [each.kind for each in fuzz(JSON, target, jobs=1, rejects=(), timeout=60)] == ["exception"]
        with pytest.raises(KeyboardInterrupt):
            fuzz(JSON, target, jobs=1, timeout=60)
    finally:
        signal.signal(signal.SIGINT, before)


def test_shrinking_keeps_a_keyword_apart_from_a_name():
    grammar = gramsample.loads(
        'start: ("let" NAME ";")+\nNAME: /[a-z]+/\n%ignore " "', format="lark", parser="lalr"
    )
    assert [failure.text for failure in fuzz(grammar, failing_on("z"))] == ["let z;"]


def test_a_rejection_that_the_chosen_parser_shares_is_not_a_failure():
    def no_x(token):
        raise lark.LexError("no x")

    parser = lark.Lark('start: "z" X?\nX: "x"', parser="lalr", lexer_callbacks={"X": no_x})
    with pytest.warns(gramsample.GramsampleWarning, match="rejections do not count.*'zx"):
        assert fuzz(gramsample.load(parser), parser.parse) == []


def test_a_word_that_a_conflict_costs_is_a_failure_only_if_no_parser_is_stated():
    source = 'start: a "x" | a "x" "y" "y"\na: "z" | "z" "x" "y"'
    parser = lark.Lark(source, parser="lalr")
    assert fuzz(gramsample.load(parser), parser.parse) == []
    assert [each.text for each in fuzz(gramsample.loads(source, format="lark"), parser.parse)][:1] == ["zx"]


def test_a_function_that_rejects_everything_is_an_error():
    with pytest.raises(gramsample.GramsampleError, match=r"rejects everything.*TypeError"):
        fuzz(JSON, lambda: None)


def test_a_finding_that_cannot_be_saved_is_in_the_error(tmp_path):
    def target(text):
        if "null" in text:
            if (tmp_path / "out").exists():
                (tmp_path / "out").rmdir()
            raise ValueError

    with pytest.raises(gramsample.GramsampleError, match=r"cannot write this file.*on this input: 'null'"):
        fuzz(JSON, target, out_dir=tmp_path / "out", jobs=1)


async def coroutine(text):
    pass


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("./parser {}", {}, "a command as a list"),
        ([], {}, "a command as a list"),
        (coroutine, {}, "does not run its body"),
        (len, {"timeout": 0}, "timeout=0"),
        (len, {"timeout": float("nan")}, "timeout=nan"),
        (len, {"jobs": 0}, "jobs=0"),
        (len, {"samples": -1}, "samples=-1"),
        (len, {"rejects": "ValueError"}, "exception class"),
        (len, {"out_dir": 3}, "must be a path"),
        (["true"], {"rejects": ValueError}, "for a function"),
    ],
)
def test_bad_options_are_named(target, options, message):
    with pytest.raises(gramsample.GramsampleError, match=message):
        fuzz(JSON, target, **options)
