"""Bad input, limits, closed pipes, full disks and Ctrl-C."""

import os
import pty
import resource
import signal
import subprocess

import pytest

from tests.cli.running import COMMAND, run
from tests.corpus import CASES, EXAMPLES

JSON = EXAMPLES / "json.lark"
NESTED = 'start: "[" start "]" | "0"\n'


def cap_memory():
    # A sanitizer reserves far more address space than this.
    if "ASAN_OPTIONS" not in os.environ:
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))


@pytest.mark.parametrize(
    ("grammar", "options", "message"),
    [
        (NESTED, ["-n", 6], "g.lark: there is no word of size 6; the nearest sizes with words are 5 and 7"),
        ('start: "a" start\n', [], "never finish"),
        ('start: term\nterms: "a"\n', [], "g.lark:1:8: rule 'term' is not defined; did you mean 'terms'?"),
        ('start: "a"\nother: ("b"\n', [], "g.lark:2:12: "),
        (None, [], "g.lark: "),
        (NESTED, ["--sise", 3], "--sise"),
        (NESTED, ["-n", "9..3"], "did you mean 3..9?"),
        (NESTED, ["-n", "big"], "--size big: give a whole number"),
        (NESTED, ["-k", -1], "samples=-1 must be"),
        (NESTED, ["--output", "xml"], "use one of lines, jsonl, nul"),
        (NESTED, ["--weight", "0=many"], "'many' is not a number"),
        (NESTED, ["--limit", "sise=4"], "did you mean 'size'?"),
        (NESTED, ["-n", 10**9], "past the limit size=1,000,000; raise it with --limit size=1000000000"),
        (NESTED, ["-n", 10**9, "--limit", "size=1e9"], "past the limit memory="),
        (NESTED, ["-n", 10**10, "--limit", "size=1e12"], "it can be at most 1,000,000,000"),
        (
            'start: start start "b" | "a"\n',
            ["-n", 10**6 - 1, "--limit", "steps=100000000"],
            "past the limit steps=",
        ),
        ('start: "a"~1000000000\n', [], "past the limit repeat="),
        (f'start: {"(" * 10_000}"a"{")" * 10_000}\n', [], "past the limit nesting="),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_gets_one_message_and_status_2(tmp_path, grammar, options, message):
    if grammar is not None:
        (tmp_path / "g.lark").write_text(grammar)
    environment = {"OPENBLAS_NUM_THREADS": "1"}
    done = run("sample", tmp_path / "g.lark", *options, preexec_fn=cap_memory, env=environment)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert done.stderr.lower().count("error:") == 1


def heed_ctrl_c():
    """A child inherits an ignored SIGINT, as under `nohup ... &`, and Python then leaves it ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def endless(*options):
    arguments = [*COMMAND, "sample", JSON, "-k", str(10**12), "--output", "nul", *options]
    process = subprocess.Popen(
        arguments,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    )
    assert len(process.stdout.read(100_000)) == 100_000
    return process


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_closed_pipe_ends_the_run_quietly(jobs):
    with endless("--jobs", jobs) as process:
        process.stdout.close()
        assert len(process.stderr.readlines()) == 1
        assert process.wait(60) == 0


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_ends_the_run_quietly(jobs):
    with endless("--jobs", jobs) as process:
        os.killpg(process.pid, signal.SIGINT)
        assert len(process.communicate(timeout=60)[1].split()) == 4
        assert process.returncode == 130


def test_workers_end_when_their_parent_is_killed():
    with endless("--jobs", "2") as process:
        process.kill()
        # The pipes close only when every worker has gone.
        assert b"Traceback" not in process.communicate(timeout=60)[1]


def test_a_long_count_shows_a_bar_on_a_terminal_and_can_be_interrupted():
    ours, theirs = pty.openpty()
    arguments = [*COMMAND, "count", CASES / "equal_letters.lark", "-n", "200", "--epsilon", "0.01"]
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=theirs, env=environment, preexec_fn=heed_ctrl_c
    ) as process:
        os.close(theirs)
        shown = b""
        while b"Counting" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert process.stdout.read() == b""
    os.close(ours)


def test_closed_standard_error_does_not_stop_the_results():
    done = run("sample", CASES / "brackets.lark", "-n", 2, "-k", 1, preexec_fn=lambda: os.close(2))
    assert (done.returncode, done.stdout) == (0, "()\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "wb") as full:
        done = run("sample", JSON, stdout=full)
    assert done.returncode == 2
    assert done.stderr.endswith("No space left on device; send it elsewhere\n")


def test_a_write_that_fails_leaves_no_part_of_a_file(tmp_path):
    def cap_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    environment = {"PYTHONDONTWRITEBYTECODE": "1"}
    done = run("sample", JSON, "-n", 501, "--out-dir", tmp_path, preexec_fn=cap_files, env=environment)
    assert done.returncode == 2
    assert "000000.txt: cannot write this file" in done.stderr
    assert not list(tmp_path.iterdir())


def test_an_existing_file_is_never_overwritten(tmp_path):
    (tmp_path / "000001.txt").write_text("mine")
    done = run("sample", JSON, "--out-dir", tmp_path)
    assert done.returncode == 2
    assert "000001.txt: this file exists" in done.stderr
    assert (tmp_path / "000001.txt").read_text() == "mine"
    assert "it is a file" in run("sample", JSON, "--out-dir", tmp_path / "000001.txt").stderr
