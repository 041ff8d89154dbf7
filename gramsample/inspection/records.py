"""The facts as JSON. Counts are decimal integers in strings, as in `count --json`."""

from dataclasses import asdict
from typing import Any

from gramsample.engine.result import Count, decimal
from gramsample.inspection.circuits import CircuitFacts
from gramsample.inspection.counts import Row
from gramsample.inspection.grammars import GrammarFacts

Record = dict[str, Any]


def record_of(facts: GrammarFacts | CircuitFacts) -> Record:
    return _grammar(facts) if isinstance(facts, GrammarFacts) else _circuit(facts)


def _grammar(facts: GrammarFacts) -> Record:
    grammar, ambiguity = facts.grammar, facts.ambiguity
    return {
        "kind": "grammar",
        "start": grammar.start,
        "unit": grammar.unit,
        "rules": list(facts.rules),
        "productions": len(grammar.productions),
        "terminals": [terminal.label for terminal in grammar.terminals.values()],
        "dead_rules": facts.dead_rules,
        "dead_productions": [{"production": shown, "reason": why} for shown, why in facts.dead_productions],
        "unreachable_rules": list(grammar.unused),
        "shortest": facts.shortest,
        "longest": facts.longest,
        "counted_to": facts.counted_to,
        "sizes": [row.size for row in facts.rows],
        "counts": [_row(row, row.words) for row in facts.rows if row.words],
        "ambiguity": {
            "status": ambiguity.status,
            "proof": ambiguity.proof,
            "words_tried": ambiguity.search.tried,
            "witness": asdict(ambiguity.witness) if ambiguity.witness else None,
        },
        "seed": facts.seed,
    }


def _circuit(facts: CircuitFacts) -> Record:
    circuit = facts.circuit
    return {
        "kind": "circuit",
        "variables": circuit.variables,
        "shown_variables": len(circuit.shown),
        "nodes": len(circuit.nodes),
        "and_gates": facts.conjunctions,
        "or_gates": facts.disjunctions,
        "models": _count(facts.models),
        "ambiguity": {"status": facts.status, "model": facts.shared_model},
        "seed": facts.seed,
    }


def _row(row: Row, words: Count) -> Record:
    derivations = None if row.derivations is None else decimal(row.derivations)
    return {"size": row.size, **_count(words), "derivations": derivations}


def _count(count: Count) -> Record:
    numbers = {"count": count.value, "low": count.low, "high": count.high}
    return {**{name: decimal(number) for name, number in numbers.items()}, "guarantee": count.guarantee}
