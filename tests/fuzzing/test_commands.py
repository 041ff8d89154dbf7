import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import gramsample
from tests.corpus import EXAMPLES

JSON = gramsample.load(EXAMPLES / "json.lark")
SMALL = gramsample.loads("a|bb", format="regex")
NO_NULL = "if grep -q null; then echo 'no nulls here' >&2; exit 3; fi"


def fuzz(grammar, script, *arguments, **options):
    command = ["sh", "-c", script, "sh", *arguments]
    return gramsample.fuzz(grammar, command, **{"seed": 1, "samples": 30, "jobs": 2} | options)


def command_line(*arguments):
    return [
        sys.executable,
        "-m",
        "gramsample",
        "fuzz",
        str(EXAMPLES / "json.lark"),
        "--seed",
        "1",
        *arguments,
    ]


def run(folder, *arguments):
    return subprocess.run(command_line(*arguments), cwd=folder, capture_output=True, text=True, timeout=100)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        os.kill(pid, 0)
        # In a container, nothing may collect an orphan that has ended.
        return sys.platform == "linux" and ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except (ProcessLookupError, FileNotFoundError):
        return True


def all_ended(path):
    pids = path.read_text().split()
    assert pids
    return all(has_ended(int(pid)) for pid in pids)


@pytest.mark.parametrize(
    ("script", "arguments"),
    [
        (NO_NULL, []),
        ('! grep -q null "$1"', ["{}"]),
        ('f=$(echo "$1" | cut -c6-); ! grep -q null "$f"', ["--in={}"]),
    ],
)
def test_the_input_arrives_on_standard_input_or_as_a_file(script, arguments):
    assert [failure.text for failure in fuzz(JSON, script, *arguments)] == ["null"]


def test_a_target_may_ignore_a_large_input_or_remove_its_file():
    grammar = gramsample.loads("a+", format="regex")
    assert fuzz(grammar, "exit 0", size=100_000, samples=2, distribution="uniform") == []
    assert fuzz(SMALL, 'rm "$1"', "{}") == []


def test_signals_and_statuses_are_told_apart():
    script = "case $(cat) in *null*) kill -KILL $$;; *true*) exit 3;; *false*) exit 4;; esac"
    assert sorted((each.text, each.summary) for each in fuzz(JSON, script, max_size=9, samples=100)) == [
        ("false", "rejected a valid input with exit status 4"),
        ("null", "was killed by SIGKILL"),
        ("true", "rejected a valid input with exit status 3"),
    ]


def test_a_timeout_kills_the_whole_group(tmp_path):
    script = 'if grep -q b; then sleep 100 & echo $! >> "$1"; wait; fi'
    (failure,) = fuzz(SMALL, script, tmp_path / "pids", samples=4, timeout=0.5)
    assert (failure.kind, failure.text) == ("timeout", "bb")
    wait_for(lambda: all_ended(tmp_path / "pids"))


def test_a_child_that_holds_the_pipes_is_no_timeout_and_does_not_survive(tmp_path):
    assert fuzz(SMALL, 'sleep 100 & echo $! >> "$1"', tmp_path / "pids", samples=4, timeout=50) == []
    wait_for(lambda: all_ended(tmp_path / "pids"))


def test_a_flood_of_output_is_capped_and_keeps_its_end():
    script = "if grep -q b; then yes | head -n 2000000 >&2; echo the end >&2; exit 1; fi"
    (failure,) = fuzz(SMALL, script, samples=4, timeout=50)
    assert len(failure.output) < 20_000
    assert failure.summary.endswith("the end")


def test_a_target_that_always_hangs_ends_the_run_early():
    with pytest.warns(gramsample.GramsampleWarning, match="stopped after 20 inputs"):
        (failure,) = fuzz(JSON, "sleep 100", samples=10**6, timeout=0.02)
    assert (failure.kind, failure.text) == ("timeout", "0")


def test_a_failure_is_saved_with_a_replay_that_works_and_is_never_overwritten(tmp_path):
    arguments = "-k", "30", "--out-dir", "my findings", "--", "sh", "-c", NO_NULL
    result = run(tmp_path, *arguments)
    (saved,) = (tmp_path / "my findings").glob("*.input")
    assert (result.returncode, saved.read_text()) == (1, "null")
    assert saved.name in result.stdout
    report = saved.with_suffix(".txt").read_text()
    assert "exit status 3: no nulls here" in report
    replay = next(line[7:] for line in report.splitlines() if line.startswith("replay:"))
    assert subprocess.run(replay, shell=True, cwd=tmp_path, capture_output=True).returncode == 3

    saved.write_text("edited")
    for _ in range(2):
        fuzz_again = gramsample.fuzz(JSON, arguments[5:], seed=1, samples=30, out_dir=saved.parent)
        assert [each.path.name for each in fuzz_again] == [f"{saved.stem}-2.input"]
    assert (saved.read_text(), saved.with_suffix(".txt").read_text()) == ("edited", report)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["-k", "5", "--", "true"], 0, "0 of 5 inputs failed"),
        (["--", "./no-such-parser"], 2, "cannot start './no-such-parser'"),
        (["-k", "1000000", "--invalid", "--", "false"], 2, "rejects everything"),
    ],
)
def test_the_exit_status_tells_success_from_a_bad_command(tmp_path, arguments, status, message):
    result = run(tmp_path, "--out-dir", "out", *arguments)
    assert (result.returncode, result.stdout, os.listdir(tmp_path / "out")) == (status, "", [])
    assert message in result.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_while_shrinking_keeps_the_failure_and_kills_the_target(tmp_path, stop):
    script = "if [ -e failed ]; then echo $$ > pid; mv pid pids; sleep 100; fi; touch failed; kill -KILL $$"
    command = command_line("--jobs", "1", "--timeout", "100", "--out-dir", "out", "--", "sh", "-c", script)
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for((tmp_path / "pids").exists)
        process.send_signal(stop)
        assert "interrupted" in process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert len(list((tmp_path / "out").glob("signal-*.input"))) == 1
    assert all_ended(tmp_path / "pids")
