"""Says what is missing for a build from source, and how to get it. Any Python 3 can run this."""

import importlib.util
import os
import shlex
import shutil
import sys
import sysconfig


def missing() -> "list[str]":
    if sys.version_info < (3, 11):  # noqa: UP036
        return ["Python 3.11 or later is needed; name one, as in: make PYTHON=python3.12"]
    python, found = f"python3.{sys.version_info.minor}", []
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    if not shutil.which(compiler):
        found.append(
            f"the C compiler {compiler} was not found; name another in CC, or install one: "
            "apt install build-essential (Debian, Ubuntu), dnf install gcc (Fedora), "
            "or xcode-select --install (macOS)"
        )
    headers = sysconfig.get_path("include")
    if not os.path.isfile(os.path.join(headers, "Python.h")):
        found.append(
            f"Python's headers are not in {headers}; install them: "
            f"apt install {python}-dev (Debian, Ubuntu), or dnf install {python}-devel (Fedora)"
        )
    if not importlib.util.find_spec("ensurepip"):
        found.append(
            f"this Python cannot make a virtual environment; on Debian or Ubuntu: apt install {python}-venv"
        )
    return found


if __name__ == "__main__":
    sys.exit("\n".join(f"error: {line}" for line in missing()) or None)
