"""All that `inspect` finds out about a grammar or a circuit, in the shape of its JSON."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from gramsample.circuit.model import Circuit, Gate
from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.sizes import DEFAULT_WIDTH
from gramsample.engine.walk import Walker
from gramsample.errors import OptionError, SourceError
from gramsample.grammar.lalr import proved_unambiguous
from gramsample.grammar.shortest import Shortest
from gramsample.inspection.counts import Record, quick_count, rows_of
from gramsample.inspection.plot import check_plot, save_plot
from gramsample.inspection.productions import obstacles
from gramsample.inspection.report import circuit_report, grammar_report
from gramsample.inspection.search import LONGEST, Search, ambiguous_word
from gramsample.inspection.witness import witness_of
from gramsample.language.build import circuit_program, language_of
from gramsample.listing.checks import check_spelled
from gramsample.program.keys import derive
from gramsample.program.model import UNBOUNDED
from gramsample.program.words import Words
from gramsample.text.model import Grammar
from gramsample.text.names import Names
from gramsample.text.parsed import has_conflicts
from gramsample.trees.conflicts import lost_word
from gramsample.trees.earley import Earley

_STEPS = 30_000_000
"""Fewer sizes are counted if the symbols in all bodies, times the square of the width, would pass this."""
_WALKS = 200  # They seldom miss an overlap that one model in fifty has.


class Inspection(dict[str, Any]):
    """The facts as `inspect --json` gives them. `summary` is the report for a terminal."""

    def __init__(self, source: Grammar | Circuit, seed: int, plot: Path | None) -> None:
        if plot and isinstance(source, Circuit):
            raise OptionError(
                f"{source.name}: --plot draws counts by size, and a circuit has one size; leave it out"
            )
        if plot:
            check_plot(plot)
        if isinstance(source, Circuit):
            super().__init__(_circuit_facts(source, seed))
            self.summary = "\n".join(circuit_report(source.name, self))
            return
        facts, rows, search = grammar_facts(source, seed)
        super().__init__(facts)
        self.summary = "\n".join(grammar_report(source.name, facts, rows, search.largest))
        if plot:
            save_plot(source, rows, plot)


def grammar_facts(grammar: Grammar, seed: int) -> tuple[Record, list[Record], Search]:
    """With a row for each size that has words, counted or not, and the search for ambiguity."""
    language, program = language_of(grammar, ()), language_of(grammar, ()).as_written.program
    cfg, parser = language.restricted, Earley(language.restricted, grammar)
    dead, names = obstacles(grammar, parser.shortest), Names(grammar)
    rules = list(dict.fromkeys(production.rule for production in grammar.productions))
    alive = {production.rule for index, production in enumerate(grammar.productions) if index not in dead}
    shortest = parser.shortest.length.get(cfg.start)
    longest = shortest if program.start is None else int(program.longest[program.start])
    longest = None if longest == UNBOUNDED else longest
    conflicts = has_conflicts(grammar)
    is_known = language.unambiguous or proved_unambiguous(
        Shortest(language.cfg) if grammar.where else parser.shortest
    )
    is_known = is_known and (not grammar.where or language.is_proved)
    proof = "its LALR parser reads each word in one way" if conflicts and language.unambiguous else None
    proof = (proof or "it has no LALR(1) conflict") if is_known else None
    rows, top, search, witness = [], None, Search(), None
    if shortest is not None and shortest <= LONGEST:
        width = min(DEFAULT_WIDTH, math.isqrt(_STEPS // sum(len(rule.body) + 1 for rule in cfg.rules)))
        top = shortest + width if longest is None else min(shortest + width, longest)
        rows = rows_of(grammar, cfg, shortest, top - shortest, proof is not None, seed)
        rows = _sure_rows(grammar, rows)
        once = all(row.get("guarantee") == "exact" and row["count"] == row["derivations"] for row in rows)
        if not proof and top == longest and once:
            proof = "it has as many words as derivations"
    if not proof and shortest is not None:
        search = ambiguous_word(parser, grammar.limits, top or shortest, seed)
        witness = None if search.word is None else witness_of(grammar, parser, language.speller, search.word)
    status = "absent" if proof else "shown" if witness else "not seen"
    facts = {
        "kind": "grammar",
        "start": grammar.start,
        "unit": grammar.unit,
        "rules": rules,
        "productions": len(grammar.productions),
        "terminals": [terminal.label for terminal in (grammar.unpooled or grammar).terminals.values()],
        "dead_rules": [rule for rule in rules if rule not in alive],
        "dead_productions": [{"production": names.production(at), "reason": why} for at, why in dead.items()],
        "unreachable_rules": list(grammar.unused),
        "shortest": shortest,
        "longest": longest,
        "counted_to": top,
        "sizes": [row["size"] for row in rows],
        "counts": [row for row in rows if "count" in row],
        "ambiguity": {"status": status, "proof": proof, "words_tried": search.tried, "witness": witness},
        "seed": seed,
    }
    if grammar.where:
        facts["conditions"] = [condition.text for condition in grammar.where]
    if conflicts:
        lost = lost_word(grammar)
        facts["lost_word"] = lost and asdict(lost)
    return facts, rows, search


def _sure_rows(grammar: Grammar, rows: list[Record]) -> list[Record]:
    """Without the counts that `count` would refuse."""
    language = language_of(grammar, ())
    doubted = [language.doubt(row["size"]) is not None for row in rows]
    try:
        check_spelled(grammar, rows[0]["size"], rows[-1]["size"])
    except SourceError:
        doubted = [True] * len(rows)
    return [
        {"size": row["size"], "derivations": row["derivations"]} if is_doubted else row
        for row, is_doubted in zip(rows, doubted, strict=True)
    ]


def _circuit_facts(circuit: Circuit, seed: int) -> Record:
    gates = [node.conjunction for node in circuit.nodes if isinstance(node, Gate)]
    program = circuit_program(circuit).program
    shared = None if program.unambiguous else _shared_model(circuit, seed)
    status = "absent" if program.unambiguous else "not seen" if shared is None else "shown"
    return {
        "kind": "circuit",
        "variables": circuit.variables,
        "shown_variables": len(circuit.shown),
        "nodes": len(circuit.nodes),
        "and_gates": gates.count(True),
        "or_gates": gates.count(False),
        "models": quick_count(program, len(circuit.shown), seed),
        "ambiguity": {"status": status, "model": shared},
        "seed": seed,
    }


def _shared_model(circuit: Circuit, seed: int) -> list[int] | None:
    """A model that two children of an "or" have in common, if one is seen."""
    compiled = circuit_program(circuit)
    program, size = compiled.program, compiled.size
    if program.start is None:
        return None
    table = count_table(layout_of(program, size))
    walker = Walker(table, program.oracle(program, size))
    word, root = Words.blank(np.array([size])), np.array([[program.start, size]], np.int32)
    for walk in range(_WALKS):
        if walker.trials(root, derive(seed, "overlap", walk), word.letters)[0] < 1:
            return compiled.models(word)[0]
    return None
