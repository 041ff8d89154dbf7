"""From a grammar or a circuit to its program. The latest results are kept, since sources are immutable."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from gramsample import progress
from gramsample.circuit.model import Circuit
from gramsample.collector import collector_paused
from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.sizes import SizeRange
from gramsample.errors import LimitError
from gramsample.grammar.lalr import is_lalr
from gramsample.grammar.normal import NormalForm, normal_form
from gramsample.limits import KEPT_GRAMMARS
from gramsample.program.model import Program
from gramsample.text.model import Grammar
from gramsample.text.speller import Language

if TYPE_CHECKING:
    from gramsample.circuit.program import CircuitProgram

Weights = tuple[tuple[str, float], ...]


@lru_cache(KEPT_GRAMMARS)
@collector_paused()
@progress.waiting("Preparing the grammar")
def language(grammar: Grammar, weights: Weights) -> Language:
    if grammar.unit == "char":
        from gramsample.text.characters.language import char_language

        return char_language(grammar, dict(weights))
    from gramsample.text.tokens.language import token_language

    return token_language(grammar, dict(weights))


@lru_cache(KEPT_GRAMMARS)
@collector_paused()
def as_written(grammar: Grammar, weights: Weights) -> NormalForm:
    """The normal form of the user's own rules, with nothing claimed about ambiguity."""
    return normal_form(language(grammar, weights).cfg.without_weightless(), grammar.limits)


@lru_cache(KEPT_GRAMMARS)
@collector_paused()
@progress.waiting("Looking for a proof that it is unambiguous")
def least_ambiguous(grammar: Grammar, weights: Weights) -> Program:
    """A program for the same words, proved unambiguous if that is within reach."""
    cfg = language(grammar, weights).cfg.without_weightless()
    written = as_written(grammar, weights).program
    if language(grammar, weights).unambiguous or is_lalr(cfg):
        return replace(written, unambiguous=True)
    from gramsample.grammar.flatten import flatten

    flattened = flatten(cfg)
    if flattened is cfg:
        return written
    flat = normal_form(flattened, grammar.limits, unambiguous=is_lalr(flattened)).program
    # Where flattening removes no ambiguity, it only makes walks longer and passes noisier.
    return flat if flat.unambiguous or _log_derivations(flat) < _log_derivations(written) - 1e-6 else written


def _log_derivations(program: Program) -> float:
    """Of the short words that are sampled by default. Zero if those are past a limit."""
    try:
        layout = layout_of(program, SizeRange().top(program))
    except LimitError:
        return 0
    return 0 if program.start is None else float(count_table(layout).logs(program.start).clip(0).sum())


@lru_cache(2)
def circuit_program(circuit: Circuit) -> "CircuitProgram":
    from gramsample.circuit.program import program_of

    return program_of(circuit)


def program(source: Grammar | Circuit, method: str, weights: Weights = ()) -> Program:
    if isinstance(source, Circuit):
        return circuit_program(source).program
    return least_ambiguous(source, weights) if method == "auto" else as_written(source, weights).program
