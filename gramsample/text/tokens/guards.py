"""Removes from a grammar the words in which some token cannot stand where it does."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.first_follow import First
from gramsample.grammar.product import Acceptor, restrict, work_limit
from gramsample.graphs import gathered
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


class _GuardAcceptor(Acceptor[int]):
    start = START

    def __init__(self, cfg: Cfg, guard: Guard) -> None:
        self._cfg, self._guard = cfg, guard
        self._enclosed = list(map(guard.enclosed, cfg.rules))
        watched = [symbol < len(cfg.letters) and guard.watches(symbol) for symbol in range(len(cfg.names))]
        uses = [[symbol for rule in rules for symbol in rule.body] for rules in cfg.rules_by_head()]
        self._holds_watched = gathered(uses, watched)
        first = First(cfg, watched)
        self._state_matters = [bit or first.nullable[each] for each, bit in enumerate(first.bits)]

    def exits(self, symbol: int, state: int) -> Iterable[int]:
        readable = symbol < len(self._cfg.letters) and state != ENCLOSED
        after = self._guard.step(state, symbol) if readable else None
        return () if after is None else (after,)

    def entering(self, rule: int, position: int, state: int) -> int | None:
        symbol = self._cfg.rules[rule].body[position]
        if state == ENCLOSED or self._enclosed[rule][position]:
            return ENCLOSED if self._holds_watched[symbol] else START
        if self._state_matters[symbol]:
            return state
        return None if state == ENDING else START

    def passing(self, rule: int, position: int, before: int, exit: int) -> int:
        return before if before == ENCLOSED or self._enclosed[rule][position] else exit


def guarded(cfg: Cfg, guard: Guard, limits: Limits, what: str) -> Cfg:
    """`what` names the work in the error if it is past the limit on rules."""
    return restrict(cfg, _GuardAcceptor(cfg, guard), work_limit(limits, cfg.rules, what)).cfg
