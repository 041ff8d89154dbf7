"""ANTLR's lexer, for the stages that know no format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gramsample.automata.patterns.texts import Library
from gramsample.formats.antlr.lexer import AntlrLexer, LexerRules, Simulator
from gramsample.formats.antlr.modes import DEFAULT_MODE
from gramsample.formats.antlr.sequences import EOF
from gramsample.text.model import Frontend, Grammar, Production, Terminal
from gramsample.text.readings.matches import Doubt
from gramsample.text.tokeniser import NEVER, Letters, Step, Tokeniser

UNSEEN = (
    "the lexer skips it or sends it to another channel, so the parser never sees it; "
    "remove 'skip' or 'channel' from its lexer rule"
)


@dataclass(frozen=True, eq=False)
class AntlrFrontend(Frontend):
    rules: LexerRules
    productions: tuple[Production, ...]
    unseen: frozenset[str]
    """The tokens that the lexer gives only to skip them, or on another channel."""

    end_terminal = EOF
    competing = True

    def parser_productions(self, grammar: Grammar) -> Sequence[Production]:
        return self.productions

    def tokenisers(self, grammar: Grammar, letters: Letters) -> Sequence[Tokeniser]:
        """Predicates are first taken to hold. Then they may also all fail, or hold for one type of token."""
        entries = (entry for entries in self.rules.modes.values() for entry in entries if entry.guarded)
        guarded = sorted({name for entry in entries for name in entry.types})
        choices: list[list[str | None]] = [[None], [None, "", *guarded]] if guarded else [[None]]
        return [_AntlrTokeniser([Simulator(self.rules, name) for name in each], letters) for each in choices]

    def lexer_model(self, grammar: Grammar, letters: Sequence[str], library: Library) -> AntlrLexer:
        return AntlrLexer(self.rules, grammar.pool_patterns(), letters)

    @cached_property
    def _simulator(self) -> Simulator:
        return Simulator(self.rules)

    def why_unread(self, terminal: Terminal, library: Library) -> str | None:
        if terminal.pattern is None:
            return UNSEEN if terminal.name in self.unseen else None
        text, entries = terminal.pattern.literal, self.rules.modes[DEFAULT_MODE]
        if not text or not self.rules.contenders:
            return None
        # With more text after it, since a rule that ends in EOF takes it only at the end.
        match = self._simulator.read(text + "\0", 0, (DEFAULT_MODE,))
        is_taken = match and match.end == len(text) and match.type != terminal.name
        if not match or not is_taken or any(entry.guarded for entry in entries):
            return None
        return f"the rule {match.type} comes first, and also matches; put {{name}} above it"

    def doubts(self, grammar: Grammar) -> list[Doubt]:
        if grammar.unit == "char" and len(self.rules.modes) > 1:
            cause = "--unit char does not follow the lexer's modes, so some strings may not parse"
            return [Doubt(cause, "use --unit token")]
        return []


@dataclass(frozen=True)
class _AntlrTokeniser(Tokeniser):
    """A state is the stack of modes."""

    simulators: Sequence[Simulator]
    letters: Letters

    def start(self, text: str) -> Any:
        return (DEFAULT_MODE,)

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        for match in dict.fromkeys(simulator.read(text, position, state) for simulator in self.simulators):
            if match is not None:
                letters = () if match.hidden else (self.letters.get(match.type, NEVER),)
                yield Step(letters, match.end, match.stack, match.type)
        # The parser may match the end of the text any number of times.
        if position == len(text):
            yield Step((self.letters[EOF],), position, state)
