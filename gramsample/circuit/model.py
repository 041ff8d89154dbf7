"""A circuit in decomposable negation normal form (DNNF)."""

from dataclasses import dataclass, field
from typing import NamedTuple

from gramsample.limits import Limits


class Gate(NamedTuple):
    """An "and" or an "or" of other nodes, given by their numbers."""

    conjunction: bool
    children: tuple[int, ...]


Node = int | Gate
"""A signed literal, or a gate."""

TRUE = Gate(True, ())
FALSE = Gate(False, ())


def children_of(node: Node) -> tuple[int, ...]:
    return node.children if isinstance(node, Gate) else ()


@dataclass(frozen=True, eq=False)
class Circuit:
    """A DNNF circuit, from `load`, `loads` or `build_circuit`. Its attributes are not public."""

    name: str
    variables: int
    shown: tuple[int, ...] = field(repr=False)
    """The variables that a model assigns, in rising order. The others are projected away."""
    nodes: tuple[Node, ...] = field(repr=False)
    """Children come before their parents, and the children of an "and" share no variable."""
    root: int = field(repr=False)
    limits: Limits = field(repr=False)
