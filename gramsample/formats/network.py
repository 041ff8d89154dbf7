"""Rules as one finite automaton over their leaves: a recursive transition network with the calls written out.

A rule is copied for each use, and mutually recursive rules are copied together. That is exact if they recurse
only at their right ends or only at their left ends. Otherwise a rule may return to any of its callers.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gramsample.automata.regular import Nfa
from gramsample.formats.expressions import Choice, Difference, Expression, Reference, Repeat, Sequence, choice
from gramsample.graphs import components
from gramsample.limits import Spend
from gramsample.text.model import Terminal

Rules = Mapping[str, list[Expression]]
Leaf = Terminal | Reference | Difference
"""A reference is a leaf if it names no rule."""
_Copy = dict[str, int]
"""The state in which each of some rules begins. It ends in the next."""


class _Call(NamedTuple):
    name: str
    is_first: bool
    is_last: bool


class Recursion:
    """The groups of mutually recursive rules."""

    def __init__(self, rules: Rules) -> None:
        self.rules, names = rules, list(rules)
        numbers = {name: number for number, name in enumerate(names)}
        calls = [[call for call in _calls(choice(rules[name])) if call.name in rules] for name in names]
        self.groups: dict[str, list[str]] = {}
        """By rule. A rule comes after those that it uses outside its group."""
        self.recursive: set[str] = set()
        self.nesting: set[str] = set()
        """The rules whose recursion a finite automaton cannot follow."""
        for component in components([[numbers[call.name] for call in each] for each in calls]):
            group, members = [names[number] for number in sorted(component)], set(component)
            inner = [call for number in component for call in calls[number] if numbers[call.name] in members]
            self.groups |= dict.fromkeys(group, group)
            self.recursive.update(group if inner else ())
            if not all(call.is_first for call in inner) and not all(call.is_last for call in inner):
                self.nesting.update(group)


def _calls(body: Expression) -> Iterator[_Call]:
    pending = [(body, True, True)]
    while pending:
        expression, is_first, is_last = pending.pop()
        match expression:
            case Sequence(items):
                last = len(items) - 1
                pending += [
                    (each, is_first and not at, is_last and at == last) for at, each in enumerate(items)
                ]
            case Choice(options):
                pending += [(option, is_first, is_last) for option in options]
            case Repeat(item, _, most) if most != 0:
                pending.append((item, is_first and most == 1, is_last and most == 1))
            case Difference(item, excluded):
                pending += (item, False, False), (excluded, False, False)
            case Reference(name):
                yield _Call(name, is_first, is_last)


class Network:
    """State 0 is the start and state 1 accepts.

    A rule of more than `largest` leaves has one copy for all its uses, and a repeat of more is a loop.
    """

    def __init__(
        self, recursion: Recursion, root: Expression, spend: Spend, largest: int | None = None
    ) -> None:
        self.nfa = Nfa(spend)
        """It has only the jumps that the rules always allow."""
        self.reads: list[tuple[int, Leaf, int]] = []
        self.guesses: dict[int, list[int]] = defaultdict(list)
        """The jumps that the rules allow only after some texts."""
        self.nesting: list[str] = []
        """Those of the recursion's that it reaches."""
        self._recursion, self._largest = recursion, largest
        self._sizes: dict[str, int] = {}
        for name, group in recursion.groups.items() if largest else ():
            if name not in self._sizes:
                size = sum(self._size(choice(recursion.rules[each])) for each in group)
                self._sizes |= dict.fromkeys(group, size)
        self._shared: dict[str, _Copy] = {}
        self._returns: dict[int, list[int]] = defaultdict(list)
        self._pending: list[tuple[Expression, int, int, _Copy]] = [(root, 0, 1, {})]
        while self._pending:
            self._add(*self._pending.pop())
        for end, targets in self._returns.items():
            (self.guesses if len(targets) > 1 else self.nfa.jumps)[end].extend(targets)

    def _size(self, expression: Expression) -> int:
        """The leaves that one more copy of it takes."""
        match expression:
            case Sequence(parts) | Choice(parts):
                return sum(map(self._size, parts))
            case Repeat(item, least, most):
                size = self._size(item)
                return size if self._is_large(size * (most or least)) else size * max(most or least, 1)
            case Reference(name) if not self._is_large(self._sizes.get(name, 0)):
                return self._sizes.get(name, 1)
        return 1

    def _is_large(self, size: int) -> bool:
        return self._largest is not None and size > self._largest

    def _add(self, expression: Expression, source: int, target: int, copy: _Copy) -> None:
        """It adds no way into `source` and none out of `target`, so that alternatives can share them."""
        match expression:
            case Sequence(items):
                for item in items:
                    self._pending.append((item, source, source := self.nfa.states(), copy))
                self.nfa.jumps[source].append(target)
            case Choice(options):
                self._pending += [(option, source, target, copy) for option in options]
            case Repeat():
                self._repeat(expression, source, target, copy)
            case Reference(name) if name in self._recursion.rules:
                begin = copy[name] if name in copy else self._copy(name)[name]
                self.nfa.jumps[source].append(begin)
                is_exact = name not in self._recursion.nesting and name not in self._shared
                (self.nfa.jumps if is_exact else self._returns)[begin + 1].append(target)
            case _:
                self.reads.append((source, expression, target))

    def _copy(self, name: str) -> _Copy:
        if name in self._shared:
            return self._shared[name]
        copy = {each: self.nfa.states(2) for each in self._recursion.groups[name]}
        rules = self._recursion.rules
        self._pending += [(choice(rules[each]), begin, begin + 1, copy) for each, begin in copy.items()]
        self._shared |= dict.fromkeys(copy if self._is_large(self._sizes.get(name, 0)) else (), copy)
        self.nesting += [name] if name in self._recursion.nesting else []
        return copy

    def _repeat(self, repeat: Repeat, source: int, target: int, copy: _Copy) -> None:
        item, least, most, jumps = repeat.item, repeat.least, repeat.most, self.nfa.jumps
        count = max(least, 1) if most is None else most
        is_cut = count > 1 and self._largest is not None and self._is_large(count * self._size(item))
        for done in range(1 if is_cut else count):
            begin = self.nfa.states(2)
            jumps[source] += [begin, target] if done >= least else [begin]
            self._pending.append((item, begin, source := begin + 1, copy))
        onward = self.guesses if is_cut else jumps
        onward[source] += [target, source - 1] if is_cut or most is None else [target]
