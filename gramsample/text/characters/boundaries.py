"""Makes neighbouring tokens respect each other, by a product with an automaton.

A *boundary* between two tokens records the class of the character before it, what the lexer knows of the
parser's state, and the regular language that the rest of the text must be in for the tokens so far to end
where they do. After a name, that is "no letter next". Each symbol is copied for the pairs of boundaries
that it can lie between.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache, reduce
from operator import or_
from typing import Any, NamedTuple

from gramsample.automata.dfa import Automaton, bits, explore, minimise
from gramsample.automata.regular import initials
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.narrowing import Narrowing
from gramsample.grammar.product import Copy, restrict
from gramsample.limits import Spend
from gramsample.text.characters.skeleton import Skeleton
from gramsample.text.readings.lexing import ByClass, Lexing


class TaggedTerminal(NamedTuple):
    """A terminal of the skeleton."""

    readings: Sequence[ByClass]
    """For each tag of the parser's state before it."""
    tag: int | None
    """That of the state after it; None if the parser does not see it."""


_STEP, _EDGE = 10, 3
"""The relative costs of a step of the product and of an edge of an automaton, for the limit on work."""


def between_boundaries(
    tokens: Skeleton, lexemes: Mapping[int, TaggedTerminal], lexing: Lexing, spend: Spend, *, strict: bool
) -> Skeleton:
    """A grammar of the strings that are lexed as a word of `tokens`.

    With `strict`, of fewer strings: a token is never followed by a character that could, with those
    after it, change its reading. That takes far fewer boundaries.
    """
    acceptor = _BoundaryAcceptor(tokens, _Boundaries(lexemes, lexing, spend, strict))
    given = Cfg((), tuple(tokens.names), tuple(tokens.rules), tokens.start)
    cfg, copies = restrict(given, acceptor, lambda steps: spend(_STEP * steps), written_out=1)
    texts = {at: acceptor.texts[copy] for at, copy in enumerate(copies) if copy in acceptor.texts}
    return Skeleton(list(cfg.names), list(cfg.rules), texts, cfg.start)


