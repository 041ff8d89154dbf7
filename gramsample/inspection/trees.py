"""Two derivations of one word in a grammar as written, by Earley's algorithm.

Each item keeps the first two ways in which it was reached. A first way uses only older items, so
following first ways ends even where the grammar has cycles. One second way then gives another tree.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from gramsample.inspection.routes import Routes

_Span = tuple[int, int, int]
"""A symbol, and where its part of the word begins and ends."""
_Item = tuple[int, int, int, int]
"""A rule, how many symbols of its body are matched, and where they begin and end."""


@dataclass(eq=False)
class Tree:
    span: _Span
    rule: int | None = None
    """None for a letter."""
    children: list["Tree"] = field(default_factory=list)


def two_trees(routes: Routes, word: Sequence[int]) -> tuple[list[Tree], Tree] | None:
    """The path from the root of one derivation to a node, and another subtree for that node; or None."""
    chart = _Chart(routes, word)
    root = (routes.cfg.start, 0, len(word))
    if root not in chart.rules:
        return None
    parents: dict[Tree, Tree] = {}
    nodes = [chart.tree(root)]
    for node in nodes:
        if node.rule is not None and (other := chart.other_way(node.span)):
            path = [node]
            while path[-1] in parents:
                path.append(parents[path[-1]])
            return path[::-1], Tree(node.span, other[0], list(map(chart.tree, other[1])))
        for child in node.children:
            if child not in parents:
                parents[child] = node
                nodes.append(child)
    return None


class _Chart:
    def __init__(self, routes: Routes, word: Sequence[int]) -> None:
        self._routes, self._cfg = routes, routes.cfg
        self.rules: dict[_Span, list[int]] = {}
        self._splits: dict[_Item, list[int]] = {}
        """Where the last matched symbol of an item begins."""
        self._waiting: dict[tuple[int, int], list[_Item]] = defaultdict(list)
        self._agenda: list[_Item] = []
        self._trees: dict[_Span, Tree] = {}
        self._predict(self._cfg.start, 0)
        for end in range(len(word) + 1):
            for item in self._agenda:
                self._process(item)
            self._agenda = []
            for item in self._waiting[word[end], end] if end < len(word) else ():
                self._advance(item, end + 1)

    def tree(self, root: _Span) -> Tree:
        """The first derivation of a span. Equal spans share one tree."""
        pending = [] if root in self._trees else [self._trees.setdefault(root, Tree(root))]
        for node in pending:
            if node.span in self.rules:
                node.rule = self.rules[node.span][0]
                for span in self._parts(node.rule, node.span):
                    if span not in self._trees:
                        pending.append(self._trees.setdefault(span, Tree(span)))
                    node.children.append(self._trees[span])
        return self._trees[root]

    def other_way(self, span: _Span) -> tuple[int, list[_Span]] | None:
        first, *others = self.rules[span]
        if others:
            return others[0], self._parts(others[0], span)
        parts = self._parts(first, span)
        for dot, (_, _, end) in enumerate(parts, 1):
            if len(self._splits[first, dot, span[1], end]) > 1:
                return first, self._parts(first, span, dot)
        return None

    def _parts(self, rule: int, span: _Span, second_at: int = 0) -> list[_Span]:
        body, (_, begin, end) = self._cfg.rules[rule].body, span
        parts = []
        for dot in range(len(body), 0, -1):
            split = self._splits[rule, dot, begin, end][dot == second_at]
            parts.append((body[dot - 1], split, end))
            end = split
        return parts[::-1]

    def _predict(self, symbol: int, place: int) -> None:
        for rule in self._routes.options[symbol]:
            if (item := (rule, 0, place, place)) not in self._splits:
                self._splits[item] = []
                self._agenda.append(item)

    def _advance(self, item: _Item, end: int) -> None:
        rule, dot, begin, split = item
        splits = self._splits.setdefault((rule, dot + 1, begin, end), [])
        if not splits:
            self._agenda.append((rule, dot + 1, begin, end))
        if len(splits) < 2:
            splits.append(split)

    def _process(self, item: _Item) -> None:
        rule, dot, begin, end = item
        head, body, _ = self._cfg.rules[rule]
        if dot < len(body):
            waiting = self._waiting[body[dot], end]
            waiting.append(item)
            if len(waiting) == 1:
                self._predict(body[dot], end)
            if (body[dot], end, end) in self.rules:
                self._advance(item, end)
            return
        rules = self.rules.setdefault((head, begin, end), [])
        rules.append(rule)
        for caller in self._waiting[head, begin] if len(rules) == 1 else ():
            self._advance(caller, end)
