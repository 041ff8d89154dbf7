"""The lexer of lexemes, for the stages that know no format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from gramsample.automata import charset
from gramsample.automata.dfa import bits
from gramsample.automata.patterns.texts import Library
from gramsample.formats.lexemes.contexts import Contexts
from gramsample.formats.lexemes.lexer import LexemeLexer
from gramsample.formats.lexemes.scanner import Lexemes, Running, Scanner
from gramsample.formats.network import Rules
from gramsample.grammar.cfg import Rule
from gramsample.grammar.lalr import is_lalr
from gramsample.limits import KEPT_GRAMMARS
from gramsample.text.model import Frontend, Grammar
from gramsample.text.readings.matches import Doubt
from gramsample.text.tokeniser import Letters, Step, Tokeniser


@dataclass(frozen=True, eq=False)
class LexemeFrontend(Frontend):
    lexemes: Lexemes
    rules: Rules
    start: str
    name: str

    fusing_remedy = (
        "make the first terminal stop before the second, or make the grammar ignore a separator such as a "
        "space"
    )

    def tokenisers(self, grammar: Grammar, letters: Letters) -> Sequence[Tokeniser]:
        return [_LexemeTokeniser(_scanner(self.lexemes), letters)]

    def lexer_model(self, grammar: Grammar, letters: Sequence[str], library: Library) -> LexemeLexer:
        return LexemeLexer(_scanner(self.lexemes), _contexts(self).all, letters, grammar.pool_patterns())

    def context_moves(self) -> Sequence[Mapping[str, int]]:
        return [context.moves for context in _contexts(self).all]

    def doubts(self, grammar: Grammar) -> list[Doubt]:
        scanner, contexts = _scanner(self.lexemes), _contexts(self)
        labels = {name: terminal.label for name, terminal in grammar.terminals.items()}
        # A word has a text among any rivals that stop at a space, if spaces are ignored.
        has_space = any(scanner.token(" ", 0, scanner.start([name]))[1] for name in self.lexemes.ignored)
        assumed, space = sorted(contexts.assumed), charset.of(" ")
        in_tokens = [pair for pair in assumed if not has_space or scanner.takes_from(*pair, space)]
        remedy = "make the two terminals begin with different characters" if in_tokens else "use --unit token"
        for own, rival in in_tokens or (assumed if grammar.unit == "char" else ()):
            cause = f"whether {labels[rival]} competes with {labels[own]} depends on the nesting"
            return [Doubt(f"{cause}; gramsample assumes that it does, so counts may be too low", remedy)]
        is_cut = grammar.unit == "char" and contexts.cuts_last_gap
        if is_cut and (contexts.has_ties or not _is_prefix_free(grammar.unpooled or grammar)):
            return [Doubt("ignored text is left out after some words, so counts may be too low", remedy)]
        return []


_scanner = lru_cache(KEPT_GRAMMARS)(Scanner)


@lru_cache(KEPT_GRAMMARS)
def _contexts(frontend: LexemeFrontend) -> Contexts:
    return Contexts(_scanner(frontend.lexemes), frontend.rules, frontend.start, frontend.name)


def _is_prefix_free(grammar: Grammar) -> bool:
    """True proves that no word begins another, since a word and then any tokens would be ambiguous."""
    cfg = grammar.cfg(grammar.used_terminals())
    top = len(cfg.names)
    rules = (Rule(top, (cfg.start,)), *(Rule(top, (top, letter)) for letter in range(len(cfg.letters))))
    return is_lalr(replace(cfg, names=(*cfg.names, ""), rules=cfg.rules + rules, start=top))


class _LexemeTokeniser(Tokeniser):
    def __init__(self, scanner: Scanner, letters: Letters) -> None:
        self._scanner, self._letters, self._names = scanner, letters, list(letters)
        self._start = cache(self._running)

    def _running(self, expected: int, is_first: bool) -> Running:
        lexemes = self._scanner.lexemes
        has_gap = (lexemes.skips_first or not is_first) and (expected or lexemes.backtracks)
        return self._scanner.start(
            [*(self._names[at] for at in bits(expected)), *(lexemes.ignored if has_gap else ())]
        )

    def steps(self, text: str, position: int, state: Any, expected: int) -> Iterator[Step]:
        end, names = self._scanner.token(text, position, self._start(expected, not position))
        for name in names:
            yield (
                Step((), end, state, name)
                if name in self._scanner.lexemes.ignored
                else Step((self._letters[name],), end, state)
            )
