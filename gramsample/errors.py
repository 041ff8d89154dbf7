"""Errors and warnings. A message names the place, the cause and the remedy.

A message is written once, with the command's flags. Outside `naming_flags`, they become Python's keywords.
"""

import difflib
import re
import shlex
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager

END_OF_TEXT = "end of text"

_EXCERPT_WIDTH = 100  # Characters of a line that fit a terminal.
_LEAST_FRACTION = 1e-100  # Its square is still far from the least float.

_LOAD_KEYWORDS = (
    "format",
    "start",
    "unit",
    "alphabet",
    "parser",
    "lexer",
    "indent",
    "token",
    "include",
    "where",
    "limit",
)
_SWITCHES = ("indent", "check")
_WITHOUT_KEYWORD = {"target": "the second argument", "json": "the returned dictionary"}
_FLAG = r"""(?x)
    # The user's own text, in quotes or in an excerpt, is matched so that it is passed over.
    (?<!\w) (?: '(?:[^'\\\n]|\\.)*' | "(?:[^"\\\n]|\\.)*" ) | \n[ ]{4}.*
  | (?<![^\s(]) -- (?:
        (?P<choice> format|unit|alphabet|parser|lexer|method|distribution|output )
            (?: [ ] (?!or\b|and\b) (?P<word> \w+ ) )?
      | (?P<number> size|variables|epsilon|delta|jobs|n-s|n-t|threshold )
            (?: [ ] (?P<digits> \d[\d.]*\d|\d ) )?
      | (?P<mapping> limit|token )
            (?: [ ] (?!or\b|and\b) (?P<pair> (?:'[^']*'|"'")+ | [\w@%+:./-]+ (?:=\w+)? ) )?
      | (?P<other> start|indent|include|where|check|corpus|out-dir|plot|target|json )
    ) (?![\w-])
"""
_names_flags = False  # Not a context variable, since it must hold in the threads that a count starts.


@contextmanager
def naming_flags() -> Iterator[None]:
    """Within this block, messages name options as the command's flags, and not as keywords."""
    global _names_flags
    before, _names_flags = _names_flags, True
    try:
        yield
    finally:
        _names_flags = before


class Verbatim(str):
    """A message that names no option, and holds unquoted text of the user's that may look like one."""


def worded(message: str) -> str:
    """With its options named as the caller would write them."""
    is_ready = _names_flags or isinstance(message, Verbatim) or "--" not in message
    return message if is_ready else re.sub(_FLAG, _as_keyword, message)


def _as_keyword(match: re.Match[str]) -> str:
    flag = match["choice"] or match["number"] or match["mapping"] or match["other"]
    if not flag:
        return match[0]
    if flag in _WITHOUT_KEYWORD:
        return _WITHOUT_KEYWORD[flag]
    name, value = flag.replace("-", "_"), match["digits"] or ""
    if match["word"]:
        value = repr(match["word"])
    elif match["pair"]:
        key, equals, text = shlex.split(match["pair"])[0].rpartition("=")
        value = f"{{{key!r}: {text if name == 'limit' else repr(text)}}}" if equals else f"{{{text!r}: ...}}"
    elif name in _SWITCHES:
        value = "True"
    elif ".." in value:
        return "min_size={}, max_size={}".format(*value.split(".."))
    keyword = f"{name}={value or '...'}"
    return f"load(..., {keyword})" if name in _LOAD_KEYWORDS else keyword


class GramsampleError(Exception):
    """The base of every error that gramsample raises."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(worded(each) if isinstance(each, str) else each for each in args))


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


class NoWordError(EmptyError, LookupError):
    """The language has no word. The command knows only public names, and catches this as a `LookupError`."""


class NoWordOfSizeError(NoWordError):
    """The language has no word of the sizes asked for."""


class HookError(GramsampleError):
    """A hook raised an exception, or returned something other than a text."""

    def __init__(self, message: str) -> None:
        super().__init__(Verbatim(message))


class Reject(Exception):
    """A hook raises this to have the sample drawn again."""


class ParseError(GramsampleError):
    """A text is not in a grammar's language.

    Attributes:
        line, column: The first place that no word can have, counted from 1.
        expected: What could stand there: terminals as the grammar writes them, and perhaps "end of text".
    """

    line: int
    column: int
    expected: tuple[str, ...]

    @classmethod
    def at(cls, name: str, text: str, offset: int, message: str, expected: Iterable[str]) -> "ParseError":
        error = cls(Verbatim(_pointing(name, text, offset, message)))
        error.line, error.column = line_and_column(text, offset)
        error.expected = tuple(expected)
        return error


def line_and_column(text: str, offset: int) -> tuple[int, int]:
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def located(name: str, text: str, offset: int, message: str) -> SourceError:
    return SourceError(_pointing(name, text, offset, message))


def _pointing(name: str, text: str, offset: int, message: str) -> str:
    """The message after its place in a text, and under it that line with a caret."""
    line, column = line_and_column(text, offset)
    begin = offset - min(column - 1, _EXCERPT_WIDTH // 2)
    shown = text[begin : begin + _EXCERPT_WIDTH].partition("\n")[0]
    excerpt = "".join(char if char.isprintable() else " " for char in shown).rstrip()
    return f"{name}:{line}:{column}: {message}\n    {excerpt}\n    {' ' * (offset - begin)}^"


def abridged(text: str, width: int = 200) -> str:
    """A text in quotes, for a message."""
    return repr(text[:width]) + ("..." if len(text) > width else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    """`"; did you mean 'x'?"` for the known names near `name`, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    near = difflib.get_close_matches(name.casefold(), by_folded, n=3)
    return f"; did you mean {' or '.join(repr(by_folded[match]) for match in near)}?" if near else ""


def listed(names: Sequence[str], most: int = 8, shown: Callable[[str], str] = repr) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + more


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
    warnings.warn(worded(message), GramsampleWarning, stacklevel=2)
