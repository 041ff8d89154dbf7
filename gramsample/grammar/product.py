"""The product of a grammar with an automaton: the words of the grammar that the automaton accepts.

This is the construction of Bar-Hillel, Perles and Shamir, which adds no ambiguity if the automaton is
deterministic. Each symbol is copied for the pairs of states that it can lie between. The pairs are
found from the start symbol down, as Earley's algorithm finds spans, so only what is reached is built.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import itemgetter
from typing import Generic, NamedTuple, TypeVar

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.limits import Limits, Spend

State = TypeVar("State")

_FREE_STEPS = 20
"""For each symbol of a body: enough to copy the grammar a few times over, which is never refused."""


class Acceptor(ABC, Generic[State]):
    """An automaton that reads a grammar's terminals. States are hashable, and rules go by their index.

    It sees where in a rule it stands, so it can forget what cannot matter there, which saves copies.
    """

    start: State

    @abstractmethod
    def exits(self, symbol: int, state: State) -> Iterable[State]:
        """The states after a terminal; none for a nonterminal."""

    def entering(self, rule: int, position: int, state: State) -> State | None:
        """The state in which to read the symbol at a position; None if it cannot be read."""
        return state

    def passing(self, rule: int, position: int, before: State, exit: State) -> State | None:
        """The state after the symbol at a position, given the state in which that symbol ended."""
        return exit

    def opening(self, rule: int, state: State) -> State | None:
        """The state in which a rule's body begins; None if the rule cannot be used."""
        return state

    def closing(self, state: State) -> State:
        """The state in which a symbol ends, given the one in which its body does."""
        return state

    def accepts(self, state: State) -> bool:
        return True


class Copy(NamedTuple, Generic[State]):
    symbol: int
    before: State
    after: State | None
    """None where it stands for no one copy: the new start, a plain letter, or a helper of the symbol."""


def work_limit(limits: Limits, rules: Sequence[Rule], what: str, states: int = 1) -> Spend:
    """Counts toward the limit on rules, beyond what a copy of the grammar for so many states takes."""
    size = sum(len(rule.body) + 1 for rule in rules)
    return limits.allowance("rules", what, free=_FREE_STEPS * states * size)


class Restricted(NamedTuple, Generic[State]):
    cfg: Cfg
    copies: list[Copy[State]]
    """For each of its symbols, what that is a copy of."""


def restrict(
    cfg: Cfg,
    acceptor: Acceptor[State],
    spend: Spend,
    *,
    tag: Callable[[Copy[State]], Hashable] | None = None,
    written_out: int = 64,
) -> Restricted[State]:
    """The words of a grammar that the automaton accepts, under a new start. A rule keeps its `source`.

    The letters stay as they are, unless `tag` tells their copies apart. Where a rule has more than
    `written_out` paths, helpers share their ends.
    """
    product, count = _Product(cfg.rules, cfg.start, acceptor, spend, written_out), len(cfg.letters)
    copies = [] if tag else [Copy(letter, acceptor.start, None) for letter in range(count)]
    tagged: dict[Hashable, int] = {}
    numbers = [copy.symbol for copy in product.copies]
    for at, copy in enumerate(product.copies):
        if tag and copy.symbol < count:
            numbers[at] = tagged.setdefault((copy.symbol, tag(copy)), len(copies))
            copies += [copy] * (numbers[at] == len(copies))
    letters = tuple(cfg.letters[copy.symbol] for copy in copies)
    for at, copy in enumerate(product.copies):
        if copy.symbol >= count:
            numbers[at] = len(copies)
            copies.append(copy)
    rules = [Rule(len(copies), (numbers[root],)) for root in product.roots]
    rules += [
        Rule(numbers[head], tuple([numbers[each] for each in body]), at) for head, body, at in product.rules
    ]
    copies.append(Copy(cfg.start, acceptor.start, None))
    names = tuple(cfg.names[copy.symbol] for copy in copies)
    return Restricted(Cfg(letters, names, tuple(rules), len(copies) - 1, cfg.weights), copies)


