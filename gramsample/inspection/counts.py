"""Words and derivations by size, within a bound on the work."""

import warnings
from dataclasses import dataclass, replace

from gramsample import pipeline, progress
from gramsample.engine.counting import count_words
from gramsample.engine.result import Count
from gramsample.errors import GramsampleWarning, LimitError
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.normal import cfg_of
from gramsample.inspection.derivations import derivation_counts
from gramsample.program.model import Program
from gramsample.text.model import Grammar

_EPSILON, _DELTA = 0.2, 0.05
_TRIALS = 20_000
_FIRST_SIZES = 6
_LATER_SIZES = 5
_EMPIRICAL_WORK = 25_000
"""A size that needs checkpoints ends the estimates once the size times the rules passes this."""


@dataclass(frozen=True)
class Row:
    size: int
    words: Count | None
    """None where no estimate was made."""
    derivations: int | None
    """None for infinitely many."""


def spread(sizes: list[int]) -> list[int]:
    """The first few, and some of the rest at even steps, ending with the last."""
    rest = sizes[_FIRST_SIZES:]
    return sizes[:_FIRST_SIZES] + rest[:: -max(1, -(-len(rest) // _LATER_SIZES))][::-1]


def quick_count(program: Program, size: int, seed: int) -> Count:
    """Its interval says how far the small budget got."""
    limits = replace(program.limits, trials=min(program.limits.trials, _TRIALS))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GramsampleWarning)
        return count_words(replace(program, limits=limits), size, epsilon=_EPSILON, delta=_DELTA, seed=seed)


def rows_of(grammar: Grammar, cfg: Cfg, shortest: int, width: int, proved: bool, seed: int) -> list[Row]:
    """A row for each size with words, from the shortest to `width` more."""
    derivations = dict(enumerate(derivation_counts(cfg, width), shortest))
    sizes = [size for size, count in derivations.items() if count != 0]
    if proved:
        exact = derivations
    elif (program := pipeline.least_ambiguous(grammar, ())).unambiguous:
        exact = dict(enumerate(derivation_counts(cfg_of(program), width), shortest))
    else:
        estimates = _estimates(program, spread(sizes), seed)
        return [Row(size, estimates.get(size), derivations[size]) for size in sizes]
    values = [exact[size] or 0 for size in sizes]
    return [
        Row(size, Count(value, value, value, "exact", seed), derivations[size])
        for size, value in zip(sizes, values, strict=True)
    ]


def _estimates(program: Program, sizes: list[int], seed: int) -> dict[int, Count]:
    found: dict[int, Count] = {}
    hard = False
    with progress.task("Counting by size") as update:
        for size in sizes:
            if hard and size * len(program.rules.left) > _EMPIRICAL_WORK:
                break
            try:
                found[size] = quick_count(program, size, seed)
            except LimitError:
                break
            hard |= found[size].guarantee == "empirical"
            update(len(found) / len(sizes))
    return found
