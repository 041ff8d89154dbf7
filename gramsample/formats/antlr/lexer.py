"""ANTLR's lexer as the speller sees it: modes, `skip`, channels, `more` and `type` above single matches.

Predicates are never run. A slot asks for a token and a gap that are read alike whether all of them hold or
all fail, or just when they hold if the rules have no other text. Its fallback takes those of other tokens
to fail, so that a rule like `A: {inTemplate()}? '}';` does not hide a later `B: '}';` for ever.

Where a rule also has texts that pass no predicate, the others are a special case, as the spaces are in
`NEWLINE: {atStart()}? ' '+ | '\\n';`. They are never written, and they do not compete with white space
in a gap, for which there is often no good substitute. They do compete with a comment.
"""

import random
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Source
from gramsample.automata.regular import intersection, union
from gramsample.formats.antlr.machine import Machine, State
from gramsample.formats.antlr.modes import DEFAULT_MODE, Effect, Stack, moved
from gramsample.formats.antlr.readings import Wanted, reading
from gramsample.text.lexer import LONGER, SAME, UNSURE, Lexer, Outline, Slot, Sources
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
    partly_guarded: bool
    """Whether it holds one, and also has texts that pass none."""
    continues: bool
    """Whether it has `more`."""


class Lexeme(NamedTuple):
    """The texts that give one type of token with one effect on the modes."""

    type: str
    effect: Effect
    pattern: Pattern
    unguarded: Pattern | None
    """Those that pass no predicate, if any."""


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
    contenders: Sequence[Contender],
    letters: Sequence[tuple[str, Sequence[Source]]],
    fillers: Sequence[tuple[str, Pattern]],
    partly_guarded: Collection[str] = (),
) -> Outline:
    """Whether a `partly_guarded` type takes the text of a gap is left to the slots."""
    numbers = {each.kind: index for index, each in enumerate(contenders)}

    def fatal(own: int, rival: int, ignorable: bool) -> int:
        kind = contenders[rival].kind
        if ignorable and rival != own and kind and kind[0] in partly_guarded:
            return UNSURE
        is_later = contenders[rival].first > contenders[own].last
        return 0 if rival == own else contenders[rival].sway & ~(SAME if is_later else 0)

    return Outline(
        [Sources(sources, numbers.get((name, False))) for name, sources in letters],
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
    """Reads one token at a time. The rules of `trusted` types are the only ones whose predicates hold.

    Without `special_cases`, those of partly guarded rules fail too.
    """

    def __init__(self, rules: LexerRules, trusted: str | None = None, *, special_cases: bool = True) -> None:
        self._special_cases = special_cases
        self._rules = rules
        self._trusted = trusted
        self._starts: dict[str, State] = {}

    def _start(self, mode: str) -> State:
        if mode not in self._starts:
            entries = self._rules.modes[mode]
            doubted = (entry for entry in entries if entry.guarded and self._trusted is not None)
            failing = {entry.node for entry in doubted if self._trusted not in entry.types}
            if not self._special_cases:
                failing.update(entry.node for entry in entries if entry.partly_guarded)
            self._starts[mode] = self._rules.machine.start([entry.node for entry in entries], failing)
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

    def skips(
        self, text: str, begin: int, end: int, effect: Effect, second: "Simulator | None" = None
    ) -> bool:
        """A `second` simulator must agree on each ignored token that is not white space."""
        stack, empty = effect.needs, 0
        while begin < end or stack != effect.leaves:
            token = self.read(text, begin, stack)
            if token is None or not token.hidden or token.end > end or empty > _EMPTY_MATCHES:
                return False
            if second and text[begin : token.end].strip() and second.read(text, begin, stack) != token:
                return False
            empty = empty + 1 if token.end == begin else 0
            begin, stack = token.end, token.stack
        return True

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
    gap_failing: Simulator | None = None
    token_failing: Simulator | None = None
    """One in which all predicates fail, if that must read the gap or the token alike."""

    def __init__(
        self,
        simulator: Simulator,
        gap_simulator: Simulator,
        gap: Effect,
        ignored: Sequence[Lexeme],
        token: Lexeme | None,
    ) -> None:
        """Without a token, whatever text is proposed for it passes."""
        self._ignored = ignored
        self._simulator = simulator
        self._gap_simulator = gap_simulator
        self._gap = gap
        self._token = token

    def skips(self, text: str, begin: int, end: int) -> bool:
        holding = None if self._gap_simulator is self._simulator else self._simulator
        return self._gap_simulator.skips(text, begin, end, self._gap, holding) and (
            self.gap_failing is None or self.gap_failing.skips(text, begin, end, self._gap)
        )

    def reads(self, text: str, begin: int, end: int) -> bool:
        if self._token is None:
            return True
        needs, leaves = self._token.effect
        match = Match(self._token.type, end, leaves)
        return self._simulator.read(text, begin, needs) == match and (
            self.token_failing is None or self.token_failing.read(text, begin, needs) == match
        )

    def settles(self, text: str, begin: int) -> bool:
        return self._gap.stays and self._simulator.settles(text, begin, self._gap.needs[0])

    def reading(self, matches: Matches) -> Automaton:
        if self._token is None:
            return NOTHING
        found = self._simulator.reading(matches, self._token, hidden=False)
        if self.token_failing is None:
            return found
        failing = self.token_failing.reading(matches, self._token, hidden=False)
        return intersection(found, failing, matches.spend)

    def ignorable(self, matches: Matches) -> Mapping[str, Automaton]:
        """A gap that changes the mode is taken to be any run of the tokens that some mode ignores."""
        found = defaultdict(list)
        for each in self._ignored:
            found[each.type].append(self._gap_simulator.reading(matches, each, hidden=True))
        return {name: union(readings, matches.spend) for name, readings in found.items()}


_Option = tuple[Effect, Slot, bool]
"""A way to a token, and whether all its texts pass a predicate."""


class AntlrLexer(Lexer):
    def __init__(self, rules: LexerRules, pools: Mapping[str, Pattern], letters: Sequence[str]) -> None:
        self._rules = rules
        self._simulator = Simulator(rules)
        entries = (entry for entries in rules.modes.values() for entry in entries if entry.guarded)
        guarded = {name for entry in entries for name in entry.types}
        self._lenient = {name: Simulator(rules, trusted=name) for name in ("", *guarded)} if guarded else {}
        has_special_cases = any(entry.partly_guarded for entries in rules.modes.values() for entry in entries)
        self._ordinary = Simulator(rules, special_cases=False) if has_special_cases else self._simulator
        self._letters = letters
        self._pools = pools
        self._fillers = {
            mode: [each for each in rules.fillers if each.effect.needs[0] == mode] for mode in rules.modes
        }
        self._ignored = {
            mode: [each for each in rules.hidden if each.effect == Effect.staying(mode)]
            for mode in rules.modes
        }
        for name, effect, _, _ in rules.fillers:
            if not name:
                self._ignored[effect.needs[0]] = list(rules.hidden)
        self._bare = {mode: self._bare_slot(mode) for mode in rules.modes}
        self._options = [self._options_of(name, name in pools) for name in letters]

    def _filler_sources(self, mode: str) -> list[tuple[str, Pattern]]:
        unguarded = self._has_unguarded_gap(mode)
        patterns = (
            (each.type, each.unguarded if unguarded else each.pattern) for each in self._fillers[mode]
        )
        return [(name, self._pools.get(name, pattern)) for name, pattern in patterns if pattern]

    def _has_unguarded_gap(self, mode: str) -> bool:
        return any(each.unguarded and each.type for each in self._fillers[mode])

    def _gap_simulator(self, mode: str) -> Simulator:
        return self._ordinary if self._has_unguarded_gap(mode) else self._simulator

    def _bare_slot(self, mode: str) -> _AntlrSlot:
        slot = _AntlrSlot(
            self._simulator, self._gap_simulator(mode), Effect.staying(mode), self._ignored[mode], None
        )
        slot.fillers = [pattern for _, pattern in self._filler_sources(mode)]
        slot.gap_failing = self._lenient.get("") if self._has_unguarded_gap(mode) else None
        return slot

    def _options_of(self, name: str, fixed: bool) -> dict[str, list[_Option]]:
        """The slots of a terminal, by the mode before them."""
        if fixed and name not in self._rules.routes:
            # Only the grammar's own code makes this token, so the user's word for its text must do.
            return {
                mode: [(Effect.staying(mode), self._bare_slot(mode), False)] for mode in self._rules.modes
            }
        lenient = self._lenient.get(name) or self._lenient.get("")
        options: dict[str, list[_Option]] = defaultdict(list)
        for route in self._rules.routes.get(name, ()):
            slot, token = self._slot(route, self._simulator), route.token
            if lenient:
                slot.fallback = self._slot(route, lenient)
                slot.gap_failing = None if route.switch else self._bare[token.effect.needs[0]].gap_failing
            if lenient and token.unguarded:
                slot.sources, slot.token_failing = [token.unguarded], self._lenient[""]
            options[route.effect.needs[0]].append((route.effect, slot, not token.unguarded))
        return dict(options)

    def _slot(self, route: Route, simulator: Simulator) -> _AntlrSlot:
        mode = route.token.effect.needs[0]
        gap = route.switch.effect if route.switch else Effect.staying(mode)
        is_ordinary = simulator is self._simulator and not route.switch
        slot = _AntlrSlot(
            simulator,
            self._gap_simulator(mode) if is_ordinary else simulator,
            gap,
            self._rules.hidden if route.switch else self._ignored[mode],
            route.token,
        )
        slot.sources = [route.token.pattern]
        fillers = self._bare[mode].fillers
        slot.fillers = [route.switch.pattern, *fillers] if route.switch else fillers
        return slot

    def outline(self) -> Outline | None:
        if not self._rules.contenders:
            return None
        letters = [
            (name, [source for _, slot, _ in options.get(DEFAULT_MODE, ()) for source in slot.sources])
            for name, options in zip(self._letters, self._options, strict=True)
        ]
        partly = {
            name for entry in self._rules.modes[DEFAULT_MODE] if entry.partly_guarded for name in entry.types
        }
        return outline_of(self._rules.contenders, letters, self._filler_sources(DEFAULT_MODE), partly)

    def homes(self, letter: int) -> Iterator[Slot]:
        slots = [slot for options in self._options[letter].values() for _, slot, _ in options]
        yield from slots
        yield from (slot.fallback for slot in slots if slot.fallback)

    def slots_in(self, context: int, letter: int) -> Sequence[Slot]:
        """Whatever the mode. The grammar has only words for which some modes will do."""
        if letter < 0:
            return list(self._bare.values())
        return [slot.relaxed for options in self._options[letter].values() for _, slot, _ in options]

    def character_sets(self) -> Iterable[CharSet]:
        return sorted(self._rules.machine.sets)

    def slots(self, word: Sequence[int], key: int) -> list[Slot] | None:
        chance: random.Random | None = None
        layers: list[dict[Stack, tuple[int, Stack, Slot]]] = []
        guesses: dict[Stack, int] = {(DEFAULT_MODE,): 0}
        """For each stack, the fewest tokens on the way to it that need a predicate to hold."""
        for letter in word:
            steps = [
                (after, count + is_guarded, stack, slot)
                for stack, count in guesses.items()
                for effect, slot, is_guarded in self._options[letter].get(stack[0], ())
                if (after := effect.on(stack))
            ]
            if not steps:
                return None
            if key and len(steps) > 1:
                chance = chance or random.Random(key)
                chance.shuffle(steps)
            layers.append({})
            layer = layers[-1]
            for after, count, stack, slot in steps:
                if after not in layer or count < layer[after][0]:
                    layer[after] = count, stack, slot
            guesses = {stack: layer[stack][0] for stack in sorted(layer, key=len)[:_STACKS]}
        stack = min(guesses, key=guesses.__getitem__)
        slots: list[Slot] = [self._bare[stack[0]]]
        for layer in reversed(layers):
            _, stack, slot = layer[stack]
            slots.append(slot)
        return slots[::-1]
