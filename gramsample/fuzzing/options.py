"""The options of one run of `fuzz` or `shrink`, checked."""

import inspect
import math
import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gramsample.errors import OptionError, check_integer
from gramsample.fuzzing.targets import Function, Rejects
from gramsample.sampling.request import Request
from gramsample.text.coding import UTF8, Coding
from gramsample.text.model import Grammar

_MOST_DEFAULT_JOBS = 8  # One thread starts and judges them all, and could not keep more busy.
_MOST_JOBS = 256  # Each holds up to three descriptors, of the usual 1,024.


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_DEFAULT_JOBS)


def checked_target(target: object) -> Function | list[str]:
    if inspect.iscoroutinefunction(target) or inspect.isgeneratorfunction(target):
        raise OptionError(
            f"{target.__name__} is an async or generator function, so a call does not run its body; "
            "wrap it in a plain function that does"
        )
    if callable(target):
        return target
    if isinstance(target, Sequence) and target and not isinstance(target, str):
        command = [os.fspath(part) if isinstance(part, os.PathLike) else part for part in target]
        if all(isinstance(part, str) and "\0" not in part for part in command):
            return command
    raise OptionError(
        f"target={target!r} must be a function of one text, or a command as a list: ['./parser', '{{}}']"
    )


@dataclass(frozen=True)
class Target:
    """What is run, and how."""

    run: Function | list[str]
    timeout: float
    rejects: Rejects = Exception
    jobs: int = 1
    crashes_only: bool = False
    traced: bool = False
    coding: Coding = UTF8

    def __post_init__(self) -> None:
        if os.name != "posix":
            raise OptionError(
                "fuzz needs Linux, macOS or WSL; here, write samples to a folder with --out-dir"
            )
        check_integer("jobs", self.jobs, least=1)
        if self.jobs > _MOST_JOBS:
            raise OptionError(f"jobs={self.jobs} must be at most {_MOST_JOBS}")
        timeout = self.timeout
        if isinstance(timeout, bool) or not isinstance(timeout, int | float) or not 0 < timeout < math.inf:
            raise OptionError(f"timeout={timeout!r} must be a number of seconds above 0")
        classes = self.rejects if isinstance(self.rejects, tuple) else (self.rejects,)
        if not all(isinstance(each, type) and issubclass(each, BaseException) for each in classes):
            raise OptionError(f"rejects={self.rejects!r} must be an exception class, or a tuple of them")
        if self.rejects is not Exception and not callable(self.run):
            raise OptionError(
                "rejects is for a function, since a command rejects by its exit status; leave it out"
            )
        if self.traced and not callable(self.run):
            raise OptionError(
                "guided follows the branches of a Python function, and cannot see into a command; name one "
                "with --target, or for native code use AFL++ with AFL_PYTHON_MODULE=gramsample.afl"
            )

    @property
    def name(self) -> str:
        if not callable(self.run):
            return shlex.join(self.run)
        named = self.run if hasattr(self.run, "__qualname__") else type(self.run)
        return f"{getattr(named, '__module__', None) or 'builtins'}.{named.__qualname__}"


@dataclass(frozen=True)
class FuzzOptions:
    grammar: Grammar
    request: Request
    target: Target
    samples: int
    folder: Path | None
    corpus: Path | None

    def __post_init__(self) -> None:
        check_integer("samples", self.samples)
        if self.request.invalid and (self.corpus or self.target.traced):
            raise OptionError(
                "invalid cannot be combined with corpus or guided, which give only valid texts; leave one out"
            )
