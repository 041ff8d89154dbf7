"""Removes from a grammar the words that a Lark `Indenter` cannot deliver.

It passes on no newline inside brackets, an indent only right after a newline, and dedents only
there or at the end of the text. The lexer before it usually reads two newlines in a row as one.
The grammar is intersected with an automaton for this (Bar-Hillel, Perles and Shamir), which adds
no ambiguity. Brackets are followed where they open and close within one rule, as they usually do;
the speller refuses the words that this misses.
"""

from collections import defaultdict
from typing import NamedTuple

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.graphs import gathered
from gramsample.grammar.lengths import shortest_lengths
from gramsample.limits import Limits
from gramsample.text.indentation import CLOSING, DEDENT, INDENT, NEWLINE, OPENING, PLAIN, Layout

# A state is the role of the last letter, or one of these.
_ENDING, _BRACKETED = 6, 7


class _Call(NamedTuple):
    """A nonterminal that is entered in a state."""

    symbol: int
    state: int


class _Product:
    def __init__(self, cfg: Cfg, layout: Layout, limits: Limits, name: str) -> None:
        self._cfg, self._limits, self._name = cfg, limits, name
        self._roles: list[int] = layout.roles.tolist()
        self._fuses = layout.fuses
        self._rules = cfg.rules_by_head()
        letters, symbols = len(cfg.letters), len(cfg.names)
        special = [letter < letters and layout.decides(letter) for letter in range(symbols)]
        self._special = gathered(
            [[each for rule in rules for each in rule.body] for rules in self._rules], special
        )
        empty = [length == 0 for length in shortest_lengths(symbols, letters, cfg.rules)]
        starts: list[list[int]] = [[] for _ in range(symbols)]
        for rule in cfg.rules:
            solid = next(
                (index for index, symbol in enumerate(rule.body) if not empty[symbol]), len(rule.body)
            )
            starts[rule.head] += rule.body[: solid + 1]
        self._mindful = [bool(bit) or empty[symbol] for symbol, bit in enumerate(gathered(starts, special))]
        """Whether it matters to a symbol which letter came before it."""
        self._exits: dict[_Call, list[int]] = {}
        self._callers: dict[_Call, dict[_Call, None]] = defaultdict(dict)
        self._pending: dict[_Call, None] = {}

    def _step(self, state: int, role: int) -> int | None:
        if role in (PLAIN, OPENING, CLOSING):
            return None if state == _ENDING else _BRACKETED if state == _BRACKETED else PLAIN
        if state == _BRACKETED:
            return None
        if role == DEDENT:
            return DEDENT if state in (NEWLINE, DEDENT) else _ENDING
        if role == INDENT:
            return INDENT if state == NEWLINE else None
        return NEWLINE if state == PLAIN or (state != _ENDING and not self._fuses) else None

    def _moves(self, caller: _Call, symbol: int, state: int) -> list[tuple[_Call, int]]:
        """The ways to pass a symbol, as far as they are known: as which call, and into which state."""
        if symbol < len(self._roles):
            after = self._step(state, self._roles[symbol])
            return [] if after is None else [(_Call(symbol, PLAIN), after)]
        if state == _ENDING and not self._mindful[symbol]:
            return []
        shared = not self._special[symbol] if state == _BRACKETED else not self._mindful[symbol]
        call = _Call(symbol, PLAIN if shared else state)
        if call not in self._exits:
            self._exits[call] = []
            self._pending[call] = None
        self._callers[call][caller] = None
        return [(call, after) for after in self._exits[call]]

    def _paths(self, call: _Call, rule: Rule) -> list[tuple[tuple[tuple[_Call, int], ...], int]]:
        """Each way through a rule: its symbols' calls and exits, and the state at the end."""
        paths: list[tuple[tuple[tuple[_Call, int], ...], int]] = [((), call.state)]
        for symbol, inside in zip(rule.body, self._inside(rule), strict=True):
            bracketed = inside or call.state == _BRACKETED
            paths = [
                ((*path, move), state if bracketed else move[1])
                for path, state in paths
                for move in self._moves(call, symbol, _BRACKETED if bracketed else state)
            ]
            self._limits.check(
                "rules", len(paths), f"{self._name}: following the indentation through its rules"
            )
        return paths

    def _inside(self, rule: Rule) -> list[bool]:
        """Which symbols stand between a pair of the rule's own brackets."""
        inside, opened = [False] * len(rule.body), []
        for index, symbol in enumerate(rule.body):
            role = self._roles[symbol] if symbol < len(self._roles) else PLAIN
            if role == OPENING:
                opened.append(index)
            elif role == CLOSING and opened:
                begin = opened.pop() + 1
                inside[begin:index] = [True] * (index - begin)
        return inside

    def cfg(self) -> Cfg:
        cfg = self._cfg
        root = _Call(cfg.start, PLAIN)
        self._exits[root], self._pending[root] = [], None
        while self._pending:
            call, _ = self._pending.popitem()
            exits = sorted(
                {state for rule in self._rules[call.symbol] for _, state in self._paths(call, rule)}
            )
            if exits != self._exits[call]:
                self._exits[call] = exits
                self._pending.update(self._callers[call])
        names = list(cfg.names)
        numbers: dict[tuple[_Call, int], int] = {}
        taken = set()
        for call in sorted(self._exits):
            for state in self._exits[call]:
                numbers[call, state] = len(names) if call.symbol in taken else call.symbol
                names += [cfg.names[call.symbol]] * (call.symbol in taken)
                taken.add(call.symbol)
        rules = [
            Rule(numbers[call, state], tuple(numbers.get(move, move[0].symbol) for move in path), rule.source)
            for call in sorted(self._exits)
            for rule in self._rules[call.symbol]
            for path, state in self._paths(call, rule)
        ]
        rules += [Rule(len(names), (numbers[root, state],)) for state in self._exits[root]]
        return Cfg(cfg.letters, (*names, cfg.names[cfg.start]), tuple(rules), len(names))


def deliverable(cfg: Cfg, layout: Layout, limits: Limits, name: str) -> Cfg:
    return _Product(cfg, layout, limits, name).cfg()
