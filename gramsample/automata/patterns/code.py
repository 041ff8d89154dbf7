"""A syntax tree as a graph of instructions for a backtracking matcher (Thompson's construction).

The graph has no cycle that consumes nothing: as in Python, a round of a repeat that matches the
empty text is the last.
"""

from enum import IntEnum
from typing import NamedTuple

from gramsample.automata.charset import CharSet
from gramsample.automata.patterns import syntax
from gramsample.automata.patterns.syntax import Node, Syntax
from gramsample.errors import LimitError, SourceError
from gramsample.limits import Limits

_STEPS_PER_STATE = 50  # A state holds many threads, and each costs a step.


class Op(IntEnum):
    CHAR = 0
    """Consumes a character of set `other`."""
    SPLIT = 1
    """Tries `next`, then `other`. `end` is the END of the atomic group around it, or -1."""
    END = 2
    """Closes the pattern, a look-around or an atomic group."""
    ENTER = 3
    """Opens a round of a repeat."""
    LEAVE = 4
    """Goes to `other` if the round consumed nothing."""
    AHEAD = 5
    """Needs a match, or none, from `other` to `end`."""
    BEHIND = 6
    """Needs a match, or none, of look-behind number `other`."""
    GUESS = 7
    """A test that no automaton can make. It may pass and it may fail."""


class Instruction(NamedTuple):
    op: Op
    next: int
    other: int = -1
    end: int = -1
    positive: bool = True


class StateBudget:
    """Bounds the states of an automaton, and with them the work spent on finding them."""

    def __init__(self, states: int, name: str) -> None:
        self.states = states
        self.name = name
        self._states_left = states
        self._steps_left = states * _STEPS_PER_STATE

    def spend(self, steps: int, states: int = 0) -> None:
        self._steps_left -= steps
        self._states_left -= states
        if self._steps_left < 0 or self._states_left < 0:
            raise LimitError(
                f"terminal {self.name} needs an automaton past the limit states={self.states:,}; shorten "
                "its counted repeats, write it as rules, or raise the limit with "
                f"--limit states={10 * self.states}"
            )


class Code:
    """With `relax`, what no automaton can express becomes a GUESS and a superset of its texts."""

    def __init__(self, syntax: Syntax, limits: Limits, budget: StateBudget, *, relax: bool = False) -> None:
        self.instructions: list[Instruction] = []
        self.sets: dict[CharSet, int] = {}
        self.behinds: list[tuple[int, int]] = []
        """The entry and the END of each look-behind, inner ones first. Its code lies between them."""
        self.loose = False
        """Whether text that the pattern consumes was relaxed."""
        self._groups = syntax.groups
        self._limits = limits
        self._budget = budget
        self._relax = relax
        self._looks: dict[tuple[int, bool], tuple[int, int]] = {}
        self._open = [0]
        self._looking = 0
        self.entry, self.end = self._closed(syntax.root)

    def _add(self, op: Op, then: int, other: int = -1, end: int = -1, positive: bool = True) -> int:
        self.instructions.append(Instruction(op, then, other, end, positive))
        return len(self.instructions) - 1

    def _closed(self, node: Node) -> tuple[int, int]:
        end = self._add(Op.END, -1)
        return self._emit(node, end, -1), end

    def _emit(self, node: Node, then: int, atomic: int) -> int:
        """The entry of code that matches `node` and goes on to `then`."""
        self._budget.spend(4)
        match node:
            case syntax.Chars(chars):
                return self._add(Op.CHAR, then, self.sets.setdefault(chars, len(self.sets)))
            case syntax.Concat(items):
                for item in reversed(items):
                    then = self._emit(item, then, atomic)
                return then
            case syntax.Choice(items):
                entry = self._emit(items[-1], then, atomic)
                for item in reversed(items[:-1]):
                    entry = self._add(Op.SPLIT, self._emit(item, then, atomic), entry, atomic)
                return entry
            case syntax.Repeat():
                return self._repeat(node, then, atomic)
            case syntax.Atomic(body):
                end = self._add(Op.END, then)
                return self._emit(body, end, end)
            case syntax.Look():
                return self._look(node, then)
            case syntax.Group(number, body):
                return self._inside(number, body, then, atomic)
            case syntax.Call(number) if number not in self._open:
                self._limits.check("nesting", len(self._open), f"calls in terminal {self._budget.name}")
                return self._inside(number, self._groups[number], then, atomic)
        return self._guess(node, then)

    def _inside(self, number: int, body: Node, then: int, atomic: int) -> int:
        self._open.append(number)
        entry = self._emit(body, then, atomic)
        self._open.pop()
        return entry

    def _repeat(self, node: syntax.Repeat, then: int, atomic: int) -> int:
        guarded = syntax.may_be_empty(node.body)

        def optional_round(after: int) -> Instruction:
            if guarded:
                entry = self._add(Op.ENTER, self._emit(node.body, self._add(Op.LEAVE, after, then), atomic))
            else:
                entry = self._emit(node.body, after, atomic)
            first, second = (then, entry) if node.lazy else (entry, then)
            return Instruction(Op.SPLIT, first, second, atomic)

        if node.most is None:
            entry = self._add(Op.SPLIT, -1)
            self.instructions[entry] = optional_round(entry)
        else:
            entry = then
            for _ in range(node.most - node.least):
                entry = self._add(*optional_round(entry))
        for _ in range(node.least):
            entry = self._emit(node.body, entry, atomic)
        return entry

    def _look(self, node: syntax.Look, then: int) -> int:
        key = id(node.body), node.behind
        if key not in self._looks:
            self._looking += 1
            entry, end = self._closed(node.body)
            self._looking -= 1
            self._looks[key] = (len(self.behinds), -1) if node.behind else (entry, end)
            if node.behind:
                self.behinds.append((entry, end))
        return self._add(Op.BEHIND if node.behind else Op.AHEAD, then, *self._looks[key], node.positive)

    def _guess(self, node: Node, then: int) -> int:
        superset: Node = syntax.ANY_TEXT
        match node:
            case syntax.Opaque(construct):
                pass
            case syntax.Conditional(number, yes, no):
                construct, superset = f"a condition on group {number}", syntax.Choice((yes, no))
            case syntax.Reference(number):
                construct = f"a back-reference to group {number}"
            case _:
                construct = "recursion"
        if not self._relax:
            raise SourceError(
                f"terminal {self._budget.name} uses {construct}, which gramsample cannot turn into an "
                "automaton, so its strings cannot be counted; rewrite it, or in a Lark grammar use "
                "--unit token or give it a fixed text with --token"
            )
        self.loose |= not self._looking
        return self._add(Op.GUESS, self._emit(superset, then, -1))
