"""Which terminal Lark's basic and contextual lexers find, when several patterns match.

A scanner tries its patterns in a fixed order and takes the first match. A regex's match is then renamed
if it equals one of the strings of the same priority.
"""

from collections.abc import Sequence
from functools import cache, cached_property, partial, reduce
from typing import Any, NamedTuple

from gramsample.automata import charset
from gramsample.automata.minimal import Automaton
from gramsample.automata.regular import Spend, difference, initials, intersection, substituted, union
from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.scanner import lexer_order
from gramsample.text.characters.atoms import Atoms, Readings
from gramsample.text.model import Grammar


class _Way(NamedTuple):
    """A way to a token in one of Lark's scanners."""

    matcher: str
    """The terminal whose pattern matches: the token's own, or a regex whose match is renamed to it."""
    earlier: tuple[str, ...]
    """Patterns that the scanner tries first."""
    keywords: tuple[str, ...]
    """Strings that the match would be renamed to instead."""


class Scanners:
    """`matches` holds each pattern's reading as if it had no rivals."""

    def __init__(
        self, grammar: Grammar, parser: LarkParser, matches: Readings, atoms: Atoms, spend: Spend
    ) -> None:
        self._grammar = grammar
        self._parser = parser
        self._matches = matches
        self._atoms = atoms
        self._spend = spend
        self._initials = {name: initials(automaton) for name, automaton in matches.items()}
        self._somewhere = cache(self._matching_somewhere)

    def readings(self, used: Sequence[str]) -> tuple[Readings, list[str]]:
        """The readings that hold in every scanner that can yield the terminal, and where scanners differ."""
        ways: dict[str, dict[tuple[_Way, ...], None]] = {name: {} for name in used}
        for scanner in _orders(self._parser):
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

    @cached_property
    def _keywords(self) -> dict[str, dict[str, bool]]:
        """For each regex, the strings that it matches whole, and whether the scanner then leaves them out."""
        terminals = self._parser.terminals
        strings = [terminal for terminal in terminals if terminal.pattern.type == "str"]
        keywords: dict[str, dict[str, bool]] = {str(terminal.name): {} for terminal in terminals}
        for terminal in terminals:
            pattern = self._grammar.terminals[terminal.name].pattern
            if terminal.pattern.type == "re" and pattern is not None:
                compiled = charset.engine(pattern.dialect).compile(pattern.regex, pattern.flags)
                for string in strings:
                    match = compiled.match(string.pattern.value)
                    if string.priority == terminal.priority and match and match[0] == string.pattern.value:
                        embedded = frozenset(string.pattern.flags) <= frozenset(terminal.pattern.flags)
                        keywords[terminal.name][str(string.name)] = embedded
        return keywords

    def _routes(self, scanner: Sequence[str]) -> dict[str, tuple[_Way, ...]]:
        known = [name for name in scanner if name in self._matches]
        renamed = {name: [other for other in known if other in self._keywords[name]] for name in known}
        embedded = {other for name in known for other in renamed[name] if self._keywords[name][other]}
        tried = [name for name in known if name not in embedded]
        routes: dict[str, tuple[_Way, ...]] = dict.fromkeys(known, ())
        for index, matcher in enumerate(tried):
            # Whether a match is ignored is settled before it is renamed.
            keywords = [] if matcher in self._grammar.ignored else renamed[matcher]
            for position, name in enumerate([*keywords, matcher]):
                earlier, before = (
                    tuple(other for other in others if self._initials[other] & self._initials[name])
                    for others in (tried[:index], keywords[:position])
                )
                if name == matcher or name not in self._grammar.ignored:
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


def _orders(parser: LarkParser) -> list[tuple[str, ...]]:
    """Each list of terminals that the lexer may try, in order."""
    if parser.lexer == "contextual":
        lexer: Any = parser.build().parser.lexer
        lexers = getattr(lexer, "lexer", lexer).lexers.values()  # A postlexer wraps it.
        return sorted({tuple(str(terminal.name) for terminal in each.terminals) for each in lexers})
    return [tuple(str(terminal.name) for terminal in sorted(parser.terminals, key=lexer_order))]