class _Product(Generic[State]):
    """A grammar whose symbols are the indexes of `copies`. A copy of a terminal has no rules."""

    def __init__(
        self, rules: Sequence[Rule], start: int, acceptor: Acceptor[State], spend: Spend, written_out: int
    ) -> None:
        self._given, self._acceptor, self._spend, self._written_out = rules, acceptor, spend, written_out
        self._rules_of: dict[int, list[int]] = defaultdict(list)
        for index, rule in enumerate(rules):
            self._rules_of[rule.head].append(index)
        # A call is a symbol and a state. An item is a rule, its first state, a position and the state there.
        self._exits: dict[tuple[int, State], dict[State, list[tuple[int, State, int, State]]]] = {}
        """For each call and each state in which it ends, the finished items."""
        self._waiting: dict[tuple[int, State], list[tuple[int, State, int, State]]] = defaultdict(list)
        self._pending: list[tuple[int, State, int, State]] = []
        self._arrivals: dict[tuple[int, State, int, State], list[tuple[tuple[int, State, State], State]]] = {}
        """For each item, the copies that lead to it, each with the state before it."""
        ends = self._call(start, acceptor.start)
        self._explore()

        self.copies = [Copy(start, acceptor.start, end) for end in ends if acceptor.accepts(end)]
        self.roots = range(len(self.copies))
        self.rules: list[Rule] = []
        self._numbers: dict[tuple[int, State, State | None], int] = {
            copy: number for number, copy in enumerate(self.copies)
        }
        for number, (symbol, before, after) in enumerate(self.copies):
            finished = [] if after is None else self._exits[symbol, before][after]
            for item in sorted(finished, key=itemgetter(0)):
                self._write(number, *item)

    def _explore(self) -> None:
        given, acceptor, exits, waiting = self._given, self._acceptor, self._exits, self._waiting
        for item in self._pending:
            index, origin, position, state = item
            head, body, _ = given[index]
            if position == len(body):
                ends, state = exits[head, origin], acceptor.closing(state)
                if state not in ends:
                    ends[state] = []
                    for other in waiting[head, origin]:
                        self._advance(other, (head, origin, state))
                ends[state].append(item)
            elif (entry := acceptor.entering(index, position, state)) is not None:
                call = body[position], entry
                waiting[call].append(item)
                for end in exits[call] if call in exits else self._call(*call):
                    self._advance(item, (call[0], entry, end))

    def _call(self, symbol: int, state: State) -> Iterable[State]:
        """A live view of the states in which it ends. It is made once."""
        ends = self._exits[symbol, state] = {end: [] for end in self._acceptor.exits(symbol, state)}
        for index in self._rules_of[symbol]:
            if (opening := self._acceptor.opening(index, state)) is not None:
                self._spend(1)
                self._pending.append((index, state, 0, opening))
        return ends

    def _advance(self, item: tuple[int, State, int, State], copy: tuple[int, State, State]) -> None:
        index, origin, position, state = item
        if (after := self._acceptor.passing(index, position, state, copy[2])) is not None:
            self._spend(1)
            arrivals = self._arrivals.setdefault(item := (index, origin, position + 1, after), [])
            if not arrivals:
                self._pending.append(item)
            arrivals.append((copy, state))

    def _write(self, head: int, index: int, origin: State, length: int, last: State) -> None:
        """The rules for all paths to a finished item, from right to left."""
        rule = self._given[index]
        tails: dict[State, list[tuple[int, ...]]] = {last: [()]}
        for position in range(length, 0, -1):
            longer: dict[State, list[tuple[int, ...]]] = defaultdict(list)
            for state, bodies in tails.items():
                if len(bodies) > self._written_out:
                    self.rules += [Rule(len(self.copies), body) for body in bodies]
                    bodies = [(len(self.copies),)]
                    self.copies.append(Copy(rule.head, state, None))
                for copy, before in self._arrivals[index, origin, position, state]:
                    self._spend(len(bodies))
                    number = self._numbers.setdefault(copy, len(self.copies))
                    if number == len(self.copies):
                        self.copies.append(Copy(*copy))
                    longer[before] += [(number, *body) for body in bodies]
            tails = longer
        self.rules += [Rule(head, body, rule.source) for bodies in tails.values() for body in bodies]
