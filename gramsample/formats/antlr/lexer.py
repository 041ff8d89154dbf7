"""ANTLR's lexer as the speller sees it: modes, `skip`, channels, `more` and `type` above single matches.

Predicates are never run. A slot first takes them all to hold. Its fallback takes those of other tokens
to fail, so that a rule like `A: {inTemplate()}? '}';` does not hide a later `B: '}';` for ever.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.regular import union
from gramsample.formats.antlr.machine import Machine, State
from gramsample.formats.antlr.modes import DEFAULT_MODE, Effect, Stack, moved
from gramsample.formats.antlr.readings import Wanted, reading
from gramsample.text.lexer import LONGER, SAME, Lexer, Outline, Slot, Sources
from gramsample.text.readings.atoms import NOTHING
from gramsample.text.readings.matches import Matches

_STACKS = 64  # How many mode stacks are followed along a word, where the lexer has a choice.
_EMPTY_MATCHES = 64  # After this many empty matches in a row, the lexer is taken to loop for ever.


class ModeRule(NamedTuple):
    """A rule that competes in a mode."""

    node: int
    types: frozenset[str]
    guarded: bool
    """Whether it holds a predicate."""
    continues: bool
    """Whether it has `more`."""


class Lexeme(NamedTuple):
    """The texts that give one type of token with one effect on the modes."""

    type: str
    effect: Effect
    pattern: Pattern


class Route(NamedTuple):
    """A way to a token: ignorable text that changes the mode, if any is needed, and then the token."""

    switch: Lexeme | None
    token: Lexeme
    effect: Effect


class Contender(NamedTuple):
    """Texts that compete in a lexer without modes."""

    pattern: Pattern
    kind: tuple[str, bool] | None = None
    """The type that they give, and whether it is hidden. None if they only get in the way of others."""
    first: int = -1
    last: int = -1
    """The ranks of the first and the last rule that give it."""
    sway: int = SAME | LONGER
    """Which of its matches can take a text from another. A rule that has no exact pattern has none, and a
    second contender for the beginnings of its texts, which is `UNSURE`."""


def outline_of(
    contenders: Sequence[Contender], letters: Sequence[str], fillers: Sequence[tuple[str, Pattern]]
) -> Outline:
    numbers = {each.kind: index for index, each in enumerate(contenders)}

    def letter(name: str) -> Sources:
        number = numbers.get((name, False))
        return Sources([] if number is None else [contenders[number].pattern], number)

    def fatal(own: int, rival: int, ignorable: bool) -> int:
        is_later = contenders[rival].first > contenders[own].last
        return 0 if rival == own else contenders[rival].sway & ~(SAME if is_later else 0)

    return Outline(
        [letter(name) for name in letters],
        [Sources([pattern], numbers[name, True]) for name, pattern in fillers],
        [each.pattern for each in contenders],
        fatal,
    )


@dataclass(frozen=True, eq=False)
class LexerRules:
    machine: Machine
    modes: Mapping[str, tuple[ModeRule, ...]]
    routes: Mapping[str, tuple[Route, ...]]
    """By terminal, the most direct first."""
    fillers: tuple[Lexeme, ...]
    """Ignorable text that leaves the mode as it was. A run of several tokens has no type."""
    hidden: tuple[Lexeme, ...]
    """The tokens from which ignorable text is made."""
    contenders: tuple[Contender, ...]
    """Empty if there are modes or empty matches."""


class Match(NamedTuple):
    type: str
    end: int
    stack: Stack
    hidden: bool = False
    """Whether it is kept from the parser."""


class Simulator:
    """Reads one token at a time. The rules of `trusted` types are the only ones whose predicates hold."""

    def __init__(self, rules: LexerRules, trusted: str | None = None) -> None:
        self._rules = rules
        self._trusted = trusted
        self._starts: dict[str, State] = {}

    def _start(self, mode: str) -> State:
        if mode not in self._starts:
            self._starts[mode] = self._rules.machine.start(
                entry.node
                for entry in self._rules.modes[mode]
                if not entry.guarded or self._trusted is None or self._trusted in entry.types
            )
        return self._starts[mode]

    def read(self, text: str, position: int, stack: Stack) -> Match | None:
        """None if no rule matches, a rule pops the last mode, or the text has ended."""
        hidden, empty = False, 0
        if position == len(text) > 0:
            return None
        while empty < _EMPTY_MATCHES:
            action, end = self._rules.machine.match(self._start(stack[0]), text, position)
            if action is None or (after := moved(stack, action.moves)) is None:
                return None
            hidden = hidden if action.hidden is None else action.hidden
            if action.command != "more":
                return Match(action.type, end, after, hidden or action.command == "skip")
            empty = empty + 1 if end == position else 0
            position, stack = end, after
        return None

    def settles(self, text: str, begin: int, mode: str) -> bool:
        machine, start = self._rules.machine, self._start(mode)
        action, _ = machine.match(start, text, begin)
        return machine.settles(start, text, begin) and not (action and action.command == "more")

    def reading(self, matches: Matches, token: Lexeme, hidden: bool) -> Automaton:
        found: Automaton = matches.once(self._reading, token.type, token.effect, hidden)
        return found

    def _reading(self, matches: Matches, name: str, effect: Effect, hidden: bool) -> Automaton:
        entries = (entry for entries in self._rules.modes.values() for entry in entries)
        rules = frozenset(entry.node for entry in entries if entry.continues or name in entry.types)
        return reading(matches, self._rules.machine, self._start, Wanted(name, hidden, effect, rules))


class _AntlrSlot(Slot):
    def __init__(
        self, simulator: Simulator, gap: Effect, ignored: Sequence[Lexeme], token: Lexeme | None
    ) -> None:
        """Without a token, whatever text is proposed for it passes."""
        self._ignored = ignored
        self._simulator = simulator
        self._gap = gap
        self._token = token

    def skips(self, text: str, begin: int, end: int) -> bool:
        stack, empty = self._gap.needs, 0
        while begin < end or stack != self._gap.leaves:
            token = self._simulator.read(text, begin, stack)
            if token is None or not token.hidden or token.end > end or empty > _EMPTY_MATCHES:
                return False
            empty = empty + 1 if token.end == begin else 0
            begin, stack = token.end, token.stack
        return True

    def reads(self, text: str, begin: int, end: int) -> bool:
        if self._token is None:
            return True
        needs, leaves = self._token.effect
        return self._simulator.read(text, begin, needs) == Match(self._token.type, end, leaves)

    def settles(self, text: str, begin: int) -> bool:
        return self._gap.stays and self._simulator.settles(text, begin, self._gap.needs[0])

    def reading(self, matches: Matches) -> Automaton:
        return NOTHING if self._token is None else self._simulator.reading(matches, self._token, hidden=False)

    def ignorable(self, matches: Matches) -> Mapping[str, Automaton]:
        """A gap that changes the mode is taken to be any run of the tokens that some mode ignores."""
        found = defaultdict(list)
        for each in self._ignored:
            found[each.type].append(self._simulator.reading(matches, each, hidden=True))
        return {name: union(readings, matches.spend) for name, readings in found.items()}


class AntlrLexer(Lexer):
    def __init__(self, rules: LexerRules, pools: Mapping[str, Pattern], letters: Sequence[str]) -> None:
        self._rules = rules
        self._simulator = Simulator(rules)
        entries = (entry for entries in rules.modes.values() for entry in entries if entry.guarded)
        guarded = {name for entry in entries for name in entry.types}
        self._lenient = {name: Simulator(rules, trusted=name) for name in ("", *guarded)} if guarded else {}
        self._letters = letters
        self._fillers: dict[str, list[tuple[str, Pattern]]] = {mode: [] for mode in rules.modes}
        for name, effect, pattern in rules.fillers:
            self._fillers[effect.needs[0]].append((name, pools.get(name, pattern)))
        self._ignored = {
            mode: [each for each in rules.hidden if each.effect == Effect.staying(mode)]
            for mode in rules.modes
        }
        for name, effect, _ in rules.fillers:
            if not name:
                self._ignored[effect.needs[0]] = list(rules.hidden)
        self._bare = {mode: self._bare_slot(mode) for mode in rules.modes}
        self._options = [self._options_of(name, name in pools) for name in letters]

    def _bare_slot(self, mode: str) -> Slot:
        slot = _AntlrSlot(self._simulator, Effect.staying(mode), self._ignored[mode], None)
        slot.fillers = [pattern for _, pattern in self._fillers[mode]]
        return slot

    def _options_of(self, name: str, fixed: bool) -> dict[str, list[tuple[Effect, Slot]]]:
        """The slots of a terminal, by the mode before them."""
        if fixed and name not in self._rules.routes:
            # Only the grammar's own code makes this token, so the user's word for its text must do.
            return {mode: [(Effect.staying(mode), self._bare_slot(mode))] for mode in self._rules.modes}
        lenient = self._lenient.get(name) or self._lenient.get("")
        options = defaultdict(list)
        for route in self._rules.routes.get(name, ()):
            slot = self._slot(route, self._simulator)
            slot.fallback = self._slot(route, lenient) if lenient else None
            options[route.effect.needs[0]].append((route.effect, slot))
        return dict(options)

    def _slot(self, route: Route, simulator: Simulator) -> Slot:
        mode = route.token.effect.needs[0]
        gap = route.switch.effect if route.switch else Effect.staying(mode)
        slot = _AntlrSlot(
            simulator, gap, self._rules.hidden if route.switch else self._ignored[mode], route.token
        )
        slot.sources = [route.token.pattern]
        fillers = self._bare[mode].fillers
        slot.fillers = [route.switch.pattern, *fillers] if route.switch else fillers
        return slot

    def outline(self) -> Outline | None:
        contenders = self._rules.contenders
        return outline_of(contenders, self._letters, self._fillers[DEFAULT_MODE]) if contenders else None

    def homes(self, letter: int) -> Iterator[Slot]:
        slots = [slot for options in self._options[letter].values() for _, slot in options]
        yield from slots
        yield from (slot.fallback for slot in slots if slot.fallback)

    def slots_in(self, context: int, letter: int) -> Sequence[Slot]:
        """Whatever the mode. The grammar has only words for which some modes will do."""
        if letter < 0:
            return list(self._bare.values())
        return [slot.relaxed for options in self._options[letter].values() for _, slot in options]

    def character_sets(self) -> Iterable[CharSet]:
        return sorted(self._rules.machine.sets)

    def slots(self, word: Sequence[int], key: int) -> list[Slot] | None:
        chance: random.Random | None = None
        layers: list[dict[Stack, tuple[Stack, Slot]]] = []
        stacks: list[Stack] = [(DEFAULT_MODE,)]
        for letter in word:
            steps = [
                (after, stack, slot)
                for stack in stacks
                for effect, slot in self._options[letter].get(stack[0], ())
                if (after := effect.on(stack))
            ]
            if not steps:
                return None
            if key and len(steps) > 1:
                chance = chance or random.Random(key)
                chance.shuffle(steps)
            layers.append({})
            for after, stack, slot in steps:
                layers[-1].setdefault(after, (stack, slot))
            stacks = sorted(layers[-1], key=len)[:_STACKS]
        stack = stacks[0]
        slots = [self._bare[stack[0]]]
        for layer in reversed(layers):
            stack, slot = layer[stack]
            slots.append(slot)
        return slots[::-1]
