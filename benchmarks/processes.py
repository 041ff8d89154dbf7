"""Timing a fresh process, of this checkout or of an earlier commit."""

import compileall
import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import NamedTuple

import gramsample

PROJECT = Path(__file__).parent.parent
GRAMSAMPLE = [sys.executable, "-m", "gramsample"]

# A child's peak memory starts at its parent's, so a small process stands between.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - began, usage.ru_maxrss / 1024, file=sys.stderr)
"""

# pip compiles what it installs, peers included, but not an editable checkout.
compileall.compile_dir(Path(gramsample.__file__).parent, quiet=1)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of resident memory."""
    written: int
    head: bytes


def timed(*command):
    """Reads standard output from a pipe, and keeps only its beginning."""
    arguments = [sys.executable, "-c", LAUNCHER, *map(str, command)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        head = process.stdout.read(1 << 16)
        written, buffer = len(head), bytearray(1 << 20)
        while count := process.stdout.readinto1(buffer):
            written += count
        report = process.stderr.read()
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return Run(*map(float, report.split()), written, head)


def fastest(*commands, runs=3):
    """The best run of each command. They take turns, so that a busy spell hits them alike."""
    rounds = [[timed(*command) for command in commands] for _ in range(runs)]
    return map(min, zip(*rounds, strict=True))


def installed(commit):
    """A Python that has it."""
    folder = PROJECT / "build" / commit
    if not (folder / "bin" / "gramsample").exists():
        venv.create(folder, with_pip=True)
        subprocess.run(
            [folder / "bin" / "pip", "install", "-q", f"git+{PROJECT.as_uri()}@{commit}"], check=True
        )
    return folder / "bin" / "python"


def script(python, code, *arguments, patience=None):
    """What it prints, as JSON. It runs in another folder, so that this checkout is not on the path."""
    command = [python, "-c", code, *map(str, arguments)]
    done = subprocess.run(
        command, cwd=tempfile.gettempdir(), capture_output=True, check=True, timeout=patience
    )
    return json.loads(done.stdout)
