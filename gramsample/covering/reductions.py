"""The productions that a grammar's own LALR parser reduces on a text.

Where Lark has resolved a conflict, they may not be those from which the text was made.
"""

from gramsample.grammar.model import Grammar, LarkFrontend
from gramsample.readers.lark.running import reductions


class Reductions:
    def __init__(self, grammar: Grammar, frontend: LarkFrontend) -> None:
        self._parser = frontend.build()
        numbers = {(each.head, each.body): index for index, each in enumerate(grammar.productions)}
        self._starts = {start: numbers.get((grammar.start, (start,))) for start in frontend.starts}
        self._numbers = {
            rule: numbers[key]
            for rule in self._parser.rules
            if (key := (rule.origin.name, tuple(symbol.name for symbol in rule.expansion))) in numbers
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
        found: set[int | None] = set()
        for start, above in self._starts.items():
            try:
                found.update(map(self._numbers.get, reductions(self._parser, text, start)))
            except Exception:  # The user's postlexer and callbacks may reject with anything.
                continue
            if len(self._starts) > 1:
                found.add(above)
        return {index for index in found if index is not None}
