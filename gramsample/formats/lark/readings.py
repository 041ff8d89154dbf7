"""Which terminal Lark's basic and contextual lexers find, when several patterns match.

A scanner tries its patterns in a fixed order and takes the first match. A regex's match is then renamed
if it equals one of the strings of the same priority.
"""

from collections.abc import Sequence
from functools import cache, partial, reduce
from typing import Any, NamedTuple

from gramsample.automata.dfa import Automaton
from gramsample.automata.regular import difference, initials, intersection, substituted, union
from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.scanner import Scanner, Terminals
from gramsample.text.characters.atoms import Matches, Readings


class _Way(NamedTuple):
    """A way to a token in one of Lark's scanners."""

    matcher: str
    """The terminal whose pattern matches: the token's own, or a regex whose match is renamed to it."""
    earlier: tuple[str, ...]
    """Patterns that the scanner tries first."""
    keywords: tuple[str, ...]
    """Strings that the match would be renamed to instead."""


class Scanners:
    def __init__(self, terminals: Terminals, matches: Matches) -> None:
        self._terminals = terminals
        self._matches, _, self._atoms, self._spend = matches
        self._initials = {name: initials(automaton) for name, automaton in self._matches.items()}
        self._somewhere = cache(self._matching_somewhere)

    def readings(self, parser: LarkParser, used: Sequence[str]) -> tuple[Readings, list[str]]:
        """The readings that hold in every scanner that can yield the terminal, and where scanners differ."""
        ways: dict[str, dict[tuple[_Way, ...], None]] = {name: {} for name in used}
        for scanner in _contexts(parser):
            for name, routes in self._routes(scanner).items():
                ways.get(name, {})[routes] = None
        lexed, unsettled = {}, []
        follow = cache(self._follow)
        for name, variants in ways.items():
            found = dict.fromkeys(
                union([follow(name, way) for way in routes], self._spend) for routes in variants
            )
            if possible := [reading for reading in found if reading.edges]:
                common = reduce(partial(intersection, spend=self._spend), possible)
                lexed[name] = common if common.edges else possible[0]
            if len(found) > 1:
                unsettled.append(name)
        return lexed, unsettled

    def _routes(self, context: Sequence[str]) -> dict[str, tuple[_Way, ...]]:
        known = sorted(self._terminals.numbers[name] for name in context if name in self._matches)
        scanner = Scanner(self._terminals, set(known)).tried(known)
        tried = [matcher.name for matcher, _ in scanner]
        ignored = {matcher.name for matcher in self._terminals.matchers if matcher.ignored}
        routes: dict[str, tuple[_Way, ...]] = {self._terminals.matchers[number].name: () for number in known}
        for index, matcher in enumerate(tried):
            keywords = [literal.name for literal in scanner[index][1]]
            for position, name in enumerate([*keywords, matcher]):
                earlier, before = (
                    tuple(other for other in others if self._initials[other] & self._initials[name])
                    for others in (tried[:index], keywords[:position])
                )
                if name == matcher or name not in ignored:
                    routes[name] += (_Way(matcher, earlier, before),)
        return routes

    def _follow(self, name: str, route: _Way) -> Automaton:
        reading = intersection(self._matches[name], self._matches[route.matcher], self._spend)
        for rival in [*map(self._somewhere, route.earlier), *map(self._matches.__getitem__, route.keywords)]:
            reading = difference(reading, rival, self._spend)
        return reading

    def _matching_somewhere(self, name: str) -> Automaton:
        """The texts at which a pattern matches, wherever the mark is."""
        empty = Automaton(((),), (True,))
        unmarked = substituted(self._matches[name], {self._atoms.mark.bit_length() - 1: empty}, self._spend)
        return self._atoms.ignoring_mark(unmarked)


def _contexts(parser: LarkParser) -> list[tuple[str, ...]]:
    """Each set of terminals that the lexer may try."""
    if parser.lexer == "contextual":
        lexer: Any = parser.build().parser.lexer
        lexers = getattr(lexer, "lexer", lexer).lexers.values()  # A postlexer wraps it.
        return sorted({tuple(str(terminal.name) for terminal in each.terminals) for each in lexers})
    return [tuple(str(terminal.name) for terminal in parser.terminals)]
