import importlib.util
import json
import os
import subprocess
import sys

import lark
import pytest

from gramsample import afl
from tests.corpus import EXAMPLES
from tests.fuzzing.native import GRAMMAR, HAS_AFL, afl_fuzz, built, with_mutator

PARSER = lark.Lark(GRAMMAR.read_text(), parser="lalr")


def is_program(data):
    try:
        PARSER.parse(data.decode())
    except (lark.LarkError, UnicodeError):
        return False
    return True


@pytest.fixture
def started(monkeypatch):
    def start(flags="", grammar=EXAMPLES / "json.lark"):
        monkeypatch.setenv("GRAMSAMPLE_GRAMMAR", str(grammar))
        monkeypatch.setenv("GRAMSAMPLE_OPTIONS", flags)
        afl.init(1)

    return start


def test_the_flags_for_afl_are_those_of_the_command_line(started):
    started("-n 5 --token 'STRING=\"a b\"' --weight null=0")
    texts = [afl.fuzz(bytearray(b"[1, 2]"), bytearray(b'{"x": null}'), 100).decode() for _ in range(200)]
    assert all(len(json.loads(text)) in (1, 2) and "null" not in text for text in texts)
    assert any('"a b"' in text for text in texts)


@pytest.mark.parametrize(
    ("flags", "grammar", "message"),
    [
        ("", "", "GRAMSAMPLE_GRAMMAR is not set"),
        ("", "missing.lark", "missing.lark: no such file"),
        ("--sizes 3", GRAMMAR, "No such option"),
        ("'", GRAMMAR, "No closing quotation"),
    ],
)
def test_a_wrong_set_up_ends_with_one_line(started, flags, grammar, message):
    with pytest.raises(SystemExit, match=message):
        started(flags, grammar)


def test_trimming_proposes_only_shorter_texts_of_the_language(started):
    started()
    best = bytearray(b'{"a": [1, 2, {"b": [null, 3]}], "c": "long"}')
    steps, step = afl.init_trim(best), 0
    while step < steps:
        proposal = afl.trim()
        json.loads(proposal)
        assert 0 < len(proposal) < len(best)
        best = proposal if (success := b"[null" in proposal) else best
        step = afl.post_trim(success)
    assert best == b"[null]"
    assert afl.init_trim(bytearray(b"[1, \xff")) == afl.init_trim(bytearray(b"0")) == 0


@pytest.mark.skipif(not HAS_AFL, reason="needs clang, and AFL++ with this version of Python")
@pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="AFL++ refuses the options of `make sanitize`")
def test_afl_runs_the_mutator_and_trims_with_it(tmp_path):
    (tmp_path / "in").mkdir()
    seed = b"fun f() { print 1; }"
    (tmp_path / "in/seed").write_bytes(seed)
    done = afl_fuzz(
        built(tmp_path),
        tmp_path,
        ("-E", 3000, "-s", 1),
        with_mutator(AFL_CUSTOM_MUTATOR_ONLY="1", AFL_DEBUG="1"),
    )
    assert done.returncode == 0, done.stdout + done.stderr
    first, *others = (path.read_bytes() for path in sorted((tmp_path / "out/default/queue").glob("id*")))
    assert all(map(is_program, [first, *others]))
    assert all(any(word in data for data in others) for word in (b"while", b"else", b"break", b"["))
    assert "[Custom Trimming] SUCCESS" in done.stdout


@pytest.mark.skipif(not importlib.util.find_spec("atheris"), reason="Atheris is not installed")
def test_atheris_finds_a_fault_with_the_mutator(tmp_path):
    command = [sys.executable, EXAMPLES / "fuzz_with_atheris.py", "-seed=1", "-runs=20000"]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, errors="replace", timeout=200
    )
    (crash,) = tmp_path.glob("crash-*")
    json.loads(crash.read_bytes())
    assert done.returncode and "KeyError: '/'" in done.stdout + done.stderr
