"""Where a grammar's own lexer finds each terminal, as regular languages.

A terminal's *reading* holds the words `u MARK v` such that, at the text `u v`, the lexer can yield
that terminal with the text `u`. It depends on the character before `u`, if a pattern looks behind.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import Any, NamedTuple

from gramsample.errors import LimitError, SourceError, warn
from gramsample.grammar.minimal import Automaton, refine
from gramsample.grammar.model import Grammar, LarkFrontend, Pattern
from gramsample.grammar.regular import Nfa, Spend, difference, initials, intersection, substituted, union
from gramsample.readers.rules import listed
from gramsample.text import charset
from gramsample.text.automaton import compile_pattern, in_context
from gramsample.text.characters_atoms import Atoms
from gramsample.text.dfa import CharSet, Dfa

Readings = dict[str, Automaton]
_NO_WORDS = Automaton((), ())


class Patterns:
    """The automata of a grammar's terminals, before they compete."""

    def __init__(self, grammar: Grammar, used: Sequence[str]) -> None:
        self.matches: dict[str, list[tuple[CharSet, Dfa]]] = {}
        self.alone: dict[str, Dfa] = {}
        self.fixed = {name: fixed_text(grammar, name) for name in used if name in grammar.tokens}
        frontend = grammar.frontend
        lexer = frontend.lexer if isinstance(frontend, LarkFrontend) else None
        competing = frontend is not None and lexer not in ("dynamic", "dynamic_complete")
        first_only = not grammar.ignored and all(len(rule.body) <= 1 for rule in grammar.productions)
        for name in grammar.terminals if competing else used:
            pattern, label = grammar.terminals[name].pattern, grammar.terminals[name].label
            # A terminal that is not spelled from its pattern need not have an automaton.
            optional = name not in used or name in self.fixed
            with suppress(*((SourceError, LimitError) if optional else ())):
                if pattern is not None:
                    arguments = pattern, grammar.alphabet, grammar.limits, f"{label} of {grammar.name}"
                    self.matches[name] = in_context(*arguments, first_only=first_only)
                    if lexer in (None, "dynamic_complete"):
                        self.alone[name] = compile_pattern(*arguments)

    def dfas(self) -> list[Dfa]:
        variants = [dfa for variants in self.matches.values() for _, dfa in variants]
        return [*variants, *self.alone.values(), *self.fixed.values()]

    def contexts(self) -> list[CharSet]:
        return [previous for variants in self.matches.values() for previous, _ in variants]


def fixed_text(grammar: Grammar, name: str) -> Dfa:
    return compile_pattern(Pattern("", literal=grammar.tokens[name]), grammar.alphabet, grammar.limits, name)


def readings(
    grammar: Grammar, used: Sequence[str], patterns: Patterns, atoms: Atoms, spend: Spend
) -> dict[int, Readings]:
    """The readings of the used terminals after each set of characters, with `MARK` for the text's start."""
    found: dict[int, Readings] = {}
    doubts: dict[str, None] = {}
    alone = {name: atoms.automaton(dfa) for name, dfa in patterns.alone.items()}
    previous_sets = [atoms.masks[previous] for previous in dict.fromkeys(patterns.contexts())]
    for context in refine(atoms.characters | atoms.mark, previous_sets):
        matches = {
            name: atoms.automaton(dfa)
            for name, variants in patterns.matches.items()
            for previous, dfa in variants
            if atoms.masks[previous] & context
        }
        if isinstance(grammar.frontend, LarkFrontend):
            lexed = _LarkLexer(grammar, grammar.frontend, matches, atoms, spend).readings(used, alone, doubts)
        else:
            lexed = _longest_matches(grammar, used, alone, atoms, spend) if grammar.frontend else matches
        found[context] = {name: lexed.get(name, _NO_WORDS) for name in used}
        for name, dfa in patterns.fixed.items():
            text = atoms.marked(atoms.automaton(dfa))
            # A text that is not one of the pattern's is taken as it is.
            own = name in matches and intersection(matches[name], text, spend).edges
            found[context][name] = intersection(found[context][name], text, spend) if own else text
    if doubts:
        labels = listed([grammar.terminals[name].label for name in doubts], 4)
        warn(
            f"{grammar.name}: the lexer's reading of {labels} depends on the parser's state, which char unit "
            "does not follow, so some strings may not parse; use --check, or --unit token"
        )
    return found


class _Route(NamedTuple):
    """A way to a token in one of Lark's scanners."""

    matcher: str
    """The terminal whose pattern matches: the token's own, or a regex whose match is renamed to it."""
    earlier: tuple[str, ...]
    """Patterns that the scanner tries first."""
    keywords: tuple[str, ...]
    """Strings that the match would be renamed to instead."""


