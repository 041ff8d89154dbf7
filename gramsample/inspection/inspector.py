"""`inspect`, from a source to what is printed."""

import json
from pathlib import Path

from gramsample.circuit.model import Circuit
from gramsample.errors import OptionError
from gramsample.grammar.model import Grammar
from gramsample.inspection.circuits import CircuitFacts, circuit_facts
from gramsample.inspection.grammars import GrammarFacts, grammar_facts
from gramsample.inspection.plot import check_plot, save_plot
from gramsample.inspection.records import record_of
from gramsample.inspection.report import report_of


def inspected(source: Grammar | Circuit, seed: int, *, as_json: bool, plot: Path | None) -> str:
    facts: GrammarFacts | CircuitFacts
    if isinstance(source, Circuit):
        if plot is not None:
            raise OptionError(
                f"{source.name}: --plot draws counts by size, and a circuit has one size; leave it out"
            )
        facts = circuit_facts(source, seed)
    else:
        if plot is not None:
            check_plot(plot)
        facts = grammar_facts(source, seed)
        if plot is not None:
            save_plot(facts, plot)
    return json.dumps(record_of(facts)) + "\n" if as_json else report_of(facts)
