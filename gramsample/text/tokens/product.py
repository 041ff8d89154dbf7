"""Removes from a grammar the words that an automaton over its letters refuses.

This is the product of Bar-Hillel, Perles and Shamir, which adds no ambiguity. Only what is reached
is built, and a nonterminal is copied for the states before it only if they can matter to it.
A copy keeps the name of its nonterminal, and a rule keeps its `source`.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from typing import NamedTuple

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.graphs import gathered
from gramsample.grammar.lengths import shortest_lengths
from gramsample.limits import Limits

START, ENDING, ENCLOSED = 0, -1, -2
"""Only watched letters may come in `ENDING`, and only other letters in `ENCLOSED`."""


class Guard(ABC):
    """An automaton in which every state accepts."""

    @abstractmethod
    def watches(self, letter: int) -> bool:
        """If not, the letter leads from every state to one and the same."""

    @abstractmethod
    def step(self, state: int, letter: int) -> int | None: ...

    def enclosed(self, rule: Rule) -> list[bool]:
        """Which symbols of a rule may derive no watched letter. The automaton passes over them."""
        return [False] * len(rule.body)


class _Call(NamedTuple):
    """A symbol that is entered in a state."""

    symbol: int
    state: int


_Move = tuple[_Call, int]
"""A call, and the state in which it ends."""


def edge_symbols(cfg: Cfg, direction: int) -> tuple[list[list[int]], list[bool]]:
    """For each symbol, those that may open its rules (with -1, close them), and if it may be empty."""
    empty = [length == 0 for length in shortest_lengths(len(cfg.names), len(cfg.letters), cfg.rules)]
    graph: list[list[int]] = [[] for _ in cfg.names]
    for rule in cfg.rules:
        for symbol in rule.body[::direction]:
            graph[rule.head].append(symbol)
            if not empty[symbol]:
                break
    return graph, empty


class _Product:
    def __init__(self, cfg: Cfg, guard: Guard, limits: Limits, what: str) -> None:
        self._cfg, self._guard, self._limits, self._what = cfg, guard, limits, what
        self._rules = cfg.rules_by_head()
        watched = [symbol < len(cfg.letters) and guard.watches(symbol) for symbol in range(len(cfg.names))]
        uses = [[symbol for rule in rules for symbol in rule.body] for rules in self._rules]
        self._holds_watched = gathered(uses, watched)
        openers, empty = edge_symbols(cfg, 1)
        self._mindful = [bool(bit or empty[symbol]) for symbol, bit in enumerate(gathered(openers, watched))]
        """Whether the state before a symbol can matter to it."""
        self._exits: dict[_Call, list[int]] = {}
        self._callers: dict[_Call, dict[_Call, None]] = defaultdict(dict)
        self._pending: dict[_Call, None] = {}

    def _moves(self, caller: _Call, symbol: int, state: int) -> list[_Move]:
        """The ways to pass a symbol, as far as they are known."""
        if state == ENDING and not self._mindful[symbol]:
            return []
        if symbol < len(self._cfg.letters):
            refused = state == ENCLOSED and self._mindful[symbol]
            after = None if refused else self._guard.step(state, symbol)
            return [] if after is None else [(_Call(symbol, START), after)]
        matters = self._holds_watched[symbol] if state == ENCLOSED else self._mindful[symbol]
        call = _Call(symbol, state if matters else START)
        if call not in self._exits:
            self._exits[call] = []
            self._pending[call] = None
        self._callers[call][caller] = None
        return [(call, after) for after in self._exits[call]]

    def _paths(self, call: _Call, rule: Rule) -> list[tuple[tuple[_Move, ...], int]]:
        """Each way through a rule, and the state at its end."""
        paths: list[tuple[list[_Move], int]] = [([], call.state)]
        for symbol, inside in zip(rule.body, self._guard.enclosed(rule), strict=True):
            enclosed = inside or call.state == ENCLOSED
            longer = []
            for path, state in paths:
                moves = self._moves(call, symbol, ENCLOSED if enclosed else state)
                for move in moves:
                    own = path if move is moves[-1] else path.copy()
                    own.append(move)
                    longer.append((own, state if enclosed else move[1]))
            paths = longer
            self._limits.check("rules", len(paths) * len(rule.body), self._what)
        return [(tuple(path), state) for path, state in paths]

    def _explore(self, root: _Call) -> None:
        self._exits[root], self._pending[root] = [], None
        while self._pending:
            call, _ = self._pending.popitem()
            rules = self._rules[call.symbol]
            exits = sorted({state for rule in rules for _, state in self._paths(call, rule)})
            if exits != self._exits[call]:
                self._exits[call] = exits
                self._pending.update(self._callers[call])

    def cfg(self) -> Cfg:
        cfg, root = self._cfg, _Call(self._cfg.start, START)
        self._explore(root)
        calls, names = sorted(self._exits), list(cfg.names)
        numbers: dict[_Move, int] = {}
        taken = set()
        for call in calls:
            for state in self._exits[call]:
                numbers[call, state] = len(names) if call.symbol in taken else call.symbol
                names += [cfg.names[call.symbol]] * (call.symbol in taken)
                taken.add(call.symbol)
        rules = [Rule(len(names), (numbers[root, state],)) for state in self._exits[root]]
        for call in calls:
            rules += (
                Rule(
                    numbers[call, state],
                    tuple(numbers.get(move, move[0].symbol) for move in path),
                    rule.source,
                )
                for rule in self._rules[call.symbol]
                for path, state in self._paths(call, rule)
            )
            self._limits.check("rules", len(rules), self._what)
        return Cfg(cfg.letters, (*names, cfg.names[cfg.start]), tuple(rules), len(names))


def guarded(cfg: Cfg, guard: Guard, limits: Limits, what: str) -> Cfg:
    """`what` names the work in the error if it is past the limit on rules."""
    return _Product(cfg, guard, limits, what).cfg()
