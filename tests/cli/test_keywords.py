"""In Python, a message names keywords where the command names flags."""

import ast
import inspect
import pickle
import re
import sys
import warnings
from pathlib import Path

import pytest

import gramsample
from gramsample import GramsampleError

ROOT = Path(__file__).parents[2]
FUNCTIONS = gramsample.load, gramsample.count, gramsample.Sampler, gramsample.fuzz, gramsample.inspect
KEYWORDS = {
    name for each in (*FUNCTIONS, gramsample.Sampler.write) for name in inspect.signature(each).parameters
}


def messages_with_flags():
    """Every string of the library that has a flag, but for docstrings."""
    for path in (ROOT / "gramsample").rglob("*.py"):
        text = path.read_text("utf-8")
        if "--" in text and path.parent.name != "cli" and path.name != "errors.py":
            nodes = list(ast.walk(ast.parse(text)))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for node in nodes:
                if isinstance(node, ast.Constant) and node not in docstrings:
                    yield from re.findall(r"(?<![^\s(])--[a-z].*", str(node.value))


def test_every_flag_in_a_message_becomes_a_keyword_that_exists():
    messages = list(messages_with_flags())
    assert len(messages) > 50
    for message in messages:
        worded = str(GramsampleError(message))
        assert not re.search("--[a-z]", worded)
        if not message.startswith(("--target", "--json")):  # These have no keyword.
            assert re.match(r"(?:load\(\.\.\., )?(\w+)=", worded)[1] in KEYWORDS


@pytest.mark.parametrize(
    ("text", "options", "word"),
    [
        ("start: X\n%declare X", {}, "TEXT"),
        ("s = <it's x=y>", {"format": "abnf"}, "TEXT"),
        ('start: "a"', {"limit": {"file_size": 5}}, "a"),
        ('start: a | b\na: "x"\nb: "x"', {"parser": "lalr"}, "x"),
        ("S -> 'birds' 'sing'", {}, "birds sing"),
        ('start: "a" _NL _INDENT "a" _NL _DEDENT\n_NL: /\\n */\n%declare _INDENT _DEDENT', {}, r"a\n +a\n"),
    ],
)
def test_advice_works_when_it_is_run_as_python(text, options, word):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((GramsampleError, gramsample.GramsampleWarning)) as raised:
            next(gramsample.words(gramsample.loads(text, **options)))
        advice = re.search(r"load\(\.\.\., (.*)\)", str(raised.value))[1]
        assert re.fullmatch(
            word, next(gramsample.words(gramsample.loads(text, **options | eval(f"dict({advice})"))))
        )


def test_the_users_own_text_is_left_as_it_is():
    grammar = gramsample.loads('start: "x --size 3"')
    with pytest.raises(gramsample.ParseError, match=r"(?s)x --size 3.*y --unit char") as raised:
        gramsample.parse(grammar, "y --unit char")
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
    with pytest.raises(GramsampleError, match="pass --format json accepts it"):
        gramsample.shrink(grammar, "x --size 3", [sys.executable, "-S", "-c", "pass", "--format", "json"])
    with pytest.raises(GramsampleError, match="'a --unit char'"):
        gramsample.loads('start: "a"', start="a --unit char")


def test_flags_are_named_only_within_the_block():
    grammar = gramsample.loads('start: "a"+')
    with gramsample.naming_flags(), pytest.raises(GramsampleError, match=r"--size 20, .* --size 0\.\.20"):
        gramsample.count(grammar)
    with pytest.raises(GramsampleError, match=r"size=20, .* min_size=0, max_size=20"):
        gramsample.count(grammar)


def test_the_reports_of_cover_and_inspect_name_keywords_too():
    long = gramsample.loads('start: "a" | "b" "c" "d"')
    assert gramsample.cover(long, size=1).left_out[0][1].endswith(" with size=3")
    dead = gramsample.loads('start: "a"' + "".join(f' | "{n}" loop' for n in range(12)) + '\nloop: "b" loop')
    assert "the returned dictionary lists them all" in gramsample.inspect(dead).summary
    with gramsample.naming_flags():
        assert gramsample.cover(long, size=1).left_out[0][1].endswith(" with --size 3")
        assert "--json lists them all" in gramsample.inspect(dead).summary
