"""A lexer that runs the automata of some lexemes side by side.

A token ends as soon as a lazy lexeme matches, or else when no automaton can go on. It is then each of the
lexemes that match, unless an ignored one does. With `backtracks`, that is the longest match. Without, the
lexer fails if nothing matches at that place, as llguidance's does. That one reads UTF-8, so it also fails at
a character whose first byte lets it go on.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from operator import or_

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, explore, minimise, refine
from gramsample.automata.patterns.automaton import compile_pattern
from gramsample.automata.patterns.syntax import Pattern
from gramsample.graphs import reachable
from gramsample.limits import Limits
from gramsample.text.readings.matches import Matches

_KEPT_STEPS = 100_000  # A few megabytes, and more than the ASCII steps of a large lexer.
# The codes with one first byte in UTF-8: up to each code, blocks of so many.
_BLOCKS = ((0x7F, 1), (0x7FF, 1 << 6), (0xFFFF, 1 << 12), (0x10FFFF, 1 << 18))

Running = tuple[tuple[str, int], ...]
"""The lexemes that can still match, each with the state of its automaton."""


@dataclass(frozen=True, eq=False)
class Lexemes:
    patterns: Mapping[str, Pattern]
    """No lexeme has the empty text, even if its pattern does."""
    ignored: tuple[str, ...]
    lazy: frozenset[str]
    backtracks: bool
    """If not, ignored text also cannot follow a word after which the parser expects nothing."""
    skips_first: bool
    """Whether ignored text may come before the first token."""
    limits: Limits


class Scanner:
    def __init__(self, lexemes: Lexemes) -> None:
        self.lexemes = lexemes
        self.dfas = {
            name: compile_pattern(pattern, charset.UNICODE, lexemes.limits, name)
            for name, pattern in lexemes.patterns.items()
        }
        self.first = {name: dfa.first_chars() for name, dfa in self.dfas.items()}
        self.onward, self.pairs = cache(self._onward), cache(self._pairs)
        self._step = lru_cache(_KEPT_STEPS)(self._stepped)

    def start(self, names: Iterable[str]) -> Running:
        return tuple((name, 0) for name in sorted(set(names)) if self.first.get(name))

    def token(self, text: str, begin: int, running: Running) -> tuple[int, tuple[str, ...]]:
        """Its end and its lexemes; none if the lexer fails."""
        end = begin
        found: tuple[str, ...] = ()
        for position in range(begin, len(text)):
            after, matching, is_over = self._step(running, text[position])
            if not after:
                return (end, found) if is_over or self.lexemes.backtracks else (begin, ())
            if matching or not self.lexemes.backtracks:
                end, found = position + 1, matching
            if is_over:
                break
            running = after
        return end, found

    def is_settled(self, text: str, begin: int, running: Running) -> bool:
        """Whether `token` stops before the end of the text."""
        for char in text[begin:]:
            running, _, is_over = self._step(running, char)
            if is_over or not running:
                return True
        return False

    def _stepped(self, running: Running, char: str) -> tuple[Running, tuple[str, ...], bool]:
        """What runs on, what matches, and whether the token has ended."""
        edges = ((name, self.dfas[name].edge(state, char)) for name, state in running)
        after = tuple((name, edge[1]) for name, edge in edges if edge)
        if not after:
            return (), (), not any(charset.contains(self.onward(*each), ord(char)) for each in running)
        matching = self.matching(after)
        return after, matching, not self.lexemes.lazy.isdisjoint(matching)

    def matching(self, running: Running) -> tuple[str, ...]:
        names = [name for name, state in running if self.dfas[name].accepting[state]]
        names = [name for name in names if name in self.lexemes.lazy] or names
        return tuple([name for name in names if name in self.lexemes.ignored] or names)

    def _onward(self, name: str, state: int) -> CharSet:
        """The characters at which the lexer does not stop."""
        chars = charset.union(*(chars for chars, _ in self.dfas[name].edges[state]))
        return chars if self.lexemes.backtracks else _with_same_first_byte(chars)

    def _pairs(self, own: str, rival: str) -> Collection[tuple[int, int]]:
        """The states in which two automata are after a text that is not empty."""

        def successors(pair: tuple[int, int]) -> Iterator[tuple[int, int]]:
            for chars, state in self.dfas[own].edges[pair[0]]:
                edges = self.dfas[rival].edges[pair[1]]
                yield from ((state, other) for others, other in edges if charset.intersection(chars, others))

        meets = charset.intersection(self.first[own], self.first[rival])
        return reachable(successors, successors((0, 0))) if meets else ()

    def ties(self, own: str, rival: str) -> bool:
        first, second = self.dfas[own].accepting, self.dfas[rival].accepting
        return any(first[state] and second[other] for state, other in self.pairs(own, rival))

    def takes_from(self, own: str, rival: str, following: CharSet) -> bool:
        """Whether a rival may keep a text from being read as its own lexeme, before these characters."""
        lazy, ignored = self.lexemes.lazy, self.lexemes.ignored
        for state, other in self.pairs(own, rival):
            matches = self.dfas[rival].accepting[other]
            if matches and rival in lazy:
                return True
            if own in lazy or not self.dfas[own].accepting[state]:
                continue
            if (matches and rival in ignored) or charset.intersection(self.onward(rival, other), following):
                return True
        return False

    def character_sets(self) -> Iterator[CharSet]:
        for name, dfa in self.dfas.items():
            for state, row in enumerate(dfa.edges):
                yield from (self.onward(name, state), *(chars for chars, _ in row))


def reading(matches: Matches, scanner: Scanner, own: str, running: Running, may_end: bool) -> Automaton:
    """The same as `Scanner.token`. Without `may_end`, some text must follow the token.

    A state's phase is the `first` character of the token, `inside` it, just `after` it, or `later`.
    """
    masks, characters, lexemes = matches.atoms.masks, matches.atoms.characters, scanner.lexemes

    def steps(running: Running, whole: int) -> Iterator[tuple[int, Running]]:
        edges = [
            (masks[chars], name, to) for name, at in running for chars, to in scanner.dfas[name].edges[at]
        ]
        matches.spend(len(edges))
        for part in refine(whole, (mask for mask, _, _ in edges)):
            yield part, tuple((name, to) for mask, name, to in edges if mask & part)

    def moves(state: tuple[str, Running]) -> Iterator[tuple[int, tuple[str, Running]]]:
        phase, running = state
        if phase in ("after", "later"):
            if lexemes.backtracks:
                onward = (
                    (part, after) for part, after in steps(running, characters) if not scanner.matching(after)
                )
                yield from ((part, ("later", after)) for part, after in onward)
            elif free := characters & ~reduce(or_, (masks[scanner.onward(*each)] for each in running), 0):
                yield free, ("later", ())
            return
        matching = scanner.matching(running) if phase == "inside" else ()
        is_over = not lexemes.lazy.isdisjoint(matching)
        if own in matching:
            yield matches.atoms.mark, ("after", () if is_over else running)
        if not is_over:
            whole = sum(masks[chars] for chars, _ in scanner.dfas[own].edges[dict(running)[own]])
            yield from ((part, ("inside", after)) for part, after in steps(running, whole))

    ends = ("after", "later") if may_end else ("later",)
    return minimise(explore(("first", running), moves, lambda state: state[0] in ends))


def _with_same_first_byte(chars: CharSet) -> CharSet:
    ranges, first = [], 0
    for last, size in _BLOCKS:
        for low, high in charset.intersection(chars, ((first, last),)):
            ranges.append((max(first, low - low % size), min(last, high - high % size + size - 1)))
        first = last + 1
    return charset.normalise(ranges)
