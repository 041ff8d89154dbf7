"""Regular expressions in Python's syntax, built from parts or from a graph. None matches nothing."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.patterns.syntax import Pattern
from gramsample.limits import Limits

_CHOICE, _SEQUENCE, _ATOM = range(3)


class Regex(NamedTuple):
    text: str
    binding: int
    size: int
    """About how many states it takes."""
    depth: int
    sets: tuple[CharSet, ...] | None = None
    """Those of its characters, if it has no choice and no repeat."""

    def pattern(self) -> Pattern:
        literal = None if self.sets is None else charset.only_text(self.sets)
        return Pattern(self.text, literal, sets=self.sets)

    def bound(self, binding: int) -> "Regex":
        if self.binding >= binding:
            return self
        return Regex(f"(?:{self.text})", _ATOM, self.size, self.depth + 1, self.sets)


EMPTY = Regex("", _SEQUENCE, 0, 0, ())
Edge = tuple[int, Regex | None, int]


@lru_cache(maxsize=1024)
def one_of(chars: CharSet) -> Regex | None:
    if charset.size(chars) == 1:
        return Regex(charset.escape(chars[0][0]), _ATOM, 1, 0, (chars,))
    return Regex(charset.to_regex(chars), _ATOM, 1 + len(chars) // 16, 0, (chars,)) if chars else None


class Composer:
    """Refuses an expression that is past the limits, before writing it out."""

    def __init__(self, limits: Limits, what: str) -> None:
        self._limits = limits
        self._what = what
        self.spend = limits.allowance("states", what, steps_a_unit=10)
        """All work on graphs draws on this."""

    def _joined(self, parts: Sequence[Regex], separator: str, binding: int) -> Regex:
        if len(parts) == 1:
            return parts[0]
        texts, _, sizes, depths, rows = zip(*[part.bound(binding) for part in parts], strict=True)
        size, depth = sum(sizes), max(depths)
        self._limits.check("states", size, self._what)
        self._limits.check("nesting", depth + 2, self._what)
        sets = None if separator or None in rows else tuple(chain(*rows))
        return Regex(separator.join(texts), binding, size, depth, sets)

    def sequence(self, parts: Sequence[Regex | None]) -> Regex | None:
        if None in parts:
            return None
        return self._joined([part for part in parts if part and part.text] or [EMPTY], "", _SEQUENCE)

    def choice(self, options: Iterable[Regex | None]) -> Regex | None:
        distinct = list(dict.fromkeys(filter(None, options)))
        return self._joined(distinct, "|", _CHOICE) if distinct else None

    def repeat(self, item: Regex | None, operator: str) -> Regex | None:
        if item is None or not item.text:
            return item if operator == "+" else EMPTY
        item = item.bound(_ATOM)
        self._limits.check("nesting", item.depth + 2, self._what)
        return Regex(item.text + operator, _SEQUENCE, item.size + 1, item.depth)

    def paths(self, edges: Iterable[Edge], finals: Collection[int]) -> Regex | None:
        """The texts from node 0 to the finals, by eliminating nodes, the cheapest first."""
        graph = _RegexGraph(self)
        for edge in (*edges, (-1, EMPTY, 0), *((final, EMPTY, -2) for final in finals)):
            graph.add(*edge)
        queue = sorted((graph.cost(node), node) for node in list(graph.leaving) if node >= 0)
        while queue:
            cost, node = heapq.heappop(queue)
            if graph.cost(node) > cost:
                heapq.heappush(queue, (graph.cost(node), node))
            else:
                graph.bypass(node)
        return graph.leaving[-1].get(-2)


class _RegexGraph:
    def __init__(self, composer: Composer) -> None:
        self._composer = composer
        self.leaving: dict[int, dict[int, Regex]] = defaultdict(dict)
        self._entering: dict[int, dict[int, Regex]] = defaultdict(dict)

    def add(self, source: int, label: Regex | None, target: int) -> None:
        if label := self._composer.choice([self.leaving[source].get(target), label]):
            self.leaving[source][target] = self._entering[target][source] = label
            self._composer.spend(1 + label.size // 100)

    def cost(self, node: int) -> int:
        """About how much bypassing the node would add to the labels."""
        inward = [label.size for source, label in self._entering[node].items() if source != node]
        outward = [label.size for target, label in self.leaving[node].items() if target != node]
        loop = self.leaving[node].get(node, EMPTY).size
        ins, outs = len(inward), len(outward)
        return sum(inward) * (outs - 1) + sum(outward) * (ins - 1) + loop * (ins * outs - 1)

    def bypass(self, node: int) -> None:
        entering, leaving = self._entering.pop(node), self.leaving.pop(node)
        entering.pop(node, None)
        loop = self._composer.repeat(leaving.pop(node, None), "*")
        for target in leaving:
            del self._entering[target][node]
        for source, first in entering.items():
            del self.leaving[source][node]
            for target, last in leaving.items():
                self.add(source, self._composer.sequence([first, loop, last]), target)
