import os

import pytest

from tests.cli.running import run
from tests.corpus import EXAMPLES

JSON = EXAMPLES / "json.lark"
TARGET = """
import json

class Refusal(Exception):
    pass

def parse(text):
    value = json.loads(text)
    if value is True:
        raise Refusal
    if value == "password":
        return value.missing
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine.py").write_text(TARGET)
    (tmp_path / "broken.py").write_text("1 / 0")
    return tmp_path


@pytest.mark.parametrize(
    "flags", [["--target", "mine:parse"], ["--target", "./mine.py:parse", "--rejects", "mine:Refusal"]]
)
def test_a_guided_run_of_a_function_saves_in_the_default_folder(folder, flags):
    done = run("fuzz", JSON, *flags, "--guided", "--crashes-only", "--seed", 1, "-k", 500, cwd=folder)
    (path,) = (folder / "findings").glob("exception-*.input")
    assert (done.returncode, path.read_text()) == (1, '"password"')
    assert f" by {len(os.listdir(folder / 'findings/corpus'))} inputs in findings/corpus\n" in done.stderr


def test_a_run_without_findings_leaves_no_default_folder(tmp_path):
    assert run("fuzz", JSON, "--target", "json:loads", "-k", 20, cwd=tmp_path).returncode == 0
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "there is nothing to run"),
        ("--target json:loads -- true", "both a command and --target"),
        ("--target mine", "write it as MODULE:FUNCTION"),
        ("--target mine:parsed", "did you mean 'parse'?"),
        ("--target mine:json", "this is a module"),
        ("--target nowhere:parse", "No module named 'nowhere'"),
        ("--target nowhere.py:parse", "there is no file nowhere.py"),
        ("--target broken:parse", "importing broken raised ZeroDivisionError"),
        ("--target mine:parse --rejects len", "not an exception class"),
        ("--guided -- true", "name one with --target"),
    ],
)
def test_a_wrong_target_is_explained(folder, flags, message):
    done = run("fuzz", JSON, *flags.split(), cwd=folder)
    assert done.returncode == 2
    assert message in done.stderr and "Traceback" not in done.stderr


def test_shrink_prints_exactly_the_text_and_leaves_the_file(tmp_path):
    (tmp_path / "big.json").write_text(text := '{"a": [1, 2, {"b": null}],\n "c": true}\n')
    done = run("shrink", JSON, "big.json", "--", "sh", "-c", '! grep -q null "$0"', "{}", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "null")
    assert done.stderr.startswith(f"from {len(text)} to 4 characters")
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]
    assert run("shrink", JSON, "big.json", "--", "true", cwd=tmp_path).returncode == 2
