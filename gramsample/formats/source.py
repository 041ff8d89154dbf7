"""What every reader is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from gramsample.errors import LimitError, SourceError, line_and_column, located
from gramsample.limits import Limits

DEEPEST = 1000  # Brackets. The readers recurse, and much deeper ones would overflow the stack of C.


@dataclass(frozen=True)
class Source:
    text: str
    """Decoded, without a byte-order mark, and with "\\n" for every line end."""
    name: str
    path: Path | None = None
    verbatim: bool = False  # A regular expression given as a str: its line ends are characters to match.
    language: str | None = None
    """If the text stood in Markdown fences, what they call it."""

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
    if depth > limits.nesting:
        refuse_depth(limits, depth, f"{place(source, offset)}: the depth of brackets")


def refuse_depth(limits: Limits, depth: int, what: str) -> None:
    """It advises a higher limit only where that will do."""
    if depth > DEEPEST:
        raise LimitError(
            f"{what} needs {depth:,}, past the limit nesting={limits.nesting:,}, and no limit allows more "
            f"than {DEEPEST:,}; move inner parts into rules of their own"
        )
    limits.check("nesting", depth, what)
