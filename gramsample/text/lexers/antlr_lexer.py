"""ANTLR's lexer as the speller sees it: modes, `skip`, channels, `more` and `type` above single matches.

Predicates are never run. A slot first takes them all to hold. Its fallback takes those of other tokens
to fail, so that a rule like `A: {inTemplate()}? '}';` does not hide a later `B: '}';` for ever.
"""

import random
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gramsample.grammar.model import Grammar, Pattern
from gramsample.text.lexers.antlr_machine import Machine, State
from gramsample.text.lexers.antlr_modes import DEFAULT_MODE, Effect, Stack, moved
from gramsample.text.lexers.antlr_outline import Contender, outline_of
from gramsample.text.lexers.model import Lexer, LexerFrontend, Outline, Slot

_STACKS = 64
"""How many mode stacks are followed along a word, where the lexer has a choice."""
_EMPTY_MATCHES = 64
"""After this many empty matches in a row, the lexer is taken to loop for ever."""


class Entry(NamedTuple):
    """A rule that competes in a mode."""

    node: int
    types: frozenset[str]
    guarded: bool
    """Whether it holds a predicate."""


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


@dataclass(frozen=True, eq=False)
class AntlrFrontend(LexerFrontend):
    machine: Machine
    modes: Mapping[str, tuple[Entry, ...]]
    routes: Mapping[str, tuple[Route, ...]]
    """By terminal, the most direct first."""
    fillers: tuple[Lexeme, ...]
    """Ignorable text that leaves the mode as it was."""
    inexact: tuple[str, ...]
    """Types whose patterns are not exact: recursion is cut off, or a non-greedy loop is read as greedy."""
    contenders: tuple[Contender, ...]
    """Empty unless the rules' patterns tell all: there are no modes, `more` or empty matches."""

    def make_lexer(self, grammar: Grammar, letters: Sequence[str]) -> "AntlrLexer":
        return AntlrLexer(self, grammar.tokens, letters)


class Token(NamedTuple):
    type: str | None
    """None if the parser does not see it."""
    end: int
    stack: Stack


class Tokeniser:
    """Reads one token at a time. The rules of `trusted` types are the only ones whose predicates hold."""

    def __init__(self, frontend: AntlrFrontend, trusted: str | None = None) -> None:
        self._frontend = frontend
        self._trusted = trusted
        self._starts: dict[str, State] = {}

    def _start(self, mode: str) -> State:
        if mode not in self._starts:
            self._starts[mode] = self._frontend.machine.start(
                entry.node
                for entry in self._frontend.modes[mode]
                if not entry.guarded or self._trusted is None or self._trusted in entry.types
            )
        return self._starts[mode]

    def read(self, text: str, position: int, stack: Stack) -> Token | None:
        """None if no rule matches, a rule pops the last mode, or the text has ended."""
        hidden, empty = False, 0
        if position == len(text) > 0:
            return None
        while empty < _EMPTY_MATCHES:
            action, end = self._frontend.machine.match(self._start(stack[0]), text, position)
            if action is None or (after := moved(stack, action.moves)) is None:
                return None
            hidden = hidden if action.hidden is None else action.hidden
            if action.kind != "more":
                return Token(None if hidden or action.kind == "skip" else action.type, end, after)
            empty = empty + 1 if end == position else 0
            position, stack = end, after
        return None


class _Slot(Slot):
    def __init__(self, tokeniser: Tokeniser, gap: Effect, token: Lexeme | None) -> None:
        """Without a token, whatever text is proposed for it passes."""
        self._tokeniser = tokeniser
        self._gap = gap
        self._token = token

    def skips(self, text: str, begin: int, end: int) -> bool:
        stack, empty = self._gap.needs, 0
        while begin < end or stack != self._gap.leaves:
            token = self._tokeniser.read(text, begin, stack)
            if token is None or token.type is not None or token.end > end or empty > _EMPTY_MATCHES:
                return False
            empty = empty + 1 if token.end == begin else 0
            begin, stack = token.end, token.stack
        return True

    def reads(self, text: str, begin: int, end: int) -> bool:
        if self._token is None:
            return True
        needs, leaves = self._token.effect
        return self._tokeniser.read(text, begin, needs) == (self._token.type, end, leaves)


class AntlrLexer(Lexer):
    def __init__(self, frontend: AntlrFrontend, fixed: Mapping[str, str], letters: Sequence[str]) -> None:
        self._frontend = frontend
        self._tokeniser = Tokeniser(frontend)
        self._guarded = any(entry.guarded for entries in frontend.modes.values() for entry in entries)
        self._letters = letters
        self._fillers: dict[str, list[tuple[str, Pattern]]] = {mode: [] for mode in frontend.modes}
        for name, effect, pattern in frontend.fillers:
            self._fillers[effect.needs[0]].append((name, _literal(fixed[name]) if name in fixed else pattern))
        self._bare = {mode: self._bare_slot(mode) for mode in frontend.modes}
        self._options = [self._options_of(name, name in fixed) for name in letters]

    def _bare_slot(self, mode: str) -> Slot:
        slot = _Slot(self._tokeniser, Effect.staying(mode), None)
        slot.fillers = [pattern for _, pattern in self._fillers[mode]]
        return slot

    def _options_of(self, name: str, fixed: bool) -> dict[str, list[tuple[Effect, Slot]]]:
        """The slots of a terminal, by the mode before them."""
        if fixed and name not in self._frontend.routes:
            # Only the grammar's own code makes this token, so the user's word for its text must do.
            return {mode: [(Effect.staying(mode), self._bare_slot(mode))] for mode in self._frontend.modes}
        lenient = Tokeniser(self._frontend, trusted=name) if self._guarded else None
        options = defaultdict(list)
        for route in self._frontend.routes.get(name, ()):
            slot = self._slot(route, self._tokeniser)
            slot.fallback = self._slot(route, lenient) if lenient else None
            options[route.effect.needs[0]].append((route.effect, slot))
        return dict(options)

    def _slot(self, route: Route, tokeniser: Tokeniser) -> Slot:
        mode = route.token.effect.needs[0]
        slot = _Slot(tokeniser, route.switch.effect if route.switch else Effect.staying(mode), route.token)
        slot.sources = [route.token.pattern]
        fillers = self._bare[mode].fillers
        slot.fillers = [route.switch.pattern, *fillers] if route.switch else fillers
        return slot

    def outline(self) -> Outline | None:
        contenders = self._frontend.contenders
        return outline_of(contenders, self._letters, self._fillers[DEFAULT_MODE]) if contenders else None

    def homes(self, letter: int) -> Iterator[Slot]:
        slots = [slot for options in self._options[letter].values() for _, slot in options]
        yield from slots
        yield from (slot.fallback for slot in slots if slot.fallback)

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


def _literal(text: str) -> Pattern:
    return Pattern(re.escape(text), literal=text)
