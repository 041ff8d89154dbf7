"""The grammar's own Lark parser, built on first use from rules that are already compiled."""

import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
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
from gramsample.formats.lark.running import EndlessReductions, Lexed, Recorder
from gramsample.text.model import Indentation, OwnParser, Production
from gramsample.text.tokeniser import Shift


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


class LarkParser(OwnParser):
    def __init__(
        self,
        name: str,
        compiled: Compiled,
        productions: Sequence[Production],
        starts: tuple[str, ...],
        settings: Settings,
        stated: bool,
    ) -> None:
        """`productions` has one for each compiled rule and then, if there are several starts, for each of those."""
        self._name, self._compiled, self._settings = name, compiled, settings
        self.productions, self.starts, self.stated = productions, starts, stated
        self.algorithm, self.terminals = settings.parser, compiled.terminals
        self.lexer = settings.lexer if isinstance(settings.lexer, str) else "basic"
        """`basic`, `contextual`, `dynamic` or `dynamic_complete`."""
        postlexed = settings.postlex is not None and not _only_names_terminals(settings.postlex)
        self.runs_user_code = bool(
            postlexed or settings.callbacks or settings.lost or self.lexer != settings.lexer
        )
        self._recorder: Recorder | None = None
        # Postlexers keep state, and Lark's lexers are completed on first use.
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        return LarkParser, (
            self._name,
            self._compiled,
            self.productions,
            self.starts,
            self._settings,
            self.stated,
        )

    def build(self) -> lark.Lark:
        """Built once, without the user's transformer."""
        with self._lock:
            self._recorder = self._recorder or Recorder(self._new_parser())
            return self._recorder.parser

    def _new_parser(self) -> lark.Lark:
        settings = self._settings
        try:
            return lark.Lark(
                self._compiled,
                start=list(self.starts),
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

    @contextmanager
    def _running(self) -> Iterator[Recorder]:
        if lost := self._settings.lost:
            raise OptionError(
                f"{self._name}: text cannot be checked in another process, because the parser's "
                f"{' and '.join(lost)} cannot be pickled; define that code at the top level of a module"
            )
        with self._lock:
            self.build()
            assert self._recorder
            yield self._recorder

    def rejection(self, text: str) -> str | None:
        reasons = []
        with self._running() as recorder:
            for start in self.starts:
                try:
                    recorder.recognise(text, start)
                    return None
                except Exception as error:  # The user's postlexer and callbacks may reject with anything.
                    reasons.append(_reason(error))
        return reasons[0]

    def derivations(self, text: str) -> Iterator[list[Shift | int]]:
        for number, start in enumerate(self.starts if self.algorithm == "lalr" else ()):
            actions = None
            with self._running() as recorder, suppress(Exception):
                actions = recorder.derivation(text, start, Lexed())
            if actions and len(self.starts) > 1:
                actions.insert(-1, len(self._compiled.rules) + number)
            if actions:
                yield actions

    def lexed(self, text: str) -> Lexed:
        """The tokens up to where Lark stops, from the start that gets furthest."""
        runs = [Lexed() for _ in self.starts]
        with self._running() as recorder:
            for start, lexed in zip(self.starts, runs, strict=True):
                with suppress(Exception):
                    if self.algorithm == "lalr" and self._settings.lexer != "basic":
                        recorder.derivation(text, start, lexed)
                    else:
                        deque(recorder.lex(text, None, lexed), 0)
        return max(runs, key=lambda lexed: len(lexed.tokens))

    def table(self) -> Any:
        return self.build().parse_interactive(None, self.starts[0]).parser_state.parse_conf.parse_table

    def lookaheads(self) -> dict[Production, set[str]]:
        found: dict[int, set[str]] = {id(rule): set() for rule in self.build().rules}
        for row in self.table().states.values():
            for terminal, (_, target) in row.items():
                found.get(id(target), set()).add(str(terminal))
        return dict(zip(self.productions, found.values(), strict=False))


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
