"""Words and derivations by size, within a bound on the work."""

import warnings
from dataclasses import replace
from typing import Any

from gramsample import progress
from gramsample.engine.counting import count_words
from gramsample.engine.result import decimal
from gramsample.errors import GramsampleWarning, LimitError
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.normal import cfg_of
from gramsample.inspection.derivations import derivation_counts
from gramsample.language.build import language_of
from gramsample.program.model import Program
from gramsample.text.model import Grammar

Record = dict[str, Any]
"""A JSON object. Counts are decimal integers in strings, as in `count --json`."""

_EPSILON, _DELTA, _TRIALS = 0.2, 0.05, 20_000  # Enough to show the growth, in well under a second a size.
_FIRST_SIZES, _LATER_SIZES = 6, 5  # A table that fits a screen.
_EMPIRICAL_WORK = 25_000
"""A size that needs checkpoints ends the estimates once the size times the rules passes this."""


def spread(sizes: list[int]) -> list[int]:
    """The first few, and some of the rest at even steps, ending with the last."""
    rest = sizes[_FIRST_SIZES:]
    return sizes[:_FIRST_SIZES] + rest[:: -max(1, -(-len(rest) // _LATER_SIZES))][::-1]


def quick_count(program: Program, size: int, seed: int) -> Record:
    """Its interval says how far the small budget got."""
    limits = replace(program.limits, trials=min(program.limits.trials, _TRIALS))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GramsampleWarning)
        count = count_words(replace(program, limits=limits), size, epsilon=_EPSILON, delta=_DELTA, seed=seed)
    return _record(count.value, count.low, count.high, count.guarantee)


def _record(value: int, low: int, high: int, guarantee: str) -> Record:
    return {"count": decimal(value), "low": decimal(low), "high": decimal(high), "guarantee": guarantee}


def rows_of(grammar: Grammar, cfg: Cfg, shortest: int, width: int, proved: bool, seed: int) -> list[Record]:
    """A row for each size with words, from the shortest to `width` more. Not every row has a count."""
    derivations = dict(enumerate(derivation_counts(cfg, width), shortest))
    totals = {size: total and decimal(total) for size, total in derivations.items() if total != 0}
    if proved or (program := language_of(grammar, ()).least_ambiguous).unambiguous:
        exact = derivations.values() if proved else derivation_counts(cfg_of(program), width)
        words = {size: _record(n, n, n, "exact") for size, n in enumerate(exact, shortest) if n}
    else:
        words = _estimates(program, spread(list(totals)), seed)
    return [{"size": size, **words.get(size, {}), "derivations": total} for size, total in totals.items()]


def _estimates(program: Program, sizes: list[int], seed: int) -> dict[int, Record]:
    found: dict[int, Record] = {}
    hard = False
    with progress.task("Counting by size") as update:
        for size in sizes:
            if hard and size * len(program.rules.left) > _EMPIRICAL_WORK:
                break
            try:
                found[size] = quick_count(program, size, seed)
            except LimitError:
                break
            hard |= found[size]["guarantee"] == "empirical"
            update(len(found) / len(sizes))
    return found
