"""Lark's lexers, for the stages that know no format."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lark.lexer import TerminalDef

from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library
from gramsample.automata.regular import union
from gramsample.formats.lark import tokenisers
from gramsample.formats.lark.lexer import LarkLexer
from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.readings import Scanners
from gramsample.formats.lark.scanner import Scanner, Terminals
from gramsample.formats.lark.tokenisers import IndentingTokeniser
from gramsample.text.characters.atoms import Matches, Readings
from gramsample.text.model import Frontend, Grammar, Indentation, Terminal
from gramsample.text.tokeniser import Letters, PatternTokeniser, Tokeniser, own_match

_NUMBERED_REFERENCE = re.compile(r"(?<!\\)(?:\\\\)*\\[1-9]")


class LarkFrontend(Frontend):
    own_parser: LarkParser
    fusing_remedy = "ignore a separator, or use --lexer dynamic_complete"

    def __init__(self, parser: LarkParser, indentation: Indentation | None) -> None:
        self.own_parser, self.indentation = parser, indentation
        self.competing = parser.lexer in ("basic", "contextual")
        self.matches_alone = parser.lexer == "dynamic_complete"

    def tokenisers(self, grammar: Grammar, letters: Letters) -> Sequence[Tokeniser]:
        parser = self.own_parser
        if parser.runs_user_code:
            return [tokenisers.ReplayingTokeniser(parser, letters)]
        ends = tokenisers.shorter_matches if parser.lexer == "dynamic_complete" else own_match
        dynamic = self._indenting(
            PatternTokeniser(grammar.matched(), letters, grammar.ignored, ends, own_match), letters
        )
        if parser.lexer == "contextual":
            return [tokenisers.ContextualTokeniser(dynamic, parser, list(letters))]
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
            return "declared without text; use --indent" if indents else None
        # These lexers make one regular expression of all the terminals.
        if self.competing and _NUMBERED_REFERENCE.search(pattern.regex) and library.matched(pattern).loose:
            return "Lark's lexer renumbers groups, so write a back-reference by name: (?P<q>...) and (?P=q)"
        return None

    def readings(self, grammar: Grammar, used: Sequence[str], matches: Matches) -> tuple[Readings, list[str]]:
        in_context, alone, atoms, spend = matches
        if self.competing:
            terminals = self._terminals(grammar, grammar.library())
            return Scanners(terminals, matches).readings(self.own_parser, used)
        # `dynamic_complete` also tries each shorter text, as if nothing stood around it.
        shorter = [name for name in alone if name not in grammar.ignored]
        both = {name: union([in_context[name], atoms.marked(alone[name])], spend) for name in shorter}
        return in_context | both, []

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
