"""All that `inspect` finds out about a grammar."""

import math
from collections import Counter
from dataclasses import dataclass, field

from gramsample import pipeline
from gramsample.inspection.counts import Row, rows_of
from gramsample.inspection.names import Names
from gramsample.inspection.obstacles import obstacles
from gramsample.inspection.search import LONGEST, Search, ambiguous_word, proved_unambiguous
from gramsample.inspection.witness import Witness, witness_of
from gramsample.program.model import UNBOUNDED
from gramsample.text.model import Grammar
from gramsample.trees.building import TreeBuilder
from gramsample.trees.earley import Earley

_WIDTH = 50  # The sizes that are sampled by default.
_STEPS = 30_000_000
"""Fewer sizes are counted if the symbols in all bodies, times the square of the width, would pass this."""


@dataclass(frozen=True)
class Ambiguity:
    proof: str | None = None
    witness: Witness | None = None
    search: Search = field(default_factory=Search)

    @property
    def status(self) -> str:
        return "absent" if self.proof else "shown" if self.witness else "not seen"


@dataclass(frozen=True)
class GrammarFacts:
    grammar: Grammar
    seed: int
    rules: dict[str, int]
    """For each rule that the start leads to, its number of productions."""
    dead_rules: list[str]
    dead_productions: list[tuple[str, str]]
    """Each production that no word uses, and why."""
    shortest: int | None
    longest: int | None
    """None without a longest word. Lengths from `UNBOUNDED` up are not told apart."""
    counted_to: int | None
    rows: list[Row]
    """One for each size with words, up to `counted_to`."""
    ambiguity: Ambiguity


def grammar_facts(grammar: Grammar, seed: int) -> GrammarFacts:
    language = pipeline.language(grammar, ())
    cfg, builder = language.cfg, TreeBuilder(language.cfg, grammar.productions)
    dead, names = obstacles(grammar, builder.shortest), Names(grammar)
    rules = Counter(production.rule for production in grammar.productions)
    alive = {production.rule for index, production in enumerate(grammar.productions) if index not in dead}

    shortest, longest = builder.shortest.length.get(cfg.start), _longest(grammar)
    proof = "it has no LALR(1) conflict" if proved_unambiguous(builder.shortest) else None
    rows, top = [], None
    if shortest is not None and shortest <= LONGEST:
        width = min(_WIDTH, math.isqrt(_STEPS // sum(len(rule.body) + 1 for rule in cfg.rules)))
        top = shortest + width if longest is None else min(shortest + width, longest)
        rows = rows_of(grammar, cfg, shortest, top - shortest, proof is not None, seed)
        if not proof and top == longest and all(map(_one_derivation_each, rows)):
            proof = "it has as many words as derivations"
    ambiguity = Ambiguity(proof)
    if not proof and shortest is not None:
        parser = Earley(builder, grammar.limits)
        search = ambiguous_word(builder, parser, grammar.limits, top or shortest, seed)
        witness = (
            None
            if search.word is None
            else witness_of(grammar, builder, parser, language.speller, search.word)
        )
        ambiguity = Ambiguity(None, witness, search)
    return GrammarFacts(
        grammar,
        seed,
        dict(rules),
        [rule for rule in rules if rule not in alive],
        [(names.production(index), reason) for index, reason in dead.items()],
        shortest,
        longest,
        top,
        rows,
        ambiguity,
    )


def _one_derivation_each(row: Row) -> bool:
    return row.words is not None and row.words.guarantee == "exact" and row.words.value == row.derivations


def _longest(grammar: Grammar) -> int | None:
    program = pipeline.as_written(grammar, ()).program
    if program.start is None:
        return 0 if program.has_empty_word else None
    longest = int(program.longest[program.start])
    return longest if longest < UNBOUNDED else None
