"""Tells a crash from a rejection, where both end in an exception or an exit status."""

import re

PYTHON_FAULTS = (
    "AssertionError",
    "AttributeError",
    "IndexError",
    "KeyError",
    "MemoryError",
    "NameError",
    "OverflowError",
    "RecursionError",
    "StopIteration",
    "SystemError",
    "TypeError",
    "UnboundLocalError",
    "ZeroDivisionError",
)
"""The exceptions by which a parser does not mean to reject its input."""

_PYTHON = re.compile(r"^Traceback \(most recent call last\):\n(?:[ \t].*\n)+([\w.]+)", re.MULTILINE)
_OTHERS = re.compile(
    "|".join(
        (
            r"^SUMMARY: \w+Sanitizer: ",
            r"^thread '.*panicked at ",  # Rust
            r"^goroutine \d+ .*\[running",  # Go
            r'^Exception in thread ".*" java\.lang\.'
            r"(?:NullPointer|\w*IndexOutOfBounds|ClassCast|Arithmetic|NegativeArraySize|\w+Error\b)",
            r"^(?:Type|Reference|Range)Error: .*\n\s+at ",  # JavaScript
        )
    ),
    re.MULTILINE,
)


def shows_crash(output: str) -> bool:
    """Whether a command's standard error has the report of a fault that it did not handle."""
    # Of chained exceptions, only the last was left unhandled.
    return any(name in PYTHON_FAULTS for name in _PYTHON.findall(output)[-1:]) or bool(_OTHERS.search(output))
