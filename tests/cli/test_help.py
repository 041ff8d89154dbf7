"""Help in panels, and completion as a shell asks for it."""

import os
import re
import subprocess
import sys

import pytest

from tests.cli.in_process import call
from tests.cli.running import run

COMMANDS = ["count", "sample", "list", "parse", "cover", "inspect", "fuzz", "shrink"]


def completions(line, cwd=None):
    words = line.split(" ")
    asked = {"_GRAMSAMPLE_COMPLETE": "complete_bash", "COMP_WORDS": line, "COMP_CWORD": str(len(words) - 1)}
    command = [sys.executable, "-m", "gramsample"]
    done = subprocess.run(command, env=os.environ | asked, cwd=cwd, capture_output=True, text=True)
    assert not done.stderr
    return done.stdout.split()


def test_commands_and_flags_are_completed():
    assert completions("gramsample ") == COMMANDS
    assert completions("gramsample sample --dist") == ["--distribution", "--distinct"]
    assert completions("gramsample sample --lexer dyn") == ["dynamic", "dynamic_complete"]


@pytest.mark.parametrize("line", ["sample ", "parse a.lark ", "cover a.lark --out-dir "])
def test_file_names_are_left_to_the_shell(line):
    assert completions(f"gramsample {line}") == []


@pytest.mark.parametrize(
    "flag", ["--format", "--unit", "--parser", "--lexer", "--method", "--distribution", "--output"]
)
def test_the_choices_offered_are_those_that_the_library_takes(flag, tmp_path):
    (tmp_path / "a.lark").write_text('start: "a"\n')
    done = call("sample", tmp_path / "a.lark", flag, "wrong")
    known = re.search(r"use one of (.*)", done.messages)[1].split(", ")
    assert sorted(completions(f"gramsample sample {flag} ")) == sorted(known)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_groups_the_flags(command):
    text = call(command, "--help").data.decode()
    panels = dict(re.findall(r"╭─ ([\w ]+?) ─+╮(.*?)╰", text, re.DOTALL))
    assert [name for name, flags in panels.items() if "--start" in flags] == ["Reading SOURCE"]
    assert f"gramsample {command} " in text.partition("Examples:")[2]
    assert "<bool>" not in text
    assert {name for name, flags in panels.items() if re.search("pools|checkpoints|paper", flags)} <= {
        "For experts"
    }


def test_without_a_command_the_help_goes_to_standard_error():
    done = run()
    assert (done.returncode, done.stdout) == (2, "")
    assert all(command in done.stderr for command in COMMANDS)
    assert "<bool>" not in done.stderr
