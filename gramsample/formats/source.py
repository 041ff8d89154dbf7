"""What every reader is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from gramsample.errors import SourceError, line_and_column, located
from gramsample.limits import Limits


@dataclass(frozen=True)
class Source:
    text: str
    """Decoded, without a byte-order mark, and with "\\n" for every line end."""
    name: str
    path: Path | None = None
    verbatim: bool = False  # A regular expression given as a str: its line ends are characters to match.
    language: str = ""
    """What a Markdown fence calls the text."""

    @property
    def extension(self) -> str:
        if self.language:
            return f".{self.language}"
        return self.path.suffix.lower() if self.path else ""

    def error(self, offset: int, message: str) -> SourceError:
        return located(self.name, self.text, offset, message)


@dataclass(frozen=True)
class Options:
    """The options that a reader acts on. The unit and the alphabet are applied to its result."""

    start: str | None = None
    unit: str | None = None
    alphabet: object = None
    include: tuple[Path, ...] = ()
    parser: str | None = None
    lexer: str | None = None
    indent: bool = False
    token: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    variables: int | None = None
    project: str | tuple[int, ...] | None = None
    limits: Limits = field(default_factory=Limits)


def place(source: Source, offset: int) -> str:
    line, column = line_and_column(source.text, offset)
    return f"{source.name}:{line}:{column}"


def check_at(source: Source, offset: int, limits: Limits, limit: str, request: int, what: str) -> None:
    """`Limits.check` with a place, which is worked out only on failure."""
    if request > getattr(limits, limit):
        limits.check(limit, request, f"{place(source, offset)}: {what}")


def check_nesting(source: Source, offset: int, limits: Limits, depth: int) -> None:
    check_at(source, offset, limits, "nesting", depth, "the depth of brackets")