class _Boundaries:
    """Numbers boundaries. In a mask of what may come next, `MARK` is the end of the text."""

    def __init__(
        self, lexemes: Mapping[int, TaggedTerminal], lexing: Lexing, spend: Spend, strict: bool
    ) -> None:
        self._lexemes, self._atoms, self._classes = lexemes, lexing.atoms, lexing.classes
        self._spend, self._strict = spend, strict
        self.end = self._atoms.mark
        self._looks_behind = self.end << 1
        """In a mask of what may come next: a terminal for which the previous character matters."""
        self._tagged = list(
            dict.fromkeys(each.readings for each in lexemes.values() if len({*each.readings}) > 1)
        )
        """The readings that depend on the tag. Each has one of the higher bits of such a mask."""
        self._variants = [[readings.index(each) for each in readings] for readings in self._tagged]
        self._known: list[tuple[int, int, Automaton]] = []
        self._numbers: dict[tuple[int, int, Automaton], int] = {}
        self.start = self._number(0, 0, self._atoms.any_text)
        self.narrowed = cache(self._narrowed)
        self._after = cache(self._from_state)
        self._ends = cache(self._by_end)
        self._alike: dict[Hashable, int] = {}

    def _number(self, previous: int, tag: int, rest: Automaton) -> int:
        number = self._numbers.setdefault((previous, tag, rest), len(self._known))
        if number == len(self._known):
            self._known.append((previous, tag, rest))
        return number

    def initials(self, symbol: int) -> int:
        """With `MARK` if its text may be empty."""
        if symbol not in self._lexemes:
            return 0
        variants = {*(readings := self._lexemes[symbol].readings)}
        mask = reduce(or_, (initials(reading) for each in variants for reading in each))
        mask |= self._looks_behind if any(len({*each}) > 1 for each in variants) else 0
        if self._lexemes[symbol].tag is None:  # It hands the tag on to whatever terminal comes next.
            return mask | ((1 << len(self._tagged)) - 1) * (self._looks_behind << 1)
        return mask | (self._looks_behind << 1 + self._tagged.index(readings) if len(variants) > 1 else 0)

    def may_end(self, boundary: int) -> bool:
        return self._known[boundary][2].accepting[0]

    def _narrowed(self, boundary: int, upcoming: int) -> int:
        """The first boundary met that is the same as this one before such characters."""
        self._alike.setdefault(self._outlook(self.start, upcoming), self.start)
        return self._alike.setdefault(self._outlook(boundary, upcoming), boundary)

    def _outlook(self, boundary: int, upcoming: int) -> Hashable:
        previous, tag, rest = self._known[boundary]
        self._spend(_STEP)
        moves = {
            self._after(rest, target): mask & upcoming for mask, target in rest.edges[0] if mask & upcoming
        }
        ends = rest.accepting[0] and bool(upcoming & self.end)
        variants = tuple(self._variants[at][tag] for at in bits(upcoming >> self._looks_behind.bit_length()))
        return upcoming, upcoming & self._looks_behind and previous, variants, ends, frozenset(moves.items())

    def _from_state(self, automaton: Automaton, state: int) -> Automaton:
        """Part of a minimal automaton is minimal, and numbered in this order it is canonical."""
        rest = explore(state, automaton.edges.__getitem__, automaton.accepting.__getitem__)
        self._spend(_EDGE * len(rest.edges))
        return rest

    def _demand(self, rest: Automaton) -> Automaton:
        if not self._strict or rest == self._atoms.any_text:
            return rest
        harmless = sum(mask for mask, to in rest.edges[0] if self._after(rest, to) == self._atoms.any_text)
        return self._atoms.beginning_with(harmless, rest.accepting[0])

    def texts(self, symbol: int, boundary: int, upcoming: int) -> Iterator[tuple[int, Automaton]]:
        """For each boundary that can come after a terminal, the texts that lead to it."""
        if symbol not in self._lexemes:
            return
        (previous, tag, rest), (readings, new_tag) = self._known[boundary], self._lexemes[symbol]
        edges, ends = self._ends(readings[tag][previous], rest, previous, bool(upcoming & self._looks_behind))
        tag = tag if new_tag is None else new_tag
        exits = [end and self.narrowed(self._number(end[0], tag, end[1]), upcoming) for end in ends]
        for after in dict.fromkeys(exits):
            if after is not None:
                self._spend(_EDGE * len(edges))
                yield after, minimise(Automaton(edges, tuple(each == after for each in exits)))

    def _by_end(
        self, reading: Automaton, rest: Automaton, previous: int, is_watched: bool
    ) -> tuple[Any, list[tuple[int, Automaton] | None]]:
        """The edges of a token's texts. Where it may end: the class of its last character, and its demand."""
        both = self._atoms.within(reading, rest, self._spend)
        classes = dict(enumerate(self._classes)) if is_watched else {previous: self._atoms.characters}
        demand_at = cache(lambda state: self._demand(self._from_state(both, state)))
        ends: list[tuple[int, Automaton] | None] = []

        def moves(pair: tuple[int, int]) -> Iterator[tuple[int, tuple[int, int]]]:
            state, last = pair
            ends.append(None)
            for mask, target in both.edges[state]:
                self._spend(_EDGE)
                if mask != self._atoms.mark:
                    yield from ((mask & some, (target, at)) for at, some in classes.items() if mask & some)
                elif (demand := demand_at(target)).edges:
                    ends[-1] = last, demand

        return explore((0, previous), moves, bool).edges if both.edges else (), ends


class _BoundaryAcceptor(Narrowing):
    def __init__(self, tokens: Skeleton, boundaries: _Boundaries) -> None:
        self._boundaries = boundaries
        begins = list(map(boundaries.initials, range(len(tokens.names))))
        super().__init__(tokens.rules, tokens.start, begins, boundaries.end, boundaries.start)
        self.texts: dict[Copy[int], Automaton] = {}

    def narrowed(self, state: int, upcoming: int) -> int:
        return self._boundaries.narrowed(state, upcoming)

    def exits(self, symbol: int, state: int) -> Iterator[int]:
        for after, texts in self._boundaries.texts(symbol, state, self.after[symbol]):
            self.texts[Copy(symbol, state, after)] = texts
            yield after

    def accepts(self, state: int) -> bool:
        return self._boundaries.may_end(state)
