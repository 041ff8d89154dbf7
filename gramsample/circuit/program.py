"""A circuit as a (+,x) program whose words are the circuit's projected models, one for one.

A letter is a literal, an "and" is a product and an "or" is a sum (Meel and de Colnet, "#CFG and #DNNF
admit FPRAS"). Letters 2i and 2i + 1 make the i-th shown variable false and true.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gramsample.circuit import sets
from gramsample.circuit.determinism import unproved_nodes
from gramsample.circuit.evaluator import Evaluator
from gramsample.circuit.model import FALSE, TRUE, Circuit
from gramsample.circuit.simplify import Graph, simplified
from gramsample.circuit.smoothing import Alternatives, Symbols, letter_of
from gramsample.collector import collector_paused
from gramsample.program.model import UNIT, Program, Rules
from gramsample.program.words import Words


@dataclass(frozen=True, eq=False)
class CircuitProgram:
    program: Program
    shown: NDArray[np.int64]

    @property
    def size(self) -> int:
        return len(self.shown)

    def models(self, words: Words) -> list[list[int]]:
        """Each word as signed literals, in order of variable."""
        letters = words.letters.reshape(len(words), self.size)
        signs = np.empty(letters.shape, np.int8)
        np.put_along_axis(signs, letters >> 1, 2 * (letters & 1) - 1, axis=1)
        models: list[list[int]] = (signs * self.shown).tolist()
        return models


@collector_paused()
def program_of(circuit: Circuit) -> CircuitProgram:
    graph = simplified(circuit)
    symbols = Symbols(graph, circuit.name, circuit.limits)
    satisfiable = graph.nodes[graph.root] != FALSE
    start, unproved = _smoothed(graph, symbols) if satisfiable and graph.size else (None, [])
    lengths = np.array(symbols.lengths, np.int32)
    program = Program(
        members=(1,) * (2 * graph.size),
        rules=Rules.of(symbols.rules),
        shortest=lengths,
        longest=lengths,
        start=start,
        has_empty_word=satisfiable and not graph.size,
        ordered=False,
        unambiguous=not unproved,
        oracle=partial(Evaluator, _flags(symbols.free, len(lengths)), _flags(unproved, len(lengths))),
        limits=circuit.limits,
    )
    return CircuitProgram(program, np.array(circuit.shown, np.int64))


def _smoothed(graph: Graph, symbols: Symbols) -> tuple[int, list[int]]:
    """Adds the graph's symbols. Returns the start, and those whose children may overlap."""
    unused = sets.difference(sets.interval(1, graph.size + 1, graph.span), graph.scope(graph.root))
    if graph.nodes[graph.root] == TRUE:
        return symbols.free_symbol(unused), []
    rules: dict[int, Alternatives] = {}
    for number in graph.reachable():
        node = graph.nodes[number]
        if isinstance(node, int):
            rules[number] = ((letter_of(node), UNIT),)
        elif node.conjunction:
            # The oracle stops at the first false factor, and a literal is the cheapest to look at.
            factors = sorted(node.children, key=lambda child: not isinstance(graph.nodes[child], int))
            rules[number] = symbols.product([rules[child] for child in factors])
        else:
            scope = graph.scope(number)
            rules[number] = tuple(
                symbols.padded(rules[child], sets.difference(scope, graph.scope(child)))
                for child in node.children
            )
    start = symbols.number((symbols.padded(rules[graph.root], unused),))
    return start, [symbols.number(rules[number]) for number in sorted(unproved_nodes(graph))]


def _flags(symbols: list[int], count: int) -> NDArray[np.uint8]:
    flags = np.zeros(count, np.uint8)
    flags[symbols] = 1
    return flags
