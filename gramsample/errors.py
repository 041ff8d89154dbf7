"""Errors and warnings. A message names the place, the cause and the remedy."""

import difflib
import warnings
from collections.abc import Collection, Iterable, Sequence

_EXCERPT_WIDTH = 100
_LEAST_FRACTION = 1e-100


class GramsampleError(Exception):
    """The base of every error that gramsample raises."""


class GramsampleWarning(UserWarning):
    """Part of the input was left out or guessed, or a result is weaker than was asked for."""


class SourceError(GramsampleError):
    """A grammar or circuit cannot be read, or cannot be used as written."""


class OptionError(GramsampleError):
    """An option has a value that cannot be used."""


class LimitError(GramsampleError):
    """A request is past one of the limits in `gramsample.limits`."""


class EmptyError(GramsampleError):
    """There is nothing, or nothing more, to sample."""


def located(name: str, text: str, offset: int, message: str) -> SourceError:
    """An error at an offset into a source's text, with its line, its column and a caret."""
    begin = text.rfind("\n", 0, offset) + 1
    end = text.find("\n", offset)
    skipped = max(0, offset - begin - _EXCERPT_WIDTH // 2)
    line = text[begin : end if end >= 0 else len(text)][skipped : skipped + _EXCERPT_WIDTH]
    excerpt = "".join(char if char.isprintable() else " " for char in line).rstrip()
    number = text.count("\n", 0, offset) + 1
    caret = " " * (offset - begin - skipped) + "^"
    return SourceError(f"{name}:{number}:{offset - begin + 1}: {message}\n    {excerpt}\n    {caret}")


def suggestion(name: str, known: Iterable[str]) -> str:
    """`"; did you mean 'x'?"` for the known names near `name`, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    near = difflib.get_close_matches(name.casefold(), by_folded, n=3)
    return f"; did you mean {' or '.join(repr(by_folded[match]) for match in near)}?" if near else ""


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + more


def check_choice(option: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{option}={value!r} is not known; use one of {', '.join(choices)}")


def check_integer(option: str, value: object, least: int = 0) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise OptionError(f"{option}={value!r} must be a whole number, {least} or more")


def check_fraction(option: str, value: object) -> None:
    if not isinstance(value, int | float) or not _LEAST_FRACTION <= value < 1:
        raise OptionError(f"{option}={value!r} must be a number below 1, and at least {_LEAST_FRACTION}")


def warn(message: str) -> None:
    warnings.warn(message, GramsampleWarning, stacklevel=2)
