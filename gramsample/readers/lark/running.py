"""Runs an LALR parser over a text, without building a tree and without running for ever."""

from typing import Any

import lark
from lark.grammar import Rule

_REDUCTIONS = 4
"""Allowed for each production and character. With empty rules, a resolved conflict can reduce for ever."""


class EndlessReductions(lark.ParseError):
    pass


class _Recorder(dict[Any, Any]):
    """Stands in for the parser's callbacks, which it looks up once for each reduction."""

    def __init__(self, allowed: int) -> None:
        self.allowed = allowed
        self.reduced: list[Rule] = []

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, rule: Rule) -> Any:
        self.reduced.append(rule)
        if len(self.reduced) > self.allowed:
            raise EndlessReductions("it went on reducing without reading")
        return len


def reductions(parser: lark.Lark, text: str, start: str) -> list[Rule]:
    """The rules that the parser reduces, in order. It raises whatever the parser does."""
    data: Any = text.encode("latin-1") if parser.options.use_bytes else text
    recorder = _Recorder(_REDUCTIONS * len(parser.rules) * (len(text) + 2))
    run = parser.parse_interactive(data, start)
    run.parser_state.parse_conf.callbacks = recorder
    run.resume_parse()  # type: ignore[no-untyped-call]
    return recorder.reduced
