"""All that `inspect` finds out about a circuit."""

from dataclasses import dataclass

import numpy as np

from gramsample import pipeline
from gramsample.circuit.model import Circuit, Gate
from gramsample.engine.layout import layout_of
from gramsample.engine.result import Count
from gramsample.engine.table import Table
from gramsample.engine.walk import Walker
from gramsample.inspection.counts import quick_count
from gramsample.program.keys import derive
from gramsample.program.words import Words

_WALKS = 200


@dataclass(frozen=True)
class CircuitFacts:
    circuit: Circuit
    seed: int
    conjunctions: int
    disjunctions: int
    models: Count
    deterministic: bool
    """True only if it is proved that no "or" has two children with a model in common, once projected."""
    shared_model: list[int] | None
    """A model that two children of an "or" have in common, if one was seen."""

    @property
    def status(self) -> str:
        return "absent" if self.deterministic else "not seen" if self.shared_model is None else "shown"


def circuit_facts(circuit: Circuit, seed: int) -> CircuitFacts:
    gates = [node.conjunction for node in circuit.nodes if isinstance(node, Gate)]
    program = pipeline.circuit_program(circuit).program
    models = quick_count(program, len(circuit.shown), seed)
    shared = None if program.unambiguous else _shared_model(circuit, seed)
    return CircuitFacts(
        circuit, seed, gates.count(True), gates.count(False), models, program.unambiguous, shared
    )


def _shared_model(circuit: Circuit, seed: int) -> list[int] | None:
    compiled = pipeline.circuit_program(circuit)
    program, size = compiled.program, compiled.size
    if program.start is None:
        return None
    table = Table(layout_of(program, size), program.members)
    table.fill()
    walker = Walker(table, program.oracle(program, size))
    word, weight = Words.blank(np.array([size])), np.empty(1)
    for walk in range(_WALKS):
        walker.trials((program.start, size), derive(seed, "overlap", walk), word.letters, weight, False, None)
        if weight[0] < 1:
            return compiled.models(word)[0]
    return None
