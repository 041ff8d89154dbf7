"""How ANTLR's lexer matches one rule: the longest match, and among equals the first rule.

Rules form a network in which a rule may call another, or itself. All threads through it advance
together, in order of preference. Once a thread completes a rule, that rule's later threads are
dropped if they have passed a non-greedy choice. That is all that non-greedy means in ANTLR 4
(its doc/wildcard.md and `LexerATNSimulator`). Sets of threads are cached as states on demand.
"""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from gramsample.automata.charset import CharSet, contains
from gramsample.limits import Limits


class Action(NamedTuple):
    """What the commands of one alternative of a rule come to."""

    command: str
    """`token`, `skip` or `more`."""
    type: str
    hidden: bool | None
    """Whether the channel that it sets is not the parser's; None if it sets none."""
    moves: tuple[tuple[str, str], ...]
    """(`mode`, `pushMode` or `popMode`, the mode's name), in order."""


class Consume(NamedTuple):
    chars: CharSet
    then: int


class AtEnd(NamedTuple):
    then: int


class Choose(NamedTuple):
    targets: tuple[int, ...]
    """In order of preference."""
    greedy: bool = True


class Invoke(NamedTuple):
    entry: int
    then: int


class Predicate(NamedTuple):
    then: int


class Finish(NamedTuple):
    action: Action
    """It takes effect only if no other rule called this one."""


Node = Consume | AtEnd | Choose | Invoke | Predicate | Finish


Thread = tuple[int, int, tuple[int, ...], bool]
"""Its rule, its node, the nodes to return to, and whether it has passed a non-greedy choice.

The rule is given by its entry node, or by the complement of that if its predicates fail.
"""


@dataclass(eq=False)
class State:
    threads: tuple[Thread, ...]
    action: Action | None
    """What a match that ends here does; None if no rule is complete."""
    following: "dict[int, State]" = field(default_factory=dict)

    @cached_property
    def rules(self) -> frozenset[int]:
        return frozenset(max(rule, ~rule) for rule, _, _, _ in self.threads)

    @cached_property
    def depth(self) -> int:
        """How often a rule stands inside itself."""
        calls = {returns for _, _, returns, _ in self.threads}
        return max((returns.count(each) for returns in calls for each in returns), default=0)


END = -1  # Stands for the end of the text where a code point is expected.


