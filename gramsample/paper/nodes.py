"""Programs as the paper has them: inputs, sums of any number of nodes, and products of two.

One type serves both algebras. In a (union, concat) program PLUS is union and TIMES is concatenation.
A program is given by its root. It is homogeneous, and no sum has a sum for a child.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from enum import Enum
from operator import attrgetter
from typing import Any

from gramsample.errors import LimitError
from gramsample.graphs import reachable
from gramsample.limits import Limits

STEPS_A_NODE = 12  # A step is the time and the memory of listing one monomial.


class Budget:
    """Counts the work of preparing a program, whose size is not known until it has been built."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._spent = 0

    def spend(self, steps: int, task: str) -> None:
        self.foresee(steps, task)
        self._spent += steps

    def foresee(self, steps: int, task: str) -> None:
        """Refuse now what later steps would be refused for."""
        if self._spent + steps > self.limits.paper:
            raise LimitError(f"{task} goes past the limit paper={self.limits.paper:,}")


class Operation(Enum):
    INPUT = "x"
    PLUS = "+"
    TIMES = "*"


INPUT, PLUS, TIMES = Operation.INPUT, Operation.PLUS, Operation.TIMES
_BY_RANK = attrgetter("rank")


@dataclass(eq=False, slots=True)
class Node:
    operation: Operation
    children: "tuple[Node, ...]" = field(repr=False)
    label: Any
    """The letter or the variable of an input."""
    degree: int
    height: int
    rank: int
    """The node's place in the paper's total order. The children of a sum are in that order."""

    def terms(self) -> "tuple[Node, ...]":
        return self.children if self.operation is PLUS else (self,)


class NodeBuilder:
    """Makes each distinct node once. Nodes of different builders do not mix."""

    def __init__(self, budget: Budget, task: str) -> None:
        self._budget = budget
        self._task = task
        self._made: dict[Hashable, Node] = {}

    def input(self, label: Hashable) -> Node:
        return self._node(INPUT, (), label, 1)

    def times(self, left: Node, right: Node) -> Node:
        return self._node(TIMES, (left, right), None, left.degree + right.degree)

    def plus(self, children: Iterable[Node]) -> Node:
        """Only the support matters, so a repeated term is dropped."""
        terms = sorted({term for child in children for term in child.terms()}, key=_BY_RANK)
        return terms[0] if len(terms) == 1 else self._node(PLUS, tuple(terms), None, terms[0].degree)

    def like(self, node: Node, children: Iterable[Node]) -> Node:
        """The operation of `node`, on other children."""
        if node.operation is INPUT:
            return self.input(node.label)
        return self.plus(children) if node.operation is PLUS else self.times(*children)

    def _node(self, operation: Operation, children: tuple[Node, ...], label: Hashable, degree: int) -> Node:
        self._budget.spend(STEPS_A_NODE + len(children), self._task)
        key = operation is PLUS, children, label
        if key not in self._made:
            height = max([child.height + 1 for child in children], default=0)
            self._made[key] = Node(operation, children, label, degree, height, len(self._made))
        return self._made[key]


def nodes_of(root: Node) -> list[Node]:
    """The program's nodes, children before parents."""
    return sorted(reachable(attrgetter("children"), [root]), key=_BY_RANK)
