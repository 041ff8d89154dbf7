"""Runs the tutorial's commands and code, and compares what they print. `...` stands for any text."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from tests.corpus import EXAMPLES

PAGE = (EXAMPLES.parent / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_the_tutorial_does_what_it_says(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    blocks = "".join(re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL))
    steps = [step.split("\n", 1) for step in re.split(r"^\$ ", blocks, flags=re.MULTILINE)[1:]]
    steps += [["python", code] for code in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)]
    assert len(steps) >= 6
    for command, rest in steps:
        result = subprocess.run(
            command,
            input=rest if command == "python" else "",
            shell=True,
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        shown = "".join(re.findall(r"^# (.*\n)", rest, re.MULTILINE)) if command == "python" else rest
        # The findings may come in any order.
        for line in shown.splitlines():
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert re.search(f"^{pattern}$", result.stdout, re.MULTILINE), f"$ {command}\n{result.stdout}"
        assert "..." in shown.splitlines() or result.stdout.count("\n") == shown.count("\n"), result.stdout
