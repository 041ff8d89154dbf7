import os
import signal
import sys

import pytest

import gramsample
from gramsample.fuzzing.crashes import shows_crash
from tests.corpus import EXAMPLES

JSON = gramsample.load(EXAMPLES / "json.lark")


class Refusal(KeyError):
    pass


def target(text):
    if "null" in text:
        [][0]
    if "true" in text:
        raise ValueError("no")
    if "false" in text:
        raise Refusal
    if "{}" in text:
        os.kill(os.getpid(), signal.SIGKILL)


def found(target, **options):
    failures = gramsample.fuzz(JSON, target, **{"seed": 1, "samples": 200, "max_size": 13} | options)
    return {each.text: each.kind for each in failures}


def test_only_crashes_are_reported():
    assert set(found(target)) == {"null", "true", "false", "{}"}
    assert found(target, crashes_only=True) == {"null": "exception", "{}": "signal"}


def test_stated_rejections_decide_what_is_a_crash():
    crashes = found(target, crashes_only=True, rejects=LookupError)
    assert crashes == {"true": "exception", "{}": "signal"}


def test_an_accepted_near_miss_is_no_crash():
    assert found(len, invalid=True, crashes_only=True) == {}


def test_a_command_crashes_by_a_traceback_of_a_fault():
    script = "import sys; t = sys.stdin.read(); 'null' in t and [][0]; 'true' in t and int(t)"
    crashes = found([sys.executable, "-IS", "-c", script], crashes_only=True, samples=40)
    assert crashes == {"null": "exception"}


def test_a_target_that_rejects_everything_gets_only_a_warning():
    with pytest.warns(gramsample.GramsampleWarning, match="rejects everything"):
        assert found(["false"], crashes_only=True, samples=5) == {}


@pytest.mark.parametrize(
    ("output", "is_crash"),
    [
        ("SUMMARY: AddressSanitizer: heap-buffer-overflow a.c:3 in f", True),
        ("thread 'main' panicked at src/a.rs:3:1:\nindex out of bounds", True),
        ("panic: runtime error\n\ngoroutine 1 [running]:\nmain.f()", True),
        ('Exception in thread "main" java.lang.ArrayIndexOutOfBoundsException: 3', True),
        ("TypeError: Cannot read properties of undefined\n    at f (a.js:3:1)", True),
        ('Exception in thread "main" java.lang.IllegalArgumentException: bad input', False),
        ("SyntaxError: Unexpected token\n    at f (a.js:3:1)", False),
        ("input:1:3: TypeError: an int is needed here", False),
        (
            'Traceback (most recent call last):\n  File "a", line 1, in f\nKeyError: 1\n\nDuring handling\n\n'
            'Traceback (most recent call last):\n  File "a", line 3, in f\nValueError: no\n',
            False,
        ),
    ],
)
def test_reports_of_faults_are_told_from_messages(output, is_crash):
    assert shows_crash(output) == is_crash


def test_a_message_that_is_made_from_the_input_does_not_split_a_fault():
    def garbling(text):
        if "," in text:
            raise ValueError("".join(chr(97 + ord(char) % 26) for char in text))

    assert list(found(garbling)) == ["[0,0]"]


def test_a_function_that_raises_for_its_callers_is_not_the_place():
    def raise_error(message):
        raise ValueError(message)

    def parser(text):
        if "null" in text:
            raise_error("no")
        if "true" in text:
            raise_error("no")

    assert set(found(parser)) == {"null", "true"}


def test_native_code_that_rejects_for_two_reasons_gives_two_findings():
    def native(text):
        compile("1 +" if "null" in text else "return" if "true" in text else "", "<text>", "exec")

    assert set(found(native)) == {"null", "true"}
