"""The grammar's own Lark parser, built on first use from rules that are already compiled."""

import pickle
import threading
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

import lark
from lark.grammar import Rule
from lark.indenter import Indenter
from lark.lark import PostLex
from lark.lexer import TerminalDef
from lark.load_grammar import Grammar as Definitions

from gramsample.errors import OptionError, SourceError
from gramsample.grammar.model import Indentation
from gramsample.readers.lark.running import EndlessReductions, reductions


class Compiled(Definitions):
    """Plain rules and terminals, in the shape that `lark.Lark` accepts in place of text."""

    def __init__(self, terminals: list[TerminalDef], rules: list[Rule], ignore: list[str]) -> None:
        super().__init__([], [], ignore)
        self.terminals = terminals
        self.rules = rules

    def compile(
        self, start: object, terminals_to_keep: object
    ) -> tuple[list[TerminalDef], list[Rule], list[str]]:
        return list(self.terminals), list(self.rules), list(self.ignore)


class PlainIndenter(Indenter):
    NL_type = INDENT_type = DEDENT_type = ""
    OPEN_PAREN_types = CLOSE_PAREN_types = []  # noqa: RUF012
    tab_len = 8

    def __init__(self, indentation: Indentation) -> None:
        self.NL_type = indentation.newline
        self.INDENT_type = indentation.indent
        self.DEDENT_type = indentation.dedent
        self.OPEN_PAREN_types = list(indentation.opening)
        self.CLOSE_PAREN_types = list(indentation.closing)
        self.tab_len = indentation.tab_width
        super().__init__()


class _LostPostlexer(PostLex):
    """Keeps what the lexer needs to know of a postlexer that could not be pickled."""

    def __init__(self, always_accept: tuple[str, ...]) -> None:
        self.always_accept = always_accept

    def process(self, stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
        return stream


def indentation_of(postlex: object) -> Indentation | None:
    if not isinstance(postlex, Indenter):
        return None
    brackets = tuple(postlex.OPEN_PAREN_types), tuple(postlex.CLOSE_PAREN_types)
    return Indentation(postlex.NL_type, postlex.INDENT_type, postlex.DEDENT_type, *brackets, postlex.tab_len)


@dataclass(frozen=True)
class Settings:
    """The options of `lark.Lark` that decide which texts it accepts."""

    parser: str = "earley"
    lexer: Any = "dynamic"
    """A name, or the user's own lexer class."""
    regex: bool = False
    flags: int = 0
    use_bytes: bool = False
    postlex: PostLex | None = None
    callbacks: Mapping[str, Callable[[lark.Token], lark.Token]] = field(default_factory=dict)
    lost: tuple[str, ...] = ()
    """The user's code that was left behind when these settings were pickled."""

    def __getstate__(self) -> dict[str, Any]:
        kept = self
        if self.postlex is not None and not _pickles(self.postlex):
            indentation = indentation_of(self.postlex)
            if indentation and _only_names_terminals(self.postlex):
                kept = replace(kept, postlex=PlainIndenter(indentation))
            else:
                accepted = tuple(self.postlex.always_accept)
                postlex = PlainIndenter(indentation) if indentation else _LostPostlexer(accepted)
                kept = replace(kept, postlex=postlex, lost=(*kept.lost, "postlexer"))
        if not _pickles(self.callbacks):
            kept = replace(kept, callbacks={}, lost=(*kept.lost, "lexer callbacks"))
        if not _pickles(self.lexer):
            kept = replace(kept, lexer="basic", lost=(*kept.lost, "lexer"))
        return vars(kept)


def _pickles(value: object) -> bool:
    try:
        pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def _only_names_terminals(indenter: object) -> bool:
    methods = ("process", "_process", "handle_NL", "always_accept")
    return all(getattr(type(indenter), name, None) is getattr(Indenter, name, None) for name in methods)


class OwnParser:
    def __init__(self, name: str, compiled: Compiled, starts: tuple[str, ...], settings: Settings) -> None:
        self._name, self._compiled, self._starts, self._settings = name, compiled, starts, settings
        self._built: lark.Lark | None = None
        # Postlexers keep state, and Lark's lexers are completed on first use.
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnParser, (self._name, self._compiled, self._starts, self._settings)

    def build(self) -> lark.Lark:
        with self._lock:
            if self._built is None:
                self._built = self._new_parser()
            return self._built

    def _new_parser(self) -> lark.Lark:
        settings = self._settings
        try:
            return lark.Lark(
                self._compiled,
                start=list(self._starts),
                parser=settings.parser,
                lexer=settings.lexer,
                regex=settings.regex,
                g_regex_flags=settings.flags,
                use_bytes=settings.use_bytes,
                postlex=copy(settings.postlex),
                lexer_callbacks=dict(settings.callbacks),
                # A forest is all that Earley needs to accept; turning it into a tree is the slow part.
                ambiguity="forest" if settings.parser == "earley" else "auto",
            )
        except Exception as error:  # Its check for colliding terminals can fail with anything.
            remedy = "" if settings.parser == "earley" else "; mend the grammar, or use --parser earley"
            cause = " ".join(str(error).split())[:400]
            raise SourceError(
                f"{self._name}: Lark cannot build its {settings.parser} parser: {cause}{remedy}"
            ) from None

    def rejection(self, text: str) -> str | None:
        if lost := self._settings.lost:
            raise OptionError(
                f"{self._name}: text cannot be checked in another process, because the parser's "
                f"{' and '.join(lost)} cannot be pickled; define that code at the top level of a module"
            )
        with self._lock:
            parser = self.build()
            reasons = []
            for start in self._starts:
                try:
                    self._recognise(parser, text, start)
                except Exception as error:  # The user's postlexer and callbacks may reject with anything.
                    reasons.append(_reason(error))
                else:
                    return None
            return reasons[0]

    def _recognise(self, parser: lark.Lark, text: str, start: str) -> None:
        if self._settings.parser == "lalr":
            reductions(parser, text, start)
        else:
            data: Any = text.encode("latin-1") if self._settings.use_bytes else text
            parser.parse(data, start)


def _reason(error: Exception) -> str:
    if isinstance(error, EndlessReductions):
        return str(error)
    if isinstance(error, lark.UnexpectedCharacters):
        return f"no terminal matches {error.char!r} at line {error.line}, column {error.column}"
    if isinstance(error, lark.UnexpectedToken) and error.token.type != "$END":
        token = error.token
        return f"unexpected {token.type} {token.value!r} at line {error.line}, column {error.column}"
    if isinstance(error, lark.UnexpectedInput):
        return "unexpected end of the text"
    return " ".join(f"{type(error).__name__}: {error}".split())
