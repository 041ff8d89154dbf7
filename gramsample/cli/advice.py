"""Advice as a whole command: the one that the user typed, mended."""

import os
import re
import shlex
import sys
from collections.abc import Sequence

# The end of a message whose remedy is one flag, and needs nothing from the user.
_REMEDY = re.compile(r"(; for [^;\n]+, )use (--[a-z]+(?: [a-z]+)?)$")
_REPLACES = {
    "--distribution": ("--sizes", "--method", "--n-s", "--n-t", "--threshold"),
    "--unit": ("--size", "-n"),
}
"""The flags that cannot go with each, or that would mean something else."""
_PATTERN_MARKS = re.compile(r"[][(){}|*+?^$]|\\[dDsSwW.]")


def command(arguments: Sequence[str]) -> str:
    return shlex.join(["gramsample", *arguments])


def with_command(message: str) -> str:
    """The message, with any final `for ..., use --flag` as a command to run."""
    if not (remedy := _REMEDY.search(message)):
        return message
    added, typed = remedy[2].split(), sys.argv[1:]
    end = typed.index("--") if "--" in typed else len(typed)
    # Without its size, `count` would refuse an endless language. This run's files are never overwritten.
    dropped = [] if typed[:1] == ["count"] else [*_REPLACES.get(added[0], ())]
    dropped += [added[0]] if added[1:] else []
    dropped += [] if typed[:1] == ["fuzz"] or message.startswith("error") else ["--out-dir"]
    mended = command([*_without(typed[:end], dropped), *added, *typed[end:]])
    return f"{message[: remedy.end(1)]}run: {mended}"


def _without(arguments: Sequence[str], flags: Sequence[str]) -> list[str]:
    """Each flag takes a value: as the next argument, after `=`, or joined to a short flag."""
    kept, rest = [], iter(arguments)
    for argument in rest:
        if argument in flags:
            next(rest, None)
        elif argument.partition("=")[0] not in flags and argument[:2] not in flags:
            kept.append(argument)
    return kept


def is_pattern(source: str) -> bool:
    """Whether it names no file, and looks like a regular expression."""
    return not os.path.lexists(source) and bool(_PATTERN_MARKS.search(source))
