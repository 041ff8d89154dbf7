"""Before a build, what is missing is named with its remedy."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parent.parent / "check_tools.py"


def test_a_missing_compiler_stops_the_build():
    environment = {**os.environ, "CC": "no-such-cc -O2"}
    done = subprocess.run([sys.executable, SCRIPT], env=environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert "no-such-cc was not found" in done.stderr and "apt install build-essential" in done.stderr


def test_headers_are_missed_only_where_there_are_none(tmp_path, monkeypatch):
    missing = runpy.run_path(str(SCRIPT))["missing"]
    monkeypatch.setattr("sysconfig.get_path", lambda name: str(tmp_path))
    assert f"apt install python3.{sys.version_info.minor}-dev" in "".join(missing())
    (tmp_path / "Python.h").touch()
    assert "headers" not in "".join(missing())
