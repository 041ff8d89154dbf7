import ast
import json
import os
import signal
import time

import pytest

import gramsample
from tests.corpus import EXAMPLES, entries, needs_corpus

JSON = gramsample.load(EXAMPLES / "json.lark")
BIG = json.dumps(
    [{"id": n, "tags": ["a", n / 2], "on": None if n == 27 else True} for n in range(50)], indent=2
)


def no_nulls(text):
    assert "null" not in text or "{" not in text


@pytest.mark.parametrize("unit", ["token", "char"])
def test_a_long_text_shrinks_through_valid_ones_in_few_runs(tmp_path, unit):
    def target(text):
        with (tmp_path / "log").open("a") as log:
            print(json.dumps(json.loads(text)), file=log)
        no_nulls(text)

    failure = gramsample.shrink(gramsample.load(EXAMPLES / "json.lark", unit=unit), BIG, target)
    assert (failure.text, failure.original, failure.kind) == ('{"":null}', BIG, "rejected")
    assert len((tmp_path / "log").read_text().splitlines()) < 300


@needs_corpus
def test_guilty_tokens_that_are_far_apart_are_all_kept():
    (entry,) = (each for each in entries("lark") if each["file"].stem == "python3")

    def target(text):
        kinds = set(map(type, ast.walk(ast.parse(text))))
        assert not {ast.While, ast.Mod, ast.Return} <= kinds

    filler = "".join(f"def f{n}(a, b):\n  if a:\n    b = a + {n}\n" for n in range(40))
    text = f"while x:\n  y = 1\n{filler}z = 3 % 4\n{filler}def g():\n  return 1\n{filler}"
    failure = gramsample.shrink(
        gramsample.load(entry["file"], start=entry["start"], indent=True), text, target
    )
    assert len(failure.text) < 40 and all(word in failure.text for word in ("while", "%", "return"))


def test_it_does_not_slip_into_another_failure():
    def target(text):
        if "[" not in text:
            raise KeyError
        no_nulls(text)

    assert gramsample.shrink(JSON, BIG, target).text in (
        '[{"":null}]',
        '{"":[null]}',
        "[{},null]",
        "[null,{}]",
    )


def test_a_text_outside_the_language_is_cut_by_characters():
    with pytest.warns(gramsample.GramsampleWarning, match=r"(?s)not in the language.*<text>:1:2"):
        assert gramsample.shrink(JSON, "[?" + BIG, no_nulls).text == "null{"


def test_hooks_mend_each_step():
    grammar = gramsample.loads('start: LENGTH ":" item*\nitem: "a" | "b"\nLENGTH: /[0-9]+/', format="lark")

    def target(text):
        length, items = text.split(":")
        assert int(length) != len(items) or "bb" not in items

    def mended(node, context):
        items = node.text.partition(":")[2]
        return f"{len(items)}:{items}"

    assert gramsample.shrink(grammar, "12:aaababbabaaa", target, hooks={"start": mended}).text == "2:bb"


def test_an_interrupt_gives_the_shortest_so_far():
    def target(text):
        if len(text) < 10 and "{" in text and "null" in text:
            os.kill(os.getppid(), signal.SIGINT)
            time.sleep(60)
        no_nulls(text)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.warns(gramsample.GramsampleWarning, match="stopped"):
            assert 10 <= len(gramsample.shrink(JSON, BIG, target, timeout=60).text) < len(BIG)
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_text_that_does_not_fail_is_an_error():
    with pytest.raises(gramsample.GramsampleError, match="accepts it, so there is no failure"):
        gramsample.shrink(JSON, "[]", no_nulls)
