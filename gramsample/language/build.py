"""From a grammar or a circuit to its program. The latest results are kept, since sources are immutable."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from gramsample import progress
from gramsample.circuit.model import Circuit
from gramsample.collector import collector_paused
from gramsample.conditions.model import Condition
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


def why_none_meets(grammar: Grammar, weights: Weights = ()) -> str | None:
    """For a language without words: the first condition that left none, unless it had none before."""

    def is_empty(where: tuple[Condition, ...]) -> bool:
        program = language_of.__wrapped__(replace(grammar, where=where), weights).as_written.program
        return program.start is None and not program.has_empty_word

    if not (where := grammar.where) or is_empty(()):
        return None
    *earlier, last = next((where[:stop] for stop in range(1, len(where)) if is_empty(where[:stop])), where)
    message = f"{grammar.name}: no word of any size meets the condition {last.text}"
    if earlier and not is_empty((last,)):
        return f"{message} together with {' and '.join(each.text for each in earlier)}; loosen one of them"
    return f"{message}; loosen it, or check the start rule"


@lru_cache(2)
def circuit_program(circuit: Circuit) -> "CircuitProgram":
    from gramsample.circuit import program

    return program.program_of(circuit)


def program_of(source: Grammar | Circuit, method: str, weights: Weights = ()) -> Program:
    if isinstance(source, Circuit):
        return circuit_program(source).program
    language = language_of(source, weights)
    return language.least_ambiguous if method == "auto" else language.as_written.program
