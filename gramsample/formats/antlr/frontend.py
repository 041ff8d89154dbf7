"""ANTLR's lexer, for the stages that know no format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from gramsample.automata.patterns.texts import Library
from gramsample.formats.antlr.lexer import AntlrLexer, LexerRules, Simulator
from gramsample.formats.antlr.modes import DEFAULT_MODE
from gramsample.formats.antlr.readings import longest_matches
from gramsample.formats.antlr.sequences import EOF
from gramsample.text.characters.atoms import Matches, Readings
from gramsample.text.model import Frontend, Grammar, Production
from gramsample.text.tokeniser import NEVER, Letters, Step, Tokeniser


@dataclass(frozen=True, eq=False)
class AntlrFrontend(Frontend):
    rules: LexerRules
    productions: tuple[Production, ...]

    end_terminal = EOF
    competing = matches_alone = True
    matches_in_context = False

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

    def readings(self, grammar: Grammar, used: Sequence[str], matches: Matches) -> tuple[Readings, list[str]]:
        return longest_matches(grammar.name, self.rules, used, matches), []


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
