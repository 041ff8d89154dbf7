"""The README and the manual say what the product does, and their examples run."""

import os
import re
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest
import typer.main

import gramsample
from gramsample.cli.main import app
from gramsample.limits import Limits

ROOT = Path(__file__).parent.parent
PAGES = [
    path.relative_to(ROOT).as_posix() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
]
# A command goes on after a backslash, and to the end of a here-document.
COMMAND = r".*<<END\n(?:.*\n)*?END\n|(?:.*\\\n)*.*\n"


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", text_of(page), re.DOTALL | re.MULTILINE)


def shell(command, folder, given=""):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        command,
        input=given,
        shell=True,
        cwd=folder,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def is_shown(shown, printed):
    """`...` stands for any lines, or within a line for any text."""
    parts = [
        r"(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
        for line in shown.splitlines()
    ]
    # What comes last may lack its line end, as a shrunk file does.
    return bool(re.fullmatch("".join(parts), printed + "\n" * (printed[-1:] not in ("", "\n"))))


def test_output_is_compared_whole_and_in_order():
    assert is_shown("a\n...\nc ...\n", "a\nb\nb\nc d\n")
    assert not any(is_shown("a\nb\n", printed) for printed in ["a\n", "b\na\n", "a\nb\nc\n", "a\nbb\n"])


@pytest.mark.parametrize("page", [page for page in PAGES if {kind for kind, _ in blocks(page)} - {"text"}])
def test_the_examples_do_what_the_page_says(page, tmp_path):
    """`console` shows its output, `sh` succeeds, and `python` prints its comments. `text` is not run."""
    for folder in "examples", "tests":
        (tmp_path / folder).symlink_to(ROOT / folder)
    for kind, block in blocks(page):
        if kind == "console":
            steps = re.findall(rf"^\$ ({COMMAND})((?:(?!\$ ).*\n)*)", block, re.MULTILINE)
            assert "".join(f"$ {command}{shown}" for command, shown in steps) == block
            for command, shown in steps:
                printed = shell(command, tmp_path).stdout
                assert is_shown(shown, printed), f"$ {command}{printed}"
        elif kind == "sh":
            for command in re.findall(COMMAND, block):
                done = shell(command, tmp_path)
                assert done.returncode == 0, f"$ {command}{done.stdout}"
        elif kind == "python":
            calls = [f"{name}()" for name in re.findall(r"def (test_\w+)", block)]
            done = shell("cat > page.py; python page.py", tmp_path, "\n".join([block, *calls]))
            assert done.returncode == 0, done.stdout
            shown = "".join(re.findall(r"^# (.*\n)", block, re.MULTILINE))
            assert is_shown(shown or "...", done.stdout), done.stdout
        else:
            assert kind == "text"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "code", text_of(page), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", prose):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES[1:] if f"]({page})" not in text_of("README.md")] == []


def test_every_flag_is_in_the_manual():
    named = set(re.findall(r"--[a-z-]+", "".join(map(text_of, PAGES))))
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for command in commands for each in command.params for flag in each.opts if "--" in flag}
    assert len(flags) > 30 and flags - named == set()


def test_every_limit_is_listed_with_its_default():
    rows = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", text_of("docs/reference/commands.md"), re.MULTILINE)
    assert {name: int(default.replace(",", "")) for name, default in rows} == asdict(Limits())


def test_every_public_name_exists_and_is_documented():
    for name in gramsample.__all__:
        assert getattr(gramsample, name).__doc__
        assert f"`{name}`" in text_of("docs/reference/python.md")
