"""Lark's lexers, for the stages that know no format."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lark.lexer import TerminalDef

from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library
from gramsample.formats.lark import tokenisers
from gramsample.formats.lark.lexer import LarkLexer
from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.scanner import Scanner, Terminals, shorter_matches
from gramsample.formats.lark.tokenisers import IndentingTokeniser
from gramsample.text.model import Frontend, Grammar, Indentation, Terminal
from gramsample.text.parsed import has_conflicts
from gramsample.text.readings.matches import Doubt
from gramsample.text.tokeniser import Letters, PatternTokeniser, Tokeniser, own_match

_NUMBERED_REFERENCE = re.compile(r"(?<!\\)(?:\\\\)*\\[1-9]")
_NUMBERED_CONDITION = re.compile(r"(?<!\\)(?:\\\\)*\(\?\([0-9]+\)")
_BY_NAME = "write a condition by name: (?P<q>...) and (?(q)...)"


class LarkFrontend(Frontend):
    own_parser: LarkParser
    fusing_remedy = "make the grammar %ignore a separator such as a space, or use --lexer dynamic_complete"

    def __init__(self, parser: LarkParser, indentation: Indentation | None) -> None:
        self.own_parser, self.indentation = parser, indentation
        self.competing = parser.lexer in ("basic", "contextual")

    def tokenisers(self, grammar: Grammar, letters: Letters) -> Sequence[Tokeniser]:
        parser = self.own_parser
        # Lark cannot read a text that the user gave a terminal against its pattern.
        if parser.algorithm == "lalr" and (parser.runs_user_code or not grammar.misfits()):
            labels = {name: terminal.label for name, terminal in grammar.terminals.items()}
            return [tokenisers.TableTokeniser(parser, letters, labels)]
        if parser.runs_user_code:
            return [tokenisers.ReplayingTokeniser(parser, letters)]
        return self.part_tokenisers(grammar, letters)

    def part_tokenisers(self, grammar: Grammar, letters: Letters) -> Sequence[Tokeniser]:
        parser = self.own_parser
        ends = shorter_matches if parser.lexer == "dynamic_complete" else own_match
        dynamic = self._indenting(
            PatternTokeniser(grammar.matched(), letters, grammar.ignored, ends, own_match), letters
        )
        terminals = self._terminals(grammar, grammar.library())
        scanner = Scanner(terminals, range(len(terminals.matchers)))
        basic = self._indenting(tokenisers.BasicTokeniser(scanner, letters), letters)
        # Of the dynamic lexer's readings, people mean that of the basic lexer: a keyword is not a name.
        return [basic] if parser.lexer == "basic" else [basic, dynamic]

    def lenient_tokenisers(self, grammar: Grammar, letters: Letters) -> Sequence[Tokeniser]:
        """Each lexer but `dynamic_complete` takes some terminal's own match."""
        whole = self.own_parser.stated and self.own_parser.lexer != "dynamic_complete"
        ends = own_match if whole else tokenisers.any_match
        return [self._indenting(PatternTokeniser(grammar.matched(), letters, grammar.ignored, ends), letters)]

    def lexer_model(self, grammar: Grammar, letters: Sequence[str], library: Library) -> LarkLexer:
        return LarkLexer(grammar, self.own_parser, letters, self._terminals(grammar, library))

    def why_unread(self, terminal: Terminal, library: Library) -> str | None:
        pattern = terminal.pattern
        if pattern is None:
            indents = terminal.name.strip("_") in ("INDENT", "DEDENT")
            return "only indentation can produce such a token; use --indent" if indents else None
        # These lexers make one regular expression of all the terminals.
        if self.competing and _NUMBERED_REFERENCE.search(pattern.regex) and library.matched(pattern).loose:
            return "Lark's lexer renumbers groups, so write a back-reference by name: (?P<q>...) and (?P=q)"
        if self._renumbers_condition(pattern, library):
            return f"Lark's lexer renumbers groups, so {_BY_NAME}"
        return None

    def doubts(self, grammar: Grammar) -> list[Doubt]:
        found = []
        if self.own_parser.runs_user_code and grammar.unit == "char":
            cause = (
                "the lexer runs your own code, which gramsample does not follow when sizes are in "
                "characters, so strings may not parse"
            )
            found.append(Doubt(cause, "use --unit token, or a parser without that code"))
        split = [each.rule for each in grammar.productions if each.head.startswith(f"__{each.rule}_part_")]
        if split and has_conflicts(grammar):
            cause = (
                f"rule {split[0]!r} has too many optional parts, so gramsample may resolve its conflicts "
                "differently from Lark"
            )
            found.append(
                Doubt(cause, "give those parts rules of their own, or pass your lark.Lark to gramsample.load")
            )
        library = grammar.library()
        for terminal in (
            grammar.terminals[name] for name in grammar.used_terminals() if name not in grammar.tokens
        ):
            if terminal.pattern and self._renumbers_condition(terminal.pattern, library):
                found.append(
                    Doubt(
                        f"Lark's lexer renumbers the group that a condition in {terminal.label} tests",
                        _BY_NAME,
                    )
                )
        return sorted(found)

    def _renumbers_condition(self, pattern: Pattern, library: Library) -> bool:
        return bool(
            self.competing and _NUMBERED_CONDITION.search(pattern.regex) and library.matched(pattern).loose
        )

    def _indenting(self, inner: Tokeniser, letters: Letters) -> Tokeniser:
        names = self.indentation
        return IndentingTokeniser(inner, names, letters) if names and names.newline in letters else inner

    def _terminals(self, grammar: Grammar, library: Library) -> Terminals:
        definitions = self.own_parser.terminals
        patterns = [_pattern(grammar, definition) for definition in definitions]
        return Terminals(definitions, patterns, grammar.ignored, library)


def _pattern(grammar: Grammar, definition: TerminalDef) -> Pattern:
    """A terminal that the start rule does not reach still competes in the lexer."""
    if definition.name in grammar.terminals and (known := grammar.terminals[definition.name].pattern):
        return known
    other = next((each.pattern for each in grammar.terminals.values() if each.pattern), Pattern(""))
    return replace(other, regex=definition.pattern.to_regexp(), literal=None, extent="first")
