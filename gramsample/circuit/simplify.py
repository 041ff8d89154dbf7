"""Projection, and rewriting that removes overlap. Each step keeps the models and decomposability.

To project a DNNF, it is enough to replace the literals of hidden variables by true (Darwiche,
"Decomposable negation normal form"). That makes the children of an "or" overlap, and overlap is
what costs the engine time and exactness, so the kinds that are cheap to see are rewritten away.
"""

from collections.abc import Iterable, Iterator
from functools import reduce

from gramsample.circuit import sets
from gramsample.circuit.model import FALSE, TRUE, Circuit, Gate, Node, children_of

_FALSE, _TRUE = 0, 1
_WIDEST_OPENED = 64
"""Rewriting copies the children of an "and" for each of its parents, so a wider one is left whole."""


class Graph:
    """Nodes, children first, with no two alike and no constant below a gate. So all but FALSE have a model.

    The variables are 1..size.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.span = sets.span_for(size)
        self.nodes: list[Node] = [FALSE, TRUE]
        self.root = _FALSE
        self._numbers: dict[Node, int] = {FALSE: _FALSE, TRUE: _TRUE}
        self._scopes: list[sets.Variables] = []

    def add(self, node: Node) -> int:
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def gate(self, conjunction: bool, children: Iterable[int]) -> int:
        neutral, absorbing = (_TRUE, _FALSE) if conjunction else (_FALSE, _TRUE)
        kept = sorted(set(children) - {neutral})
        if kept and (len(kept) == 1 or kept[0] == absorbing):
            return kept[0]
        return self.add(Gate(conjunction, tuple(kept)))

    def scope(self, number: int) -> sets.Variables:
        """The variables below a node."""
        scopes = self._scopes
        for node in self.nodes[len(scopes) : number + 1]:
            if isinstance(node, int):
                scopes.append(sets.single(abs(node), self.span))
            else:
                scopes.append(reduce(sets.union, [scopes[child] for child in node.children], sets.EMPTY))
        return scopes[number]

    def reachable(self) -> list[int]:
        """The root and the nodes below it, children first."""
        reached = bytearray(self.root) + b"\1"
        for number in range(self.root, -1, -1):
            if reached[number]:
                for child in children_of(self.nodes[number]):
                    reached[child] = True
        return [number for number, flag in enumerate(reached) if flag]


def simplified(circuit: Circuit) -> Graph:
    """The projected circuit, in which variable i is the i-th of those shown."""
    projected = _projected(circuit)
    graph = Graph(projected.size)
    image: dict[int, int] = {}
    for number, node in _flattened(projected):
        if isinstance(node, int):
            image[number] = graph.add(node)
        else:
            children = [image[child] for child in node.children]
            image[number] = graph.gate(True, children) if node.conjunction else _factored(graph, children)
    graph.root = image[projected.root]
    return graph


def _projected(circuit: Circuit) -> Graph:
    graph = Graph(len(circuit.shown))
    rank = {variable: rank for rank, variable in enumerate(circuit.shown, 1)}
    image: list[int] = []
    for node in circuit.nodes:
        if isinstance(node, Gate):
            image.append(graph.gate(node.conjunction, [image[child] for child in node.children]))
        elif abs(node) in rank:
            image.append(graph.add(rank[node] if node > 0 else -rank[-node]))
        else:
            image.append(_TRUE)
    graph.root = image[circuit.root]
    return graph


def _flattened(graph: Graph) -> Iterator[tuple[int, Node]]:
    """The reachable nodes, where a gate has taken in each gate of its kind that has no other parent."""
    reachable = graph.reachable()
    parents: dict[int, list[bool]] = {number: [] for number in reachable}
    for node in (graph.nodes[number] for number in reachable):
        if isinstance(node, Gate):
            for child in node.children:
                parents[child].append(node.conjunction)
    taken_in = {
        number
        for number in reachable
        if isinstance(node := graph.nodes[number], Gate) and parents[number] == [node.conjunction]
    }
    for number in reachable:
        if number in taken_in:
            continue
        node = graph.nodes[number]
        if isinstance(node, Gate):
            below = list(node.children)
            for child in below:
                if child in taken_in:
                    below.extend(children_of(graph.nodes[child]))
            node = Gate(node.conjunction, tuple(child for child in below if child not in taken_in))
        yield number, node


def _factors(graph: Graph, number: int) -> tuple[int, ...]:
    node = graph.nodes[number]
    if isinstance(node, Gate) and node.conjunction and len(node.children) <= _WIDEST_OPENED:
        return node.children
    return (number,)


def _factored(graph: Graph, children: list[int]) -> int:
    """An "or", with (f and a) or (f and b) written as f and (a or b), and f or (f and a) as f."""
    if not children:
        return _FALSE
    present = set(children)
    children = [child for child in children if present.intersection(_factors(graph, child)) <= {child}]
    common = set(_factors(graph, children[0])).intersection(*(_factors(graph, child) for child in children))
    if common:
        children = [graph.gate(True, set(_factors(graph, child)) - common) for child in children]
    return graph.gate(True, [*common, _decided(graph, sorted(set(children)))])


def _decided(graph: Graph, children: list[int]) -> int:
    """An "or", in which each term that shares no variable with the rest has become decisions.

    With r for the rest, (x and y) or r is (x and (y or (not y and r))) or (not x and r).
    """
    literals = {node for child in children if isinstance(node := graph.nodes[child], int)}
    if _TRUE in children or any(-literal in literals for literal in literals):
        return _TRUE
    terms = {child: term for child in children if (term := _term(graph, child))}
    if terms and len(children) > 1:
        shared = _shared_variables(graph, children)
        terms = {
            child: term for child, term in terms.items() if not sets.intersection(graph.scope(child), shared)
        }
    rest = graph.gate(False, [child for child in children if child not in terms])
    for term in terms.values():
        decision = _TRUE
        for literal in term:
            met, missed = [graph.add(literal), decision], [graph.add(-literal), rest]
            decision = graph.gate(False, [graph.gate(True, met), graph.gate(True, missed)])
        rest = decision
    return rest


def _term(graph: Graph, number: int) -> list[int]:
    """The literals of a node that is a conjunction of literals; otherwise none."""
    factors = _factors(graph, number)
    literals = [node for factor in factors if isinstance(node := graph.nodes[factor], int)]
    return literals if len(literals) == len(factors) else []


def _shared_variables(graph: Graph, children: list[int]) -> sets.Variables:
    seen = shared = sets.EMPTY
    for scope in map(graph.scope, children):
        shared = sets.union(shared, sets.intersection(seen, scope))
        seen = sets.union(seen, scope)
    return shared
