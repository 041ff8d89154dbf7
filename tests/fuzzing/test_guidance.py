import contextlib
import json
import os
import re
import signal
from contextlib import suppress

import coverage
import pytest

import gramsample
from gramsample import GramsampleError, GramsampleWarning
from tests.corpus import EXAMPLES

JSON = gramsample.load(EXAMPLES / "json.lark")
TINY = gramsample.load(EXAMPLES / "tiny.lark")
COMMANDS = {"launch": 1, "abandon": 2}


def fuzz(grammar, target, **options):
    return gramsample.fuzz(grammar, target, **{"seed": 1, "samples": 200, "jobs": 2} | options)


def staircase(text):
    """No sample gets far, and each step is a new branch."""
    value = json.loads(text)
    if not isinstance(value, dict) or "settings" not in value:
        return
    value = value["settings"]
    if not isinstance(value, list) or not value:
        return
    if not isinstance(value[0], str):
        return
    if value[0] in COMMANDS:
        raise IndexError(value[0])


def logging_to(path, target=len):
    def logged(text):
        with path.open("a") as log:
            print(json.dumps(text), file=log)
        target(text)

    return logged


def logged(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def contents(folder):
    return {path.name: path.read_bytes().decode() for path in folder.iterdir()}


def corpus_of(folder, *texts):
    folder.mkdir()
    for number, text in enumerate(texts):
        (folder / str(number)).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


@pytest.mark.parametrize("seed", [1, 2])
def test_guidance_reaches_a_fault_that_a_blind_run_does_not(seed):
    assert fuzz(JSON, staircase, samples=3000, seed=seed) == []
    (failure,) = fuzz(JSON, staircase, samples=3000, seed=seed, guided=True)
    assert json.loads(failure.text) in [{"settings": [word]} for word in COMMANDS]


def test_a_guided_run_gives_only_valid_inputs_and_does_not_depend_on_the_jobs(tmp_path):
    for jobs in 1, 3:
        fuzz(JSON, staircase, guided=True, corpus=tmp_path / str(jobs), jobs=jobs, samples=500)
    assert contents(tmp_path / "1") == contents(tmp_path / "3")
    fuzz(
        JSON,
        logging_to(tmp_path / "log", staircase),
        guided=True,
        size=15,
        samples=300,
        crashes_only=True,
        rejects=IndexError,
    )
    for text in logged(tmp_path / "log"):
        json.loads(text)
        assert len(re.findall(r'"(?:[^"\\]|\\.)*"|[-+.\w]+|\S', text)) == 15


def test_the_corpus_takes_all_the_branches_that_the_run_took(tmp_path):
    from examples import faulty_json

    def arcs(texts):
        tracer = coverage.Coverage(
            data_file=None, branch=True, include=faulty_json.__file__, config_file=False
        )
        with tracer.collect():
            for text in texts:
                with contextlib.suppress(Exception):
                    faulty_json.parse(text)
        return set(tracer.get_data().arcs(faulty_json.__file__))

    target = logging_to(tmp_path / "log", faulty_json.parse)
    found = fuzz(
        JSON,
        target,
        guided=True,
        corpus=tmp_path / "corpus",
        crashes_only=True,
        rejects=(Exception,),
        max_size=13,
    )
    kept = list(contents(tmp_path / "corpus").values())
    assert arcs(kept) == arcs(logged(tmp_path / "log"))
    assert 3 < len(kept) == found.kept < 40 and found.edges > len(arcs(kept)) > 30


def test_an_interrupted_run_keeps_its_corpus_and_the_next_goes_on_from_it(tmp_path):
    def harmless(text):
        with suppress(IndexError):
            staircase(text)

    def interrupting(text):
        harmless(text)
        if '"settings"' in text and isinstance(json.loads(text), dict):
            with (tmp_path / "count").open("a") as count:
                if count.write(".") and count.tell() == 60:
                    os.kill(os.getppid(), signal.SIGINT)

    options = {"guided": True, "out_dir": tmp_path / "out", "jobs": 1, "rejects": (), "crashes_only": True}
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            fuzz(JSON, interrupting, samples=20_000, **options)
    finally:
        signal.signal(signal.SIGINT, before)
    kept = contents(tmp_path / "out/corpus")
    assert any('"settings"' in text for text in kept.values())
    again = fuzz(JSON, logging_to(tmp_path / "log", harmless), samples=50, **options)
    assert set(logged(tmp_path / "log")[: len(kept)]) == set(kept.values())
    assert again.inputs == len(kept) + 50
    assert kept.items() <= contents(tmp_path / "out/corpus").items()


def test_a_blind_run_mutates_the_corpus_and_leaves_it_alone(tmp_path):
    def target(text):
        assert text.count("needle") < 3

    folder = corpus_of(tmp_path / "corpus", "fun needle() { print 1; }\n")
    assert fuzz(TINY, target) == []
    (failure,) = fuzz(TINY, target, corpus=folder, samples=500)
    assert failure.text.count("needle") == 3 and len(failure.text) < 35
    assert contents(folder) == {"0": "fun needle() { print 1; }\n"}


def test_a_command_can_have_a_corpus(tmp_path):
    folder = corpus_of(tmp_path / "corpus", '["needle", 1]')
    (failure,) = fuzz(JSON, ["sh", "-c", "! grep -q 'needle.*needle'"], corpus=str(folder), samples=100)
    assert failure.text.count("needle") == 2


def test_files_that_do_not_parse_are_run_and_only_their_crashes_count(tmp_path):
    def target(text):
        if "?!" in text:
            raise IndexError
        json.loads(text)

    folder = corpus_of(tmp_path / "corpus", "[1,", "[1,\n 2 ?! 3]\n", b"\xff\x00\xfe\x01\x80", "[5]")
    with pytest.warns(GramsampleWarning, match=r"(?s)3 of 4 files do not parse.*corpus.0:1:4"):
        found = fuzz(JSON, target, corpus=folder, rejects=ValueError, samples=20)
    assert [(each.kind, each.text) for each in found] == [("exception", "?!")]


@pytest.mark.parametrize("form", ["\ufeff12\n", "12\r\n", "12\n34\n"])
def test_a_file_may_have_a_mark_a_last_line_end_or_an_input_on_each_line(tmp_path, form):
    digits = gramsample.loads("[0-9]+", format="regex")
    folder = corpus_of(tmp_path / "corpus", form)
    assert fuzz(digits, logging_to(tmp_path / "log", int), corpus=folder, samples=5) == []
    assert "12" in logged(tmp_path / "log")[:3]


def test_hooks_hold_under_guidance(tmp_path):
    hooks = {"NUMBER": lambda node, context: "42"}
    fuzz(
        TINY,
        logging_to(tmp_path / "log", lambda text: gramsample.parse(TINY, text)),
        guided=True,
        hooks=hooks,
        samples=100,
    )
    assert {number for text in logged(tmp_path / "log") for number in re.findall(r"\d+", text)} == {"42"}


def test_a_target_without_python_code_gets_a_warning():
    with pytest.warns(GramsampleWarning, match="nothing guided the run"):
        fuzz(JSON, len, guided=True, samples=10)


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        (["true"], {"guided": True}, "cannot see into a command"),
        (len, {"guided": True, "invalid": True}, "leave one out"),
        (len, {"corpus": "no such folder"}, "there is no such folder"),
        (len, {"corpus": 3}, "corpus=3 must be a path"),
        (len, {"corpus": __file__, "guided": True}, "it is a file; choose another corpus="),
    ],
)
def test_bad_options_are_named(target, options, message):
    with pytest.raises(GramsampleError, match=message):
        fuzz(JSON, target, **options)
