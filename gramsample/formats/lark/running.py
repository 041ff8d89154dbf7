"""Runs Lark's lexer and LALR parser over a text and records what they do, without running for ever."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import lark
from lark.indenter import DedentError

from gramsample.text.tokeniser import Shift

_REDUCTIONS = 4
"""Allowed for each production and character. With empty rules, a resolved conflict can reduce for ever."""
_KEPT_GAPS = 1024  # Most gaps are the same few runs of white space.


class EndlessReductions(lark.ParseError):
    pass


@dataclass(eq=False)
class Lexed:
    """What Lark's lexer made of a text, as far as its parser let it go."""

    tokens: list[Shift] = field(default_factory=list)
    """The last has no terminal, and holds the gap after which the lexer stopped."""
    whole: bool = False
    misindented: bool = False
    """Whether it stopped at the indentation after the last token."""


class _Callbacks(dict[Any, Any]):
    """Stands in for the parser's callbacks, which it looks up once for each reduction."""

    def __init__(self, numbers: dict[int, int], actions: list[Shift | int], allowed: int) -> None:
        self._numbers, self._actions, self._allowed = numbers, actions, allowed

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, rule: object) -> Any:
        self._actions.append(self._numbers[id(rule)])
        if len(self._actions) > self._allowed:
            raise EndlessReductions("the parser kept reducing rules without reading a token")
        return len


class Recorder:
    """Its methods raise whatever Lark and the user's code do."""

    def __init__(self, parser: lark.Lark) -> None:
        self.parser = parser
        self._numbers = {id(rule): number for number, rule in enumerate(parser.rules)}
        self._patterns = {terminal.name: terminal.pattern for terminal in parser.terminals}
        self._ignored = lru_cache(_KEPT_GAPS)(self._split)

    def recognise(self, text: str, start: str) -> None:
        if self.parser.options.parser == "lalr":
            self._run(text, start, []).resume_parse()
        else:
            self.parser.parse(self._data(text), start)

    def derivation(self, text: str, start: str, lexed: Lexed) -> list[Shift | int]:
        """The shifts and reductions of an LALR parser. `lexed` is filled in as it goes."""
        actions: list[Shift | int] = []
        run = self._run(text, start, actions)
        state = run.parser_state
        for token in self.lex(text, run.lexer_thread.lex(state), lexed):
            state.feed_token(token)
            actions.append(lexed.tokens[-1])
        run.feed_eof()
        return [*actions, lexed.tokens[-1]]

    def lex(self, text: str, tokens: Iterator[lark.Token] | None, lexed: Lexed) -> Iterator[lark.Token]:
        """Passes on the tokens, by default those of the lexer alone, and adds each to `lexed`."""
        done, stop = 0, None

        def record(terminal: str, begin: int, end: int) -> None:
            lexed.tokens.append(Shift(terminal, begin, end, self._ignored(text[done:begin])))

        try:
            for token in tokens or self.parser.lex(self._data(text)):
                begin, end = self._span(text, token, done)
                record(str(token.type), begin, end)
                done = end
                yield token
            stop, lexed.whole = len(text), True
        except DedentError:
            lexed.misindented = True
            raise
        except lark.UnexpectedInput as error:
            stop = max(error.pos_in_stream or 0, done)
            raise
        finally:
            record("", stop or done, stop or done)

    def _span(self, text: str, token: lark.Token, done: int) -> tuple[int, int]:
        """A token that a postlexer adds has no place in the text, or borrows that of a neighbour."""
        begin, end = token.start_pos, token.end_pos
        if begin is None or end is None:
            begin = text.find(token, done) if token.type in self._patterns else -1
            end = begin + len(token)
        added = begin < done or (token.type not in self._patterns and text[begin:end] != token)
        return (done, done) if added else (begin, end)

    def _split(self, gap: str) -> tuple[tuple[str, str], ...]:
        """Lark does not report what it ignores. A postlexer may drop other terminals too."""
        conf, parts, done = self.parser.lexer_conf, [], 0
        while done < len(gap):
            name, end = "", len(gap)
            for each in (*conf.ignore, *self._patterns):
                regex = self._patterns[each].to_regexp() if each in self._patterns else ""
                match = conf.re_module.compile(regex, conf.g_regex_flags).match(gap, done)
                if match and match.end() > done:
                    name, end = str(each), match.end()
                    break
            parts.append((name, gap[done:end]))
            done = end
        return tuple(parts)

    def _data(self, text: str) -> Any:
        return text.encode("latin-1") if self.parser.options.use_bytes else text

    def _run(self, text: str, start: str, actions: list[Shift | int]) -> Any:
        run = self.parser.parse_interactive(self._data(text), start)
        allowed = _REDUCTIONS * len(self._numbers) * (len(text) + 2)
        run.parser_state.parse_conf.callbacks = _Callbacks(self._numbers, actions, allowed)
        return run