class Machine:
    """Safe across threads: a race only computes the same state twice."""

    def __init__(self, nodes: Sequence[Node], limits: Limits, name: str) -> None:
        self.nodes = nodes
        self._limits = limits
        self._name, self._what = name, f"{name}: expanding the fragments in the lexer rules"
        self._states: dict[tuple[Thread, ...], State] = {}
        self._closures: dict[tuple[tuple[Thread, ...], bool], tuple[list[Thread], Action | None]] = {}
        self.sets: dict[CharSet, int] = {}
        sets = self.sets
        self._set_numbers = [
            sets.setdefault(node.chars, len(sets)) if type(node) is Consume else -1 for node in nodes
        ]
        self._thens = [node.then if type(node) is Consume else -1 for node in nodes]
        self._holding: dict[int, list[bool]] = {}
        """For some cuts, which sets hold the code points there. The last entry is for nodes without a set."""
        self._cuts = sorted({0, *(cut for chars in sets for low, high in chars for cut in (low, high + 1))})
        """No rule tells apart the code points between two of these."""

    def __reduce__(self) -> tuple[type["Machine"], tuple[Sequence[Node], Limits, str]]:
        return Machine, (self.nodes, self._limits, self._name)

    def start(self, entries: Iterable[int], failing: Collection[int] = ()) -> State:
        """The state in which the rules with these entry nodes compete, the first being preferred.

        Predicates hold, except in the rules that are `failing`.
        """
        threads: list[Thread] = [
            (~entry if entry in failing else entry, entry, (), False) for entry in entries
        ]
        return self._close(threads, at_end=False)

    def sets_of(self, state: State) -> list[CharSet]:
        """Those that the next character is tested against."""
        nodes = (self.nodes[index] for _, index, _, _ in state.threads)
        return list(dict.fromkeys(node.chars for node in nodes if isinstance(node, Consume)))

    def step(self, state: State, code: int) -> State:
        key = bisect_right(self._cuts, code)
        if key not in state.following:
            state.following[key] = self._ended(state) if code == END else self._advanced(state, code)
        return state.following[key]

    def _advanced(self, state: State, code: int) -> State:
        numbers, thens = self._set_numbers, self._thens
        if (holding := self._holding.get(key := bisect_right(self._cuts, code))) is None:
            holding = self._holding[key] = [*(contains(chars, code) for chars in self.sets), False]
        moved = [
            (rule, thens[at], returns, lazy)
            for rule, at, returns, lazy in state.threads
            if holding[numbers[at]]
        ]
        return self._close(moved, at_end=False)

    def _ended(self, state: State) -> State:
        return self._close(
            [each for each in state.threads if type(self.nodes[each[1]]) is AtEnd], at_end=True
        )

    def match(self, state: State, text: str, begin: int) -> tuple[Action | None, int]:
        """The action and the end of the longest match; no action if there is no match."""
        action, end = state.action, begin
        for position in range(begin, len(text)):
            code = ord(text[position])
            state = state.following.get(bisect_right(self._cuts, code)) or self.step(state, code)
            if state.action:
                action, end = state.action, position + 1
            elif not state.threads:
                return action, end
        last = self.step(state, END).action
        return (last, len(text)) if last else (action, end)

    def settles(self, state: State, text: str, begin: int) -> bool:
        """Whether all threads end within the text."""
        for char in text[begin:]:
            if not (state := self.step(state, ord(char))).threads:
                return True
        return all(isinstance(self.nodes[index], Finish) for _, index, _, _ in state.threads)

    def _close(self, threads: Sequence[Thread], at_end: bool) -> State:
        """Each rule on its own, since that of names does the same beside every keyword."""
        kept: list[Thread] = []
        first = None
        for _, group in groupby(threads, itemgetter(0)):
            own = tuple(group)
            if len(own) == 1 and self._set_numbers[own[0][1]] >= 0:
                kept += own
                continue
            if (own, at_end) not in self._closures:
                self._closures[own, at_end] = self._closure(own, at_end)
            reached, action = self._closures[own, at_end]
            kept += reached
            first = first or action
        self._limits.check("rules", len(kept), self._what)
        state = State(tuple(kept), first)
        return self._states.setdefault(state.threads, state)

    def _closure(self, threads: Sequence[Thread], at_end: bool) -> tuple[list[Thread], Action | None]:
        """Follows every move that takes no character, depth first, which keeps the order of preference."""
        kept: list[Thread] = []
        seen: set[Thread] = set()
        action = None
        pending = list(threads[::-1])
        while pending:
            thread = pending.pop()
            rule, index, returns, lazy = thread
            if thread in seen or (lazy and action):
                continue
            seen.add(thread)
            self._limits.check("rules", len(seen), self._what)
            node = self.nodes[index]
            if type(node) is Consume:
                kept.append(thread)
            elif type(node) is Choose:
                lazy = lazy or not node.greedy
                pending += [(rule, target, returns, lazy) for target in reversed(node.targets)]
            elif type(node) is Invoke:
                pending.append((rule, node.entry, (*returns, node.then), lazy))
            elif type(node) is Predicate:
                pending += [(rule, node.then, returns, lazy)] if rule >= 0 else []
            elif type(node) is Finish and returns:
                pending.append((rule, returns[-1], returns[:-1], lazy))
            elif type(node) is AtEnd and at_end:
                pending.append((rule, node.then, returns, lazy))
            else:
                kept.append(thread)
                if type(node) is Finish:
                    action = action or node.action
        return kept, action
