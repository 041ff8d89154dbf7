"""From a grammar or a circuit to its program. The latest results are kept, since sources are immutable."""

from functools import lru_cache
from typing import TYPE_CHECKING

from gramsample import progress
from gramsample.circuit.model import Circuit
from gramsample.collector import collector_paused
from gramsample.language.model import Language
from gramsample.limits import KEPT_GRAMMARS
from gramsample.program.model import Program
from gramsample.text.model import Grammar

if TYPE_CHECKING:
    from gramsample.circuit.program import CircuitProgram

Weights = tuple[tuple[str, float], ...]


@lru_cache(KEPT_GRAMMARS)
@collector_paused()
@progress.waiting("Preparing the grammar")
def language_of(grammar: Grammar, weights: Weights) -> Language:
    if grammar.unit == "char":
        from gramsample.language.characters import char_language

        return char_language(grammar, dict(weights))
    from gramsample.language.tokens import token_language

    return token_language(grammar, dict(weights))


@lru_cache(2)
def circuit_program(circuit: Circuit) -> "CircuitProgram":
    from gramsample.circuit import program

    return program.program_of(circuit)


def program_of(source: Grammar | Circuit, method: str, weights: Weights = ()) -> Program:
    if isinstance(source, Circuit):
        return circuit_program(source).program
    language = language_of(source, weights)
    return language.least_ambiguous if method == "auto" else language.as_written.program