class _LarkLexer:
    def __init__(
        self, grammar: Grammar, frontend: LarkFrontend, matches: Readings, atoms: Atoms, spend: Spend
    ) -> None:
        self._grammar = grammar
        self._frontend = frontend
        self._matches = matches
        self._atoms = atoms
        self._spend = spend
        self._initials = {name: initials(automaton) for name, automaton in matches.items()}
        self._somewhere = cache(self._matching_somewhere)

    def readings(self, used: Sequence[str], alone: Readings, doubts: dict[str, None]) -> Readings:
        if self._frontend.lexer == "dynamic":
            return self._matches
        if self._frontend.lexer == "dynamic_complete":
            return self._matches | {
                name: union([self._matches[name], self._atoms.marked(texts)], self._spend)
                for name, texts in alone.items()
                if name not in self._grammar.ignored
            }
        ways: dict[str, dict[tuple[_Route, ...], None]] = {name: {} for name in used}
        for scanner in _scanners(self._frontend):
            for name, routes in self._routes(scanner).items():
                ways.get(name, {})[routes] = None
        lexed = {}
        follow = cache(self._follow)
        for name, variants in ways.items():
            found = {
                union([follow(name, route) for route in routes], self._spend): None for routes in variants
            }
            lexed[name] = union(list(found), self._spend)
            if len(found) > 1:
                doubts[name] = None
        return lexed

    @cached_property
    def _keywords(self) -> dict[str, dict[str, bool]]:
        """For each regex, the strings that it matches whole, and whether the scanner then leaves them out."""
        terminals = self._frontend.lark_terminals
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

    def _routes(self, scanner: Sequence[str]) -> dict[str, tuple[_Route, ...]]:
        known = [name for name in scanner if name in self._matches]
        renamed = {name: [other for other in known if other in self._keywords[name]] for name in known}
        embedded = {other for name in known for other in renamed[name] if self._keywords[name][other]}
        tried = [name for name in known if name not in embedded]
        routes: dict[str, tuple[_Route, ...]] = dict.fromkeys(known, ())
        for index, matcher in enumerate(tried):
            # Whether a match is ignored is settled before it is renamed.
            keywords = [] if matcher in self._grammar.ignored else renamed[matcher]
            for position, name in enumerate([*keywords, matcher]):
                earlier, before = (
                    tuple(other for other in others if self._initials[other] & self._initials[name])
                    for others in (tried[:index], keywords[:position])
                )
                if name == matcher or name not in self._grammar.ignored:
                    routes[name] += (_Route(matcher, earlier, before),)
        return routes

    def _follow(self, name: str, route: _Route) -> Automaton:
        reading = intersection(self._matches[name], self._matches[route.matcher], self._spend)
        for rival in [*map(self._somewhere, route.earlier), *map(self._matches.__getitem__, route.keywords)]:
            reading = difference(reading, rival, self._spend)
        return reading

    def _matching_somewhere(self, name: str) -> Automaton:
        """The texts at which a pattern matches, wherever the mark is."""
        empty = Automaton(((),), (True,))
        unmarked = substituted(self._matches[name], {self._atoms.mark.bit_length() - 1: empty}, self._spend)
        return self._atoms.ignoring_mark(unmarked)


def _scanners(frontend: LarkFrontend) -> list[tuple[str, ...]]:
    """Each list of terminals that the lexer may try, in order."""
    if frontend.lexer == "contextual":
        lexer: Any = frontend.build().parser.lexer
        lexers = getattr(lexer, "lexer", lexer).lexers.values()  # A postlexer wraps it.
        return sorted({tuple(str(terminal.name) for terminal in each.terminals) for each in lexers})
    order = sorted(
        frontend.lark_terminals,
        key=lambda each: (-each.priority, -each.pattern.max_width, -len(each.pattern.value), each.name),
    )
    return [tuple(str(terminal.name) for terminal in order)]


def _longest_matches(
    grammar: Grammar, used: Sequence[str], texts: Mapping[str, Automaton], atoms: Atoms, spend: Spend
) -> Readings:
    """ANTLR's rule: the longest match wins, and among equals the earliest."""
    rivals = list(_antlr_rivals(grammar, texts))
    longer = {name: _overrunning(automaton, atoms, spend) for name, automaton in texts.items()}
    lexed = {}
    for name in used:
        if name in texts:
            reading = difference(atoms.marked(texts[name]), longer[name], spend)
            for index, rival in enumerate(rivals):
                if rival != name and initials(texts[rival]) & initials(texts[name]):
                    reading = difference(reading, longer[rival], spend)
                    if name in rivals[index:]:
                        reading = difference(reading, atoms.marked(texts[rival]), spend)
            lexed[name] = reading
    return lexed


def _antlr_rivals(grammar: Grammar, texts: Mapping[str, Automaton]) -> Iterator[str]:
    """The terminals that always compete, in the order of their rules."""
    from gramsample.text.antlr_lexer import AntlrFrontend

    assert isinstance(grammar.frontend, AntlrFrontend)
    first, *others = grammar.frontend.modes.values()
    if others:
        warn(
            f"{grammar.name}: char unit does not follow the lexer's modes, so some strings may not parse; "
            "use --unit token"
        )
        return
    guarded = {name for entry in first if entry.guarded for name in entry.types}
    names = dict.fromkeys(name for entry in first for name in sorted(entry.types))
    yield from (name for name in names if name in texts and name not in guarded)


def _overrunning(automaton: Automaton, atoms: Atoms, spend: Spend) -> Automaton:
    """The words `u MARK v` such that the automaton accepts `u` with a non-empty prefix of `v`."""
    nfa = Nfa(spend)
    count = len(automaton.edges)
    before, at_mark, after = (nfa.states(count) for _ in range(3))
    for state, row in enumerate(automaton.edges):
        nfa.edges[before + state] = [
            *((mask, before + to) for mask, to in row),
            (atoms.mark, at_mark + state),
        ]
        nfa.edges[at_mark + state] = [
            (mask, 1 if automaton.accepting[to] else after + to) for mask, to in row
        ]
        nfa.edges[after + state] = nfa.edges[at_mark + state]
    nfa.jumps[0] += [before] * (count > 0)
    nfa.edges[1].append((atoms.characters, 1))
    return nfa.minimal()
