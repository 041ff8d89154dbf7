"""A grammar as read: plain productions over named terminals, and how its text is lexed.

Every reader yields this model. It is immutable and pickles. Every name in a body is the head of
a production or a key of `terminals`, never both.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from gramsample.limits import Limits

if TYPE_CHECKING:
    import lark

Unit = Literal["token", "char"]


@dataclass(frozen=True)
class Pattern:
    """The texts of a terminal, as a regular expression in Python's syntax."""

    regex: str
    literal: str | None = None
    """The one text that matches, when the reader knows that there is only one."""
    flags: int = 0
    dialect: Literal["re", "regex"] = "re"
    """The module whose syntax and Unicode tables apply."""
    extent: Literal["first", "any"] = "any"
    """`first`: only texts that `match` consumes whole, as in Lark. `any`: all that `fullmatch` accepts."""


@dataclass(frozen=True)
class Terminal:
    name: str
    pattern: Pattern | None
    """None for a terminal that is declared without text."""
    label: str
    """What the user wrote for it: its name, or the literal or pattern if it has none."""


@dataclass(frozen=True)
class Production:
    head: str
    body: tuple[str, ...]
    rule: str
    """The user's rule behind it. A head that differs is a helper for a group, option or repeat."""


class Frontend:
    """How a format with a lexer turns text into terminals."""


@dataclass(frozen=True)
class Indentation:
    """The terminals of a Lark `Indenter`."""

    newline: str
    indent: str
    dedent: str
    opening: tuple[str, ...]
    closing: tuple[str, ...]
    tab_width: int


@dataclass(frozen=True)
class LarkFrontend(Frontend):
    parser: str
    lexer: str
    """`basic`, `contextual`, `dynamic` or `dynamic_complete`."""
    stated: bool
    """Whether the user chose the parser or lexer. If not, they are Lark's defaults."""
    indentation: Indentation | None
    priorities: Mapping[str, int]
    lark_terminals: "tuple[lark.lexer.TerminalDef, ...]"
    starts: tuple[str, ...]
    """Lark's start rules. The grammar's own start is a helper above them if there are several."""
    build: "Callable[[], lark.Lark]"
    """The grammar's own parser, built once on first use, without the user's transformer."""
    rejection: Callable[[str], str | None]
    """Why that parser rejects a text, in one line; None if it accepts it. Safe across threads."""


@dataclass(frozen=True, eq=False, repr=False)
class Grammar:
    """A grammar from `load` or `loads`. Its attributes are private."""

    name: str
    """The source's name in messages."""
    productions: tuple[Production, ...]
    terminals: Mapping[str, Terminal]
    start: str
    unit: Unit
    ignored: tuple[str, ...] = ()
    """Terminals that may stand between any two others, and at either end."""
    frontend: Frontend | None = None
    """None if the format has no lexer: terminals then simply follow one another."""
    separator: str = ""
    """What stands between two terminals in token unit, in a format without a lexer."""
    alphabet: tuple[tuple[int, int], ...] = ((0, 0xD7FF), (0xE000, 0x10FFFF))
    """Sorted, disjoint, inclusive ranges of code points."""
    tokens: Mapping[str, str] = field(default_factory=dict)
    """Texts that the user fixed for terminals; they take the place of the patterns when spelling."""
    unused: tuple[str, ...] = ()
    """Rules that the reader dropped because the start rule cannot reach them."""
    parsed: tuple[Production, ...] = ()
    """For ANTLR: the parser's own productions, with `EOF` in them and nothing cut to fit the lexer."""
    limits: Limits = field(default_factory=Limits)
    reread: "Callable[..., Grammar] | None" = None
    """Reads the same source again, with some of `load`'s options changed."""

    def __repr__(self) -> str:
        return f"<Grammar {self.name} start={self.start!r} unit={self.unit!r}>"
