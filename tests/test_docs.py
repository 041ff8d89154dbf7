"""The README and the reference page say what the product does."""

import re
import shlex
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest

import gramsample
from gramsample.limits import Limits
from tests.cli.running import run

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/usage.md"])
def test_the_commands_succeed(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "data.json").write_text("[1]")
    lines = "".join(blocks(page, "sh")).splitlines()
    # The tutorial's test runs `fuzz`.
    commands = [line for line in lines if re.match("gramsample (?!fuzz)", line)]
    assert commands
    for command in commands:
        assert run(*shlex.split(command, comments=True)[1:], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("page", ["README.md", "docs/trees.md", "docs/steering.md"])
def test_the_output_shown_is_what_the_commands_print(page):
    (block,) = blocks(page, "console")
    shown = re.findall(r"^\$ (?:echo '(.*)' \| )?gramsample (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE)
    assert len(shown) == block.count("$ ")
    for given, command, output in shown:
        done = run(*shlex.split(command), stdin=given + "\n", cwd=ROOT)
        assert done.stderr + done.stdout == output


@pytest.mark.parametrize(
    "page", ["README.md", "docs/usage.md", "docs/trees.md", "docs/steering.md", "docs/mutation.md"]
)
def test_the_python_runs(page, tmp_path):
    (code,) = blocks(page, "python")
    calls = [f"{name}()" for name in re.findall(r"def (test_\w+)", code)]
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    script = tmp_path / "page.py"
    script.write_text("\n".join([code, *calls]), encoding="utf-8")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "code", text_of(page), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", prose):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_limit_is_listed_with_its_default():
    rows = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", text_of("docs/limits.md"), re.MULTILINE)
    assert {name: int(default.replace(",", "")) for name, default in rows} == asdict(Limits())


def test_every_public_name_exists_and_is_documented():
    for name in gramsample.__all__:
        assert getattr(gramsample, name).__doc__
        assert f"`{name}`" in text_of("docs/usage.md")
