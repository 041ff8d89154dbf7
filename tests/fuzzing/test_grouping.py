import pytest

from gramsample.fuzzing.grouping import Symptom
from gramsample.fuzzing.outcome import Outcome


def same(first, second):
    one, other = (Symptom.of(text, Outcome("rejected", 1, "", said)) for text, said in (first, second))
    assert one.matches(other) == other.matches(one)
    return one.matches(other)


def traceback(line, last):
    frames = (
        f'  File "p.py", line 9, in main\n    parse()\n  File "p.py", line {line}, in parse\n    step()\n'
    )
    return f"Traceback (most recent call last):\n{frames}{last}\n"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (("1+2", "error at 1:3 (0x7ffe12)"), ("7", "error at 12:40 (0x55aa)")),
        (("x", "bad syntax\n  at line 1:3"), ("y", "bad syntax\n  at line 2:7")),
        (("x", traceback(3, "  a\nb\nSyntaxError: no")), ("y", traceback(3, "  c\nSyntaxError: no"))),
        (("ab", "can't read 'a\\tb'"), ("'", "can't read \"'\"")),
        (("foo in x", "unexpected foo in list"), ("bar", "unexpected bar in list")),
        (("a\nb c", "bad syntax:\nb c\n  ^\n"), ("zz", "bad syntax:\nzz\n^\n")),
        (("x", traceback(3, "Error: no\nExpected A")), ("y", traceback(3, "Error: no\nExpected B"))),
        (("x", traceback(3, "RecursionError: deep")), ("y", traceback(4, "RecursionError: deep in call"))),
        (("x", "panicked at src/a.rs:3:1:\nleft"), ("y", "panicked at src/a.rs:3:1:\nright")),
    ],
)
def test_one_fault_is_one_group_whatever_its_message_repeats(first, second):
    assert same(first, second)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("too deep", "bad escape"),
        ("bug A", "bug B"),
        (traceback(3, "KeyError: 'a'"), traceback(4, "KeyError: 'a'")),
        (traceback(3, "KeyError: 'a'"), traceback(3, "IndexError: 'a'")),
        (traceback(3, "Error: too deep"), traceback(3, "Error: bad escape")),
        (
            "SUMMARY: AddressSanitizer: SEGV a.c:3 in f\nABORTING",
            "SUMMARY: AddressSanitizer: SEGV a.c:9 in f\nABORTING",
        ),
        ("panicked at a.rs:3:1:\nnote: run with", "panicked at a.rs:9:1:\nnote: run with"),
        ("Error\n    at f (a.js:3:1)\nNode.js v20", "Error\n    at f (a.js:9:1)\nNode.js v20"),
        (
            "Oops\n\tat A.f(A.java:3)\n\tat A.main(A.java:1)",
            "Oops\n\tat A.f(A.java:9)\n\tat A.main(A.java:1)",
        ),
        (
            "goroutine 1 [running]:\nmain.f()\n\t/a.go:3 +0x1",
            "goroutine 1 [running]:\nmain.f()\n\t/a.go:9 +0x1",
        ),
    ],
)
def test_two_faults_are_two_groups(first, second):
    assert not same(("[1]", first), ("[2]", second))
