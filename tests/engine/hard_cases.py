"""Cases for the FPRAS with known counts: some fixed, and seeded ones from the families of two generators."""

import json
from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

import numpy as np

import gramsample
from gramsample.language.build import program_of
from tests.corpus import CASES
from tests.engine import hard_circuits as circuits
from tests.engine import hard_grammars as grammars
from tests.engine.hard_parts import MARK, Builder

TUNED = (
    grammars.beside_plain,
    grammars.even_overlap,
    grammars.many_choices,
    grammars.rivals,
    grammars.alike_lengths,
    grammars.shared_alternatives,
    circuits.wide_dnf,
    circuits.product_of_unions,
    grammars.deep_inside,
    grammars.two_languages,
    grammars.lists_of_unions,
    grammars.labelled_trees,
    grammars.ambiguous_outline,
    grammars.unions_in_unions,
    grammars.long_rivals_twice,
    circuits.union_of_products,
    circuits.nested_circuit,
)
HELD_OUT = (
    grammars.layers_of_decoys,
    grammars.far_apart,
    grammars.enough_letters,
    grammars.cut_into_pieces,
    grammars.sums_of_unions,
    grammars.open_ended,
    grammars.small_rival,
    circuits.thresholds,
    circuits.blocks_in_blocks,
)
"""Nothing in the engine was tuned on these."""
FAMILIES = {family.__name__: family for family in TUNED + HELD_OUT}
FIXED = {
    (row["file"], row["size"]): row
    for row in json.loads((CASES / "ambiguity" / "truth.json").read_text("utf-8"))
}
"""A row's statistic is the number of those letters among a word's first so many. `1` is a true variable."""


class Case(NamedTuple):
    source: Any
    size: int
    options: dict
    count: int
    mean: float
    statistic: Callable[[Any], int]
    variance: float | None = None

    def deviation(self, samples):
        """Of the statistic's mean, in standard errors. A variance is at least what the mean allows."""
        values, fraction = np.array(list(map(self.statistic, samples))), self.mean % 1
        variance = self.variance or max(values.var(), fraction * (1 - fraction), 1e-9)
        return float((values.mean() - self.mean) / (variance / len(values)) ** 0.5)

    def correlation(self, samples):
        """Of the statistic, between neighbours."""
        values = np.array(list(map(self.statistic, samples)))
        return float(np.corrcoef(values[1:], values[:-1])[0, 1]) if values.var() else 0.0

    def estimated(self):
        """The same case, by `method="fpras"` if rewriting its rules would give an exact answer."""
        is_exact = program_of(self.source, "auto").unambiguous
        return self._replace(options={**self.options, "method": "fpras"}) if is_exact else self


def fixed_case(file, size, **reading):
    row, is_circuit = FIXED[file, size], file.endswith(".dnf")
    letters, first, mean, deviation = map(row["statistic"].get, ("letters", "first", "mean", "deviation"))

    def statistic(word):
        return sum((str(int(each > 0)) if is_circuit else each) in letters for each in word[:first])

    source = gramsample.load(CASES / "ambiguity" / file, **reading)
    options = {} if is_circuit else {"size": size}
    return Case(source, size, options, int(row["count"]), mean, statistic, deviation**2)


def hard_case(name, seed, sizes=(30, 200)):
    family, rng = FAMILIES[name], Random(f"{name} {seed}")
    size = rng.randint(*sizes)
    if family.__module__ == circuits.__name__:
        part = family(list(range(1, size + 1)), rng)
        source, selectors = gramsample.build_circuit(part.formula, variables=size), set(part.selectors)
        return Case(
            source, size, {}, part.models, part.marks / part.models, lambda model: len(selectors & {*model})
        )
    build = Builder(size, rng)
    part, size = family(build)
    source, words = gramsample.load({"<start>": [[part.symbol]], **build.rules}), part.words[size]
    return Case(source, size, {"size": size}, words, part.marks[size] / words, lambda text: text.count(MARK))
