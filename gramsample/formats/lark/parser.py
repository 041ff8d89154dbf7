"""The grammar's own Lark parser, built on first use from rules that are already compiled."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from typing import Any

import lark

from gramsample.errors import OptionError, SourceError
from gramsample.formats.lark.instance import Compiled, Settings, only_names_terminals
from gramsample.formats.lark.running import EndlessReductions, Lexed, Recorder
from gramsample.formats.lark.tables import table_of
from gramsample.grammar.lr_table import LrTable
from gramsample.text.model import OwnParser, Production
from gramsample.text.tokeniser import Shift


class LarkParser(OwnParser):
    def __init__(
        self,
        name: str,
        compiled: Compiled,
        productions: Sequence[Production],
        starts: tuple[str, ...],
        settings: Settings,
        stated: bool,
        built_for: tuple[str, ...],
        table: LrTable | None,
    ) -> None:
        """`productions` has one for each compiled rule, and then one for each of several starts.

        An LALR table depends on all the starts that it is `built_for`. It is built here if not given.
        """
        self._built_for, self._table = built_for, table
        self.always_accepted = [
            *compiled.ignore,
            *(settings.postlex.always_accept if settings.postlex else ()),
        ]
        """The terminals that the contextual lexer tries in every state."""
        self._name, self._compiled, self._settings = name, compiled, settings
        self.productions, self.starts, self.stated = productions, starts, stated
        self.algorithm, self.terminals = settings.parser, compiled.terminals
        self.lexer = settings.lexer if isinstance(settings.lexer, str) else "basic"
        """`basic`, `contextual`, `dynamic` or `dynamic_complete`."""
        postlexed = settings.postlex is not None and not only_names_terminals(settings.postlex)
        own_lexer = self.lexer != settings.lexer
        self.runs_user_code = bool(postlexed or own_lexer or settings.callbacks or settings.lost)
        self._recorder: Recorder | None = None
        # Postlexers keep state, and Lark's lexers are completed on first use.
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self._name, self._compiled, self.productions, self.starts, self._settings, self.stated
        return LarkParser, (*arguments, self._built_for, self._table)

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
                start=list(self._built_for),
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

    def table(self) -> LrTable | None:
        if self.algorithm == "lalr" and self._table is None:
            self._table = table_of(self.build(), self._built_for).only_from(self.starts)
        return self._table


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
