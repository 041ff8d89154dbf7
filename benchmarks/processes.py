"""Timing a fresh process."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

GRAMSAMPLE = [sys.executable, "-m", "gramsample"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of resident memory."""
    written: int
    head: bytes


def timed(*command):
    """Reads standard output from a pipe, and keeps only its beginning."""
    began = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        head = process.stdout.read(1 << 16)
        written = len(head)
        while chunk := os.read(process.stdout.fileno(), 1 << 20):
            written += len(chunk)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return Run(time.perf_counter() - began, usage.ru_maxrss / 1024, written, head)


def fastest(*command, runs=3):
    return min(timed(*command) for _ in range(runs))
