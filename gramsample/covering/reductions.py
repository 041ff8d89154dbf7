"""The productions that a grammar's own LALR parser reduces on a text.

Where Lark has resolved a conflict, they may not be those from which the text was made.
"""

from functools import partial
from typing import Any

from gramsample.grammar.model import Grammar, LarkFrontend

_REDUCTIONS = 4
"""Allowed for each production and character. With empty rules, a resolved conflict can reduce for ever."""


class Reductions:
    def __init__(self, grammar: Grammar, frontend: LarkFrontend) -> None:
        self._frontend, self._parser = frontend, frontend.build()
        self._allowed, self._endless = 0, False
        numbers = {(each.head, each.body): index for index, each in enumerate(grammar.productions)}
        self._starts = {start: numbers.get((grammar.start, (start,))) for start in frontend.starts}
        self._seen: set[int | None] = set()
        self._numbers = {
            rule: numbers[key]
            for rule in self._parser.rules
            if (key := (rule.origin.name, tuple(symbol.name for symbol in rule.expansion))) in numbers
        }
        self._callbacks: dict[Any, Any] = {
            rule: partial(self._note, self._numbers.get(rule)) for rule in self._parser.rules
        }

    def lookaheads(self) -> dict[int, set[str]]:
        """For each of the parser's productions, the terminals before which it is reduced in some state."""
        found: dict[int, set[str]] = {index: set() for index in self._numbers.values()}
        run = self._parser.parse_interactive(None, next(iter(self._starts)))
        for row in run.parser_state.parse_conf.states.values():
            for terminal, (_, target) in row.items():
                if target in self._numbers:
                    found[self._numbers[target]].add(str(terminal))
        return found

    def of(self, text: str) -> set[int]:
        """By their index in the grammar; none if the parser rejects the text."""
        data: Any = text.encode("latin-1") if self._parser.options.use_bytes else text
        found: set[int] = set()
        self._endless = False
        for start, above in self._starts.items():
            self._seen = {above} if len(self._starts) > 1 else set()
            self._allowed = _REDUCTIONS * len(self._callbacks) * (len(text) + 2)
            try:
                run = self._parser.parse_interactive(data, start)
                run.parser_state.parse_conf.callbacks = self._callbacks
                run.resume_parse()  # type: ignore[no-untyped-call]
            except Exception:  # The user's postlexer and callbacks may reject with anything.
                continue
            found.update(index for index in self._seen if index is not None)
        return found

    def rejection(self, text: str) -> str | None:
        if self.of(text):
            return None
        return "it went on reducing without reading" if self._endless else self._frontend.rejection(text)

    def _note(self, index: int | None, children: object) -> None:
        self._seen.add(index)
        self._allowed -= 1
        if self._allowed < 0:
            self._endless = True
            raise OverflowError
