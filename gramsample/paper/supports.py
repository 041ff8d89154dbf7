"""What the algorithm knows of supports without sampling: those of the small nodes, and membership.

A monomial is an integer with one bit for each of its variables, so a product of monomials is `|`.
"""

from functools import lru_cache, reduce
from operator import or_
from typing import Any

from gramsample.paper.nodes import INPUT, PLUS, TIMES, Budget, Node, nodes_of

Monomial = int

_TASK = "listing the small nodes"
_BITS_A_STEP = 400  # A monomial is a bit set, and costs one more step for so many inputs.
_ANSWERS_KEPT = 500_000  # About 100 MB. Sample sets ask about the same monomials again and again.


class Supports:
    def __init__(self, root: Node, threshold: int, budget: Budget) -> None:
        self.root = root
        self.nodes = nodes_of(root)
        self._inputs = [q for q in self.nodes if q.operation is INPUT]
        self._budget = budget
        self._steps_a_monomial = 1 + len(self._inputs) // _BITS_A_STEP
        budget.spend(len(self.nodes) * self._steps_a_monomial, _TASK)
        self._variables = {q: 1 << bit for bit, q in enumerate(self._inputs)}
        self.listed: dict[Node, set[Monomial]] = {q: {bit} for q, bit in self._variables.items()}
        """The support of each node that has at most `threshold` monomials."""
        self.effective_height = dict.fromkeys(self._inputs, 0)
        for q in self.nodes:
            if q.operation is not INPUT:
                self._variables[q] = reduce(or_, (self._variables[child] for child in q.children))
                self._list(q, threshold)
                below = max(self.effective_height[child] for child in q.children)
                self.effective_height[q] = 0 if q in self.listed else below + 1
        read = {child for q in self.nodes if q not in self.listed for child in q.children}
        self.sampled = [q for q in self.nodes if q in read or q not in self.listed]
        """The nodes whose sample sets are ever read, children first."""
        self.first_holder = lru_cache(_ANSWERS_KEPT)(self._first_holder)

    def _list(self, q: Node, threshold: int) -> None:
        """No node has fewer monomials than a child, so a small node has only small children."""
        if not all(child in self.listed for child in q.children):
            return
        parts = [self.listed[child] for child in q.children]
        if q.operation is PLUS:
            self._budget.spend(sum(map(len, parts)) * self._steps_a_monomial, _TASK)
            if len(support := set().union(*parts)) <= threshold:
                self.listed[q] = support
        elif (size := len(parts[0]) * len(parts[1])) <= threshold:
            self._budget.spend(size * self._steps_a_monomial, _TASK)
            self.listed[q] = {a | b for a in parts[0] for b in parts[1]}

    def contains(self, q: Node, monomial: Monomial) -> bool:
        """It recurses to the depth of the program, so the depth must have been reduced."""
        if q in self.listed:
            return monomial in self.listed[q]
        if q.operation is TIMES:
            left, right = q.children
            part = monomial & self._variables[left]
            return self.contains(left, part) and self.contains(right, monomial ^ part)
        return self.first_holder(q, monomial) is not None

    def _first_holder(self, q: Node, monomial: Monomial) -> Node | None:
        """The first child of a sum that has the monomial in its support."""
        for child in q.children:
            if monomial & self._variables[child] == monomial and self.contains(child, monomial):
                return child
        return None

    def labels(self, monomial: Monomial) -> list[Any]:
        return [q.label for q in self._inputs if monomial & self._variables[q]]
