"""A proof that the children of an "or" share no model. What a file claims is never consulted.

A node forces a literal if all its models have it: an "and" forces what any child does, an "or" what
all children do. Two nodes are disjoint if they force opposite literals. This proves every decision
node, and every list of terms that contradict each other. It is sound but not complete.
"""

from collections import defaultdict
from functools import reduce
from operator import or_

from gramsample.circuit import sets
from gramsample.circuit.simplify import Graph

_Forced = tuple[sets.Variables, sets.Variables]
"""The variables that are true in every model, and those that are false in every model."""


def unproved_nodes(graph: Graph) -> set[int]:
    """The "or" nodes whose children may overlap."""
    forced: dict[int, _Forced] = {}
    unproved = set()
    for number in graph.reachable():
        node = graph.nodes[number]
        if isinstance(node, int):
            scope = graph.scope(number)
            forced[number] = (scope, sets.EMPTY) if node > 0 else (sets.EMPTY, scope)
        elif node.children:
            below = [forced[child] for child in node.children]
            forced[number] = _combined(below, node.conjunction)
            if not node.conjunction and not _disjoint(below, graph.span):
                unproved.add(number)
    return unproved


def _combined(below: list[_Forced], by_any: bool) -> _Forced:
    operation = sets.union if by_any else sets.intersection
    true, false = zip(*below, strict=True)
    return reduce(operation, true), reduce(operation, false)


def _disjoint(below: list[_Forced], span: int) -> bool:
    contested = sets.intersection(*_combined(below, by_any=True))
    if not contested or len(below) == 2:
        return bool(contested)
    literals = [
        [
            sign * variable
            for sign, variables in ((1, true), (-1, false))
            for variable in sets.members(sets.intersection(variables, contested), span)
        ]
        for true, false in below
    ]
    # As bit sets of children, so that thousands of terms are not compared pair by pair.
    forcing: defaultdict[int, int] = defaultdict(int)
    for child, own in enumerate(literals):
        for literal in own:
            forcing[literal] |= 1 << child
    opponents = (reduce(or_, (forcing[-literal] for literal in own), 0) for own in literals)
    return all(others.bit_count() == len(below) - 1 for others in opponents)
