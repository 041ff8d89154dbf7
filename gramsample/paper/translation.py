"""From a grammar or a circuit to a multilinear homogeneous (+,x) program with a monomial for each word.

The constructions are those of the paper's appendix, which has them from Gore, Jerrum, Kannan, Sweedyk
and Mahaney.
"""

from collections import defaultdict
from typing import NamedTuple

from gramsample.engine.layout import layout_of
from gramsample.paper.nodes import INPUT, STEPS_A_NODE, TIMES, Budget, Node, NodeBuilder, nodes_of
from gramsample.program.model import UNIT, Program

_TASK = "building the (+, x) program"


class Variable(NamedTuple):
    """Every monomial has one variable for each place: a position in a word, or a variable of a circuit."""

    place: int
    letter: int
    member: int


def translate(program: Program, size: int, budget: Budget) -> Node | None:
    """The (+,x) program of the words of a size above 0, or None if there is no such word."""
    root = union_concat(program, size, budget)
    if root is None:
        return None
    return plus_times(root, budget) if program.ordered else _over_literals(root, budget)


def union_concat(program: Program, size: int, budget: Budget) -> Node | None:
    """One union for each symbol and length, over its rules and the ways to split the length."""
    if program.start is None or not program.shortest[program.start] <= size <= program.longest[program.start]:
        return None
    layout = layout_of(program, size)
    budget.foresee(layout.steps + STEPS_A_NODE * (layout.node_count + sum(program.members)), _TASK)
    budget.spend(layout.steps, _TASK)
    build = NodeBuilder(budget, _TASK)
    rules = program.rules.by_symbol()
    q: list[dict[int, Node]] = [{} for _ in rules]
    for symbol, length in layout.nodes(layout.in_order(layout.lengths > 0)):
        members = program.members[symbol] if symbol < len(program.members) else 0
        parts = [build.input((symbol, member)) for member in range(members)]
        for left, right in rules[symbol]:
            if right == UNIT:
                parts += [q[left][length]] if length in q[left] else []
            else:
                splits = _splits(q[left], q[right], length)
                parts += [build.times(q[left][split], q[right][length - split]) for split in splits]
        if parts:
            q[symbol][length] = build.plus(parts)
    return q[program.start].get(size)


def _splits(left: dict[int, Node], right: dict[int, Node], length: int) -> list[int]:
    if len(left) <= len(right):
        return [split for split in left if length - split in right]
    return [length - rest for rest in right if length - rest in left]


def plus_times(root: Node, budget: Budget) -> Node:
    """Copies each node to the positions where it can begin; a letter at a position is a variable."""
    nodes = nodes_of(root)
    positions: defaultdict[Node, set[int]] = defaultdict(set, {root: {0}})
    foreseen = 0
    for u in reversed(nodes):
        foreseen += len(positions[u]) * (STEPS_A_NODE + len(u.children))
        budget.foresee(foreseen, _TASK)
        for child, shift in _placed_children(u):
            positions[child].update(r + shift for r in positions[u])

    build = NodeBuilder(budget, _TASK)
    v: dict[tuple[Node, int], Node] = {}
    for u in nodes:
        for r in sorted(positions[u]):
            if u.operation is INPUT:
                v[u, r] = build.input(Variable(r, *u.label))
            else:
                v[u, r] = build.like(u, [v[child, r + shift] for child, shift in _placed_children(u)])
    return v[root, 0]


def _placed_children(u: Node) -> list[tuple[Node, int]]:
    if u.operation is TIMES:
        left, right = u.children
        return [(left, 0), (right, left.degree)]
    return [(child, 0) for child in u.children]


def _over_literals(root: Node, budget: Budget) -> Node:
    """A smooth circuit is multilinear as it stands. Letters 2i and 2i + 1 are a variable's literals."""
    build = NodeBuilder(budget, _TASK)
    v: dict[Node, Node] = {}
    for u in nodes_of(root):
        if u.operation is INPUT:
            v[u] = build.input(Variable(u.label[0] // 2, *u.label))
        else:
            v[u] = build.like(u, [v[child] for child in u.children])
    return v[root]
