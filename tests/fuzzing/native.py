"""Runs AFL++ on examples/tiny.c."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import gramsample
from tests.corpus import EXAMPLES

# AFL++ has a Python of its own, which can load only the kernels that were built for its version.
HAS_AFL = all(map(shutil.which, ("afl-fuzz", "afl-clang-fast"))) and (
    f"Python 3.{sys.version_info.minor}." in subprocess.getoutput("afl-fuzz -h")
)
GRAMMAR = EXAMPLES / "tiny.lark"

_QUIET = ("NO_UI", "SKIP_CPUFREQ", "NO_AFFINITY", "I_DONT_CARE_ABOUT_MISSING_CRASHES")


def built(folder):
    program = folder / "tiny"
    subprocess.run(
        ["afl-clang-fast", "-O1", "-o", program, EXAMPLES / "tiny.c"], check=True, capture_output=True
    )
    return program


def with_mutator(**more):
    """AFL++ has a Python of its own, which must find this one's packages."""
    path = os.pathsep.join([str(Path(gramsample.__file__).parent.parent), *filter(None, sys.path)])
    path = os.pathsep.join(
        each
        for each in path.split(os.pathsep)
        if not each.startswith(sys.base_prefix + "/lib/") or "-packages" in each
    )
    return {
        "AFL_PYTHON_MODULE": "gramsample.afl",
        "GRAMSAMPLE_GRAMMAR": str(GRAMMAR),
        "PYTHONPATH": path,
        **more,
    }


def afl_fuzz(program, folder, flags, environment):
    """From the seeds in `folder/in`, with its results in `folder/out/default`."""
    command = ["afl-fuzz", "-i", folder / "in", "-o", folder / "out", *map(str, flags), "--", program]
    environment = {**os.environ, **{f"AFL_{name}": "1" for name in _QUIET}, **environment}
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, errors="replace", timeout=900
    )
