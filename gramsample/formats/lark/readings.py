"""The readings of terminals under Lark's lexers.

A scanner tries its patterns in a fixed order and takes the first match. A regex's match is then renamed
if it equals one of the strings of the same priority. `dynamic_complete` has no rivals, and more matches.
"""

from collections.abc import Iterator
from typing import NamedTuple

from gramsample.automata.dfa import Automaton
from gramsample.automata.regular import Nfa, difference, initials, intersection, substituted, union
from gramsample.formats.lark.scanner import Matcher, Scanner
from gramsample.text.readings.matches import Matches


class _Way(NamedTuple):
    """A way to a token in one of Lark's scanners."""

    matcher: str
    """The terminal whose pattern matches: the token's own, or a regex whose match is renamed to it."""
    earlier: tuple[str, ...]
    """Patterns that the scanner tries first."""
    keywords: tuple[str, ...]
    """Strings that the match would be renamed to instead."""


def scanned(matches: Matches, scanner: Scanner, own: Matcher, ignored: bool) -> Automaton:
    """Whether a token is ignored is settled before it is renamed."""
    tried, ways = scanner.tried(scanner.near(own)), []
    for index, (matcher, literals) in enumerate(tried):
        if matcher.ignored == ignored and (own is matcher or own in literals):
            keywords = literals if own is matcher else literals[: literals.index(own)]
            earlier = tuple(other.name for other, _ in tried[:index])
            ways.append(_Way(matcher.name, earlier, tuple(other.name for other in keywords)))
    reading: Automaton = matches.once(_through, own.name, tuple(ways))
    return reading


def _through(matches: Matches, name: str, ways: tuple[_Way, ...]) -> Automaton:
    own, readings = matches.own(name), []
    for way in ways:
        reading = own if way.matcher == name else intersection(own, matches.own(way.matcher), matches.spend)
        rivals = [matches.once(_somewhere, other) for other in way.earlier]
        for rival in [*rivals, *map(matches.rival, way.keywords)]:
            if initials(rival) & initials(reading):
                if (key := (reading, rival)) not in matches.shared:
                    matches.shared[key] = difference(reading, rival, matches.spend)
                reading = matches.shared[key]
        readings.append(reading)
    return union(readings, matches.spend)


def _somewhere(matches: Matches, name: str) -> Automaton:
    """The texts at which a pattern matches, wherever the mark is."""
    empty, atoms, rival = Automaton(((),), (True,)), matches.atoms, matches.rival(name)
    if rival not in matches.shared:
        unmarked = substituted(rival, {atoms.mark.bit_length() - 1: empty}, matches.spend)
        matches.shared[rival] = atoms.ignoring_mark(unmarked)
    found: Automaton = matches.shared[rival]
    return found


def with_shorter(matches: Matches, name: str) -> Automaton:
    """After a match, `dynamic_complete` also matches each proper prefix of it, as if nothing stood around."""
    whole, within, mark = matches.own(name), matches.at_start[name], matches.atoms.mark
    if not whole.edges or not within.edges:
        return whole
    nfa = Nfa(matches.spend)
    nfa.insert(0, whole, 1)
    # After the prefix, only the whole match goes on. It takes a character more, and its mark is not shown.
    rest = nfa.states(len(whole.edges))
    for state, row in enumerate(whole.edges):
        nfa.edges[rest + state] = [(mask, rest + to) for mask, to in row if mask != mark]
        nfa.jumps[rest + state] = [rest + to for mask, to in row if mask == mark] + [1] * whole.accepting[
            state
        ]

    def moves(inner: int, outer: int) -> Iterator[tuple[int, tuple[int, int]]]:
        for mask, to in within.edges[inner]:
            if mask == mark:
                yield mask, (to, outer)
            yield from (
                (both, (to, then)) for other, then in whole.edges[outer] if (both := mask & other & ~mark)
            )

    pairs, numbers = [(0, 0)], {(0, 0): nfa.states()}
    nfa.jumps[0].append(numbers[0, 0])
    for inner, outer in pairs:
        edges = nfa.edges[numbers[inner, outer]]
        for mask, pair in moves(inner, outer):
            if pair not in numbers:
                numbers[pair] = nfa.states()
                pairs.append(pair)
            edges.append((mask, numbers[pair]))
        if within.accepting[inner]:
            edges += [(mask, rest + to) for mask, to in whole.edges[outer] if mask != mark]
    return nfa.minimal()
