"""A proof of unambiguity: the grammar has no LALR(1) conflict.

True is a proof, and False proves nothing. Lark's own tables would not do, since it resolves
conflicts silently. Lookaheads are computed as by DeRemer and Pennello.
"""

from itertools import islice
from typing import NamedTuple

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.shortest import Shortest, cycles, finishing, live_rules
from gramsample.graphs import gathered

_ITEM_BUDGET = 1_500_000
"""The LR(0) automaton can be exponential; past this many items the proof is given up."""
_EARLY_REDUCTIONS = 40  # In a row, when looking for an early conflict: enough for the levels of expressions.
_EARLY_STEPS = 20_000  # In all, so that a grammar without a conflict loses a few hundredths of a second.


class _State(NamedTuple):
    moves: dict[int, int]
    shifts: int
    """A bit for each letter, and a last one for the end."""
    reductions: list[tuple[int, int]]
    """Each with its head and its length."""


def proved_unambiguous(shortest: Shortest) -> bool:
    """Where `is_lalr` allows repeated rules and `A -> A`, this does not."""
    rules = [shortest.cfg.rules[rule][:2] for rule in shortest.growth]
    return len(set(rules)) == len(rules) and not cycles(shortest) and is_lalr(shortest.cfg)


def is_lalr(cfg: Cfg) -> bool:
    symbols, letters = len(cfg.names), len(cfg.letters)
    # The normal form drops repeated rules and A -> A, so they need not count as ambiguity.
    distinct = dict.fromkeys(Rule(head, body) for head, body, _ in cfg.rules if body != (head,))
    rules = live_rules(symbols, letters, list(distinct))
    end = symbols
    bodies: list[list[tuple[int, ...]]] = [[] for _ in range(symbols + 1)]
    for head, body, _ in rules:
        bodies[head].append(body)
    states = _Automaton(bodies, (cfg.start, end), letters).states()
    if states is None:
        return False

    nullable = finishing(symbols + 1, 0, rules)
    moves, shifts = [state.moves for state in states], [state.shifts for state in states]
    gotos = [(state, symbol) for state, row in enumerate(moves) for symbol in row if letters <= symbol < end]
    number = {goto: index for index, goto in enumerate(gotos)}
    targets = [moves[state][symbol] for state, symbol in gotos]
    readable = gathered([[row[symbol] for symbol in row if nullable[symbol]] for row in moves], shifts)

    includes: list[list[int]] = [[] for _ in gotos]
    lookback: dict[tuple[int, int, int], list[int]] = {}
    for index, (origin, head) in enumerate(gotos):
        for choice, body in enumerate(bodies[head]):
            state = origin
            trailing: list[int] = []
            for symbol in body:
                if not nullable[symbol]:
                    trailing.clear()
                if symbol >= letters:
                    trailing.append(number[state, symbol])
                state = moves[state][symbol]
            for goto in trailing:
                includes[goto].append(index)
            lookback.setdefault((state, head, choice), []).append(index)
    follow = gathered(includes, [readable[target] for target in targets])

    taken = list(shifts)
    for (state, _, _), sources in lookback.items():
        lookahead = 0
        for index in sources:
            lookahead |= follow[index]
        if taken[state] & lookahead:
            return False
        taken[state] |= lookahead
    return True


class _Automaton:
    """The LR(0) states, each made when asked for. An item is a place in the list of all bodies."""

    def __init__(self, bodies: list[list[tuple[int, ...]]], top: tuple[int, ...], letters: int) -> None:
        self._letters, self._end = letters, top[-1]
        self._after = [*top, -1]
        self._openings: list[list[int]] = [[] for _ in bodies]
        self._reduction_at: dict[int, tuple[int, int]] = {}
        for head, group in enumerate(bodies):
            for body in group:
                self._openings[head].append(len(self._after))
                self._after += [*body, -1]
                self._reduction_at[len(self._after) - 1] = head, len(body)
        self._kernels: list[tuple[int, ...]] = [(0,)]
        self._number = {self._kernels[0]: 0}
        self._parents = [-1]
        self._states: dict[int, _State] = {}
        self._items = self._steps = 0

    def states(self) -> list[_State] | None:
        """All of them. None if they are too many, or if a conflict shows on the way."""
        for number, _ in enumerate(self._kernels):
            if self._has_conflict(number) or self._items > _ITEM_BUDGET:
                return None
        return [self._states[number] for number in range(len(self._kernels))]

    def _state(self, number: int) -> _State:
        if number in self._states:
            return self._states[number]
        items, after = list(self._kernels[number]), self._after
        advanced: dict[int, list[int]] = {-1: []}
        for item in items:
            symbol = after[item]
            if symbol in advanced:
                advanced[symbol].append(item + 1)
            else:
                advanced[symbol] = [item + 1]
                items += self._openings[symbol]
        self._items += len(items)
        reductions = [
            self._reduction_at[item - 1] for item in advanced.pop(-1) if item - 1 in self._reduction_at
        ]
        moves, shifts = {}, 0
        for symbol, group in advanced.items():
            kernel = tuple(sorted(group))
            moves[symbol] = self._number.setdefault(kernel, len(self._kernels))
            if moves[symbol] == len(self._kernels):
                self._kernels.append(kernel)
                self._parents.append(number)
            if symbol < self._letters or symbol == self._end:
                shifts |= 1 << min(symbol, self._letters)
        self._states[number] = _State(moves, shifts, reductions)
        return self._states[number]

    def _has_conflict(self, number: int) -> bool:
        """On the one stack by which the state was found. Most large grammars are so refuted at once."""
        _, taken, reductions = self._state(number)
        if len(reductions) + bool(taken) < 2 or self._steps > _EARLY_STEPS:
            return False
        stack = [number]
        while stack[0]:
            stack.insert(0, self._parents[stack[0]])
        for reduction in reductions:
            lookahead, pending = 0, [(tuple(stack), reduction)]
            # Empty rules can be reduced for ever, and a part of the lookahead will do.
            for below, (head, length) in islice(pending, _EARLY_REDUCTIONS):
                below = below[: len(below) - length]
                top = self._state(below[-1]).moves[head]
                lookahead |= self._state(top).shifts
                pending += [((*below, top), each) for each in self._state(top).reductions]
            self._steps += len(pending)
            if taken & lookahead:
                return True
            taken |= lookahead
        return False
