"""The two `.nnf` formats.

c2d has the header `nnf NODES EDGES VARIABLES` and then a node a line, children first and numbered
from 0: `L literal`, `A count children`, `O variable count children`. The root is the last.

d4 has no header. A line declares a node (`a`, `o`, `t` or `f`, a number, 0), or joins two
(parent, child, literals that hold on that edge, 0).
"""

from collections.abc import Iterable
from itertools import chain

from gramsample.circuit.model import Circuit, Gate, Node
from gramsample.collector import collector_paused
from gramsample.errors import warn
from gramsample.formats.circuits.dimacs import Line, NodeList, early_end, lines_of
from gramsample.formats.source import Options, Source

_D4_KINDS = ("a", "o", "t", "f")


@collector_paused()
def read(source: Source, options: Options) -> Circuit:
    first, others = lines_of(source)
    if first.words[0] in _D4_KINDS or first.words[0].isdecimal():
        return _read_d4(source, chain([first], others), options)
    return _read_c2d(first, others, options)


def _read_c2d(header: Line, lines: Iterable[Line], options: Options) -> Circuit:
    # Compilers miscount the edges, and nothing depends on them.
    promised, _, declared = header.header("nnf NODES EDGES VARIABLES")
    if promised == 0:
        raise header.error("a circuit needs a node; write 'A 0' for true or 'O 0 0' for false", 1)
    draft = NodeList(header.source)
    for number, line in enumerate(lines):
        if number == promised:
            raise line.error(f"there are more nodes than the {promised} in the header; correct the header")
        draft.add(_c2d_node(line, number), line, f"node {number}")
    if len(draft.nodes) < promised:
        raise early_end(header.source, f"after {len(draft.nodes)} of the {promised} nodes in its header")
    return draft.circuit(promised - 1, declared, options)


def _c2d_node(line: Line, number: int) -> Node:
    kind = line.words[0]
    if kind not in ("L", "A", "O"):
        raise line.error(f"expected a node, which begins with L, A or O, not {kind[:30]!r}")
    values = line.numbers(1)
    if kind == "L":
        if len(values) != 1 or values[0] == 0:
            raise line.error(f"node {number} must be 'L' and one literal other than 0")
        return values[0]
    # The variable of an "O" is the file's claim to determinism, which is proved afresh instead.
    begin = 1 if kind == "A" else 2
    if len(values) < begin:
        raise line.error(f"node {number} lacks its count of children; is it truncated?", len(line.words))
    stated, children = values[begin - 1], values[begin:]
    if stated != len(children):
        remedy = "is it truncated?" if stated > len(children) else "correct the count"
        raise line.error(
            f"node {number} should have {stated} children but has {len(children)}; {remedy}", begin
        )
    for place, child in enumerate(children, begin + 1):
        if not 0 <= child < number:
            cause = (
                "itself, which is a cycle"
                if child == number
                else f"node {child}, which is not defined above it"
            )
            raise line.error(f"node {number} refers to {cause}; a child must come before its parent", place)
    return Gate(kind == "A", tuple(children))


def _read_d4(source: Source, lines: Iterable[Line], options: Options) -> Circuit:
    draft = NodeList(source)
    kinds: dict[int, str] = {}
    index: dict[int, int] = {}
    edges: list[Line] = []
    for line in lines:
        if line.words[0] not in _D4_KINDS:
            edges.append(line)
            continue
        values = _before_zero(line, 1)
        if len(values) != 1:
            raise line.error(f"a node is declared as '{line.words[0]} NUMBER 0'")
        number = values[0]
        if number in kinds:
            raise line.error(f"node {number} is declared twice; give each node a number of its own", 1)
        kinds[number] = line.words[0]
        index[number] = draft.add(Gate(kinds[number] in "at", ()), line, f"node {number}")

    children: dict[int, list[int]] = {number: [] for number, kind in kinds.items() if kind in "ao"}
    parentless = dict.fromkeys(children or kinds)
    for line in edges:
        parent, child, literals = _d4_edge(line, kinds)
        below = index[child]
        if literals:
            label = f"the edge from node {parent} to node {child}"
            leaves = [draft.add(literal, line, label) for literal in literals]
            below = draft.add(Gate(True, (*leaves, below)), line, label)
        children[parent].append(below)
        parentless.pop(child, None)
    for number, listed in children.items():
        if not listed:
            raise draft.blame(index[number], "has no edge; is the file truncated? A constant is 't' or 'f'")
        draft.nodes[index[number]] = Gate(kinds[number] == "a", tuple(listed))

    # With no node that lacks a parent there is a cycle, which is refused whatever the root.
    root = 1 if 1 in parentless else next(iter(parentless or kinds))
    circuit = draft.circuit(index[root], None, options)
    if stray := [number for number in parentless if number != root]:
        warn(f"{source.name}: node {stray[0]} cannot be reached from the root, node {root}, and is left out")
    return circuit


def _d4_edge(line: Line, kinds: dict[int, str]) -> tuple[int, int, list[int]]:
    if line.words[0].isalpha():
        raise line.error(f"expected a node (a, o, t or f) or an edge, not {line.words[0][:30]!r}")
    values = _before_zero(line, 0)
    if len(values) < 2:
        raise line.error("an edge is written 'PARENT CHILD LITERALS 0'")
    parent, child, *literals = values
    for place, number in enumerate((parent, child)):
        if number not in kinds:
            raise line.error(f"node {number} is not declared; add a line such as 'o {number} 0'", place)
    if kinds[parent] in "tf":
        raise line.error(f"node {parent} is a constant and can have no child; an edge names its parent first")
    return parent, child, literals


def _before_zero(line: Line, begin: int) -> list[int]:
    values = line.numbers(begin)
    if 0 not in values:
        raise line.error("the line has no closing 0; is the file truncated?", len(line.words))
    if values.index(0) < len(values) - 1:
        raise line.error("0 ends a line, and is neither a node nor a literal", begin + values.index(0))
    return values[:-1]
