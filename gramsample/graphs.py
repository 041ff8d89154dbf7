"""Graph searches with explicit stacks. A graph lists the successors of each node."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Node = TypeVar("Node")
Graph = Sequence[Sequence[int]]


def reachable(successors: Callable[[Node], Iterable[Node] | None], roots: Iterable[Node]) -> dict[Node, None]:
    """The roots and all that they lead to, nearest first."""
    found = dict.fromkeys(roots)
    pending = list(found)
    for node in pending:
        for successor in successors(node) or ():
            if successor not in found:
                found[successor] = None
                pending.append(successor)
    return found


def components(graph: Graph) -> list[list[int]]:
    """The strongly connected components, each after all those that it reaches (Tarjan)."""
    finished = len(graph) + 1
    low = [0] * len(graph)
    open_nodes: list[int] = []
    found = []
    for root in range(len(graph)):
        if low[root]:
            continue
        open_nodes.append(root)
        low[root] = 1
        path = [(root, 1, iter(graph[root]))]
        while path:
            node, depth, successors = path[-1]
            for successor in successors:
                if not low[successor]:
                    open_nodes.append(successor)
                    low[successor] = len(open_nodes)
                    path.append((successor, len(open_nodes), iter(graph[successor])))
                    break
                low[node] = min(low[node], low[successor])
            else:
                path.pop()
                if low[node] < depth:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
                    continue
                found.append(open_nodes[depth - 1 :])
                del open_nodes[depth - 1 :]
                for member in found[-1]:
                    low[member] = finished
    return found


def is_cyclic(graph: Graph, component: Sequence[int]) -> bool:
    """Whether the nodes of a strongly connected component lead back to themselves."""
    return len(component) > 1 or component[0] in graph[component[0]]


def gathered(graph: Graph, bits: Sequence[int]) -> list[int]:
    """For each node, the union of the bit sets of all nodes that it reaches, itself included."""
    unions = list(bits)
    for component in components(graph):
        union = 0
        for node in component:
            union |= unions[node]
            for successor in graph[node]:
                union |= unions[successor]
        for node in component:
            unions[node] = union
    return unions
