"""`inspect`, from a source to what is printed."""

from pathlib import Path
from typing import Any

from gramsample.circuit.model import Circuit
from gramsample.errors import OptionError
from gramsample.inspection.circuits import CircuitFacts, circuit_facts
from gramsample.inspection.grammars import GrammarFacts, grammar_facts
from gramsample.inspection.plot import check_plot, save_plot
from gramsample.inspection.records import record_of
from gramsample.inspection.report import report_of
from gramsample.text.model import Grammar


class Inspection(dict[str, Any]):
    """The facts as `inspect --json` gives them. `summary` is the report for a terminal."""

    def __init__(self, source: Grammar | Circuit, seed: int, plot: Path | None) -> None:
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
        super().__init__(record_of(facts))
        self.summary = report_of(facts)
