"""How ANTLR's lexer matches one rule: the longest match, and among equals the first rule.

Rules form a network in which a rule may call another, or itself. All threads through it advance
together, in order of preference. Once a thread completes a rule, that rule's later threads are
dropped if they have passed a non-greedy choice. That is all that non-greedy means in ANTLR 4
(its doc/wildcard.md and `LexerATNSimulator`). Sets of threads are cached as states on demand.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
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


class Finish(NamedTuple):
    action: Action
    """It takes effect only if no other rule called this one."""


Node = Consume | AtEnd | Choose | Invoke | Finish


class Thread(NamedTuple):
    rule: int
    node: int
    returns: tuple[int, ...]
    lazy: bool


@dataclass(eq=False)
class State:
    threads: tuple[Thread, ...]
    action: Action | None
    """What a match that ends here does; None if no rule is complete."""
    following: "dict[int, State]" = field(default_factory=dict)

    @cached_property
    def rules(self) -> frozenset[int]:
        return frozenset(thread.rule for thread in self.threads)

    @cached_property
    def depth(self) -> int:
        """How often a rule stands inside itself."""
        calls = {thread.returns for thread in self.threads}
        return max((returns.count(each) for returns in calls for each in returns), default=0)


END = -1  # Stands for the end of the text where a code point is expected.


class Machine:
    """Safe across threads: a race only computes the same state twice."""

    def __init__(self, nodes: Sequence[Node], limits: Limits, name: str) -> None:
        self.nodes = nodes
        self._limits = limits
        self._name = name
        self._states: dict[tuple[Thread, ...], State] = {}
        self.sets = sets = {node.chars for node in nodes if isinstance(node, Consume)}
        self._cuts = sorted({0, *(cut for chars in sets for low, high in chars for cut in (low, high + 1))})
        """No rule tells apart the code points between two of these."""

    def __reduce__(self) -> tuple[type["Machine"], tuple[Sequence[Node], Limits, str]]:
        return Machine, (self.nodes, self._limits, self._name)

    def start(self, entries: Iterable[int]) -> State:
        """The state in which the rules with these entry nodes compete, the first being preferred."""
        return self._close([Thread(entry, entry, (), False) for entry in entries], at_end=False)

    def step(self, state: State, code: int) -> State:
        key = bisect_right(self._cuts, code)
        if key not in state.following:
            moved = []
            for rule, index, returns, lazy in state.threads:
                node = self.nodes[index]
                if isinstance(node, Consume) and contains(node.chars, code):
                    moved.append(Thread(rule, node.then, returns, lazy))
                elif isinstance(node, AtEnd) and code == END:
                    moved.append(Thread(rule, index, returns, lazy))
            state.following[key] = self._close(moved, at_end=code == END)
        return state.following[key]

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
            state = self.step(state, ord(char))
        return all(isinstance(self.nodes[thread.node], Finish) for thread in state.threads)

    def _close(self, threads: list[Thread], at_end: bool) -> State:
        """Follows every move that takes no character, depth first, which keeps the order of preference."""
        kept: list[Thread] = []
        seen: set[Thread] = set()
        finished: dict[int, Action] = {}
        pending = threads[::-1]
        while pending:
            thread = pending.pop()
            rule, index, returns, lazy = thread
            if thread in seen or (lazy and rule in finished):
                continue
            seen.add(thread)
            self._limits.check("rules", len(seen), f"{self._name}: writing out the lexer's fragments")
            node = self.nodes[index]
            if isinstance(node, Choose):
                lazy = lazy or not node.greedy
                pending += [Thread(rule, target, returns, lazy) for target in reversed(node.targets)]
            elif isinstance(node, Invoke):
                pending.append(Thread(rule, node.entry, (*returns, node.then), lazy))
            elif isinstance(node, Finish) and returns:
                pending.append(Thread(rule, returns[-1], returns[:-1], lazy))
            elif isinstance(node, AtEnd) and at_end:
                pending.append(Thread(rule, node.then, returns, lazy))
            else:
                kept.append(thread)
                if isinstance(node, Finish):
                    finished.setdefault(rule, node.action)
        state = State(tuple(kept), next(iter(finished.values()), None))
        return self._states.setdefault(state.threads, state)
