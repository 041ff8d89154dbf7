"""The texts of tokens that no regular expression can be copied from: found by running the lexer on all input.

That covers non-greedy loops, whose meaning lies in the lexer's order of preference, and tokens that
`more` joins from several matches. The result is exact, but for recursion and pushed modes past a depth.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.regexes import EMPTY, Composer, Edge, Regex, one_of
from gramsample.formats.antlr.kinds import TokenKind, TokenKinds
from gramsample.formats.antlr.machine import END, Action, Machine, State
from gramsample.formats.antlr.modes import Effect
from gramsample.graphs import reachable

_STEP = 5  # The work of finding an edge, where joining two labels takes 1.

Place = TypeVar("Place", bound=Hashable)
Key = TypeVar("Key", bound=Hashable)


class RuleTexts(NamedTuple):
    anywhere: dict[Action, Regex]
    at_end: dict[Action, Regex]
    """By way of `EOF`."""


class _Link(NamedTuple):
    """A place in a chain of matches."""

    state: State
    outgrown: tuple[State, ...]
    """The earlier matches, run on. If one of them completes a rule, it was not the longest."""
    hidden: bool
    effect: Effect
    joined: bool


class Unfolder:
    def __init__(self, machine: Machine, composer: Composer, depth: int) -> None:
        """`depth` is how often a rule may stand inside itself, and how many modes a token may push or pop."""
        self._machine = machine
        self._composer = composer
        self._depth = depth
        self.cut = False

    def rule(self, start: State) -> RuleTexts:
        """What a rule matches from a start at which nothing competes with it."""

        def moves(state: State) -> Iterator[tuple[Regex | None, State]]:
            return ((one_of(chars), after[0]) for after, chars in self._steps([state]).items())

        def texts(states: Iterable[State]) -> dict[Action, Regex]:
            return self._texts(edges, [[state.action] if state.action else [] for state in states])

        states, edges = self._explore(start, moves)
        return RuleTexts(texts(states), texts(self._machine.step(state, END) for state in states))

    def chains(
        self, mode: str, starts: Mapping[str, State], openers: set[int], kinds: TokenKinds
    ) -> dict[TokenKind, Regex]:
        """The tokens that begin in a mode with a match of `more`. `openers` are the rules that have one."""

        def moves(link: _Link) -> Iterator[tuple[Regex | None, _Link]]:
            for (state, *outgrown), chars in self._steps([link.state, *link.outgrown]).items():
                wanted = link.joined or not openers.isdisjoint(state.rules)
                if wanted and not any(other.action for other in outgrown):
                    yield one_of(chars), link._replace(state=state, outgrown=self._running(outgrown))
            if (action := link.state.action) and action.command == "more":
                running = self._running([*link.outgrown, link.state])
                for _, hidden, effect in kinds.of(action, link.effect, link.hidden):
                    if effect.depth > self._depth + 1:
                        self.cut = True
                    else:
                        yield EMPTY, _Link(starts[effect.leaves[0]], running, hidden, effect, True)

        def ends(link: _Link) -> list[TokenKind]:
            action = link.state.action
            if action is None or action.command == "more" or not link.joined:
                return []
            return kinds.of(action, link.effect, link.hidden)

        links, edges = self._explore(_Link(starts[mode], (), False, Effect.staying(mode), False), moves)
        return self._texts(edges, [ends(link) for link in links])

    def opening(self, entry: int) -> Regex | None:
        """The first two characters of a rule's texts, or the first if that can be all."""
        options = []
        for (state,), first in self._steps([self._machine.start([entry])]).items():
            may_end = state.action or self._machine.step(state, END).action
            second = EMPTY if may_end else one_of(charset.union(*self._machine.sets_of(state)))
            options.append(self._composer.sequence([one_of(first), second]))
        return self._composer.choice(options)

    def is_preempted(self, entry: int, rivals: State) -> bool:
        """Whether every text of a rule begins with a text, not empty, that one of the rivals matches."""

        def moves(pair: tuple[State, ...]) -> Iterator[tuple[Regex | None, tuple[State, ...]]]:
            steps = self._steps(pair) if pair[1].threads else {}
            return ((EMPTY, after) for after in steps if not after[1].action)

        first: tuple[State, ...] = self._machine.start([entry]), rivals
        pairs, _ = self._explore(first, moves)
        ends = (
            own.action or self._machine.step(own, END).action or not other.threads for own, other in pairs
        )
        return not (self.cut or any(ends))

    def _running(self, states: Sequence[State]) -> tuple[State, ...]:
        return tuple(state for state in dict.fromkeys(states) if self._machine.sets_of(state))

    def _steps(self, states: Sequence[State]) -> dict[tuple[State, ...], CharSet]:
        """Where the states go together on each character that the first of them takes."""
        sets = list(dict.fromkeys(chars for state in states for chars in self._machine.sets_of(state)))
        grouped = defaultdict(list)
        for atom in charset.partition(sets)[0]:
            after = tuple(self._machine.step(state, atom[0][0]) for state in states)
            if after[0].depth > self._depth:
                self.cut = True
            elif after[0].threads:
                grouped[after].append(atom)
        return {after: charset.union(*atoms) for after, atoms in grouped.items()}

    def _explore(
        self, start: Place, moves: Callable[[Place], Iterator[tuple[Regex | None, Place]]]
    ) -> tuple[list[Place], list[Edge]]:
        places, numbers = [start], {start: 0}
        edges: list[Edge] = []
        for number, place in enumerate(places):
            before = len(edges)
            for label, target in moves(place):
                if target not in numbers:
                    numbers[target] = len(places)
                    places.append(target)
                edges.append((number, label, numbers[target]))
            self._composer.spend(_STEP * (len(edges) - before + 1))
        return places, edges

    def _texts(self, edges: list[Edge], ends: list[list[Key]]) -> dict[Key, Regex]:
        """The texts that lead to each key, given the keys at each node."""
        finals, entering = defaultdict(list), defaultdict(list)
        for node, keys in enumerate(ends):
            for key in keys:
                finals[key].append(node)
        for edge in edges:
            entering[edge[2]].append(edge)
        texts = {}
        for key, nodes in finals.items():
            useful = reachable(lambda node: [source for source, _, _ in entering[node]], nodes)
            kept = [edge for node in useful for edge in entering[node]]
            if regex := self._composer.paths(kept, nodes):
                texts[key] = regex
        return texts
