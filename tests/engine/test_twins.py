"""Speed must not be bought with skew: heavily ambiguous real grammars, against their unambiguous twins."""

from dataclasses import replace
from functools import cache

import pytest

import gramsample
from gramsample.language.build import program_of
from tests.corpus import EXAMPLES, entries
from tests.engine.twins import NAMES, twins, worst_letter

SOURCES = {"json": (EXAMPLES / "json.lark", "start")} | {
    entry["file"].stem: (entry["file"], entry["start"]) for entry in entries("lark")
}


@cache
def grammars(name):
    if name not in SOURCES:
        pytest.skip("GRAMSAMPLE_CORPUS is not set")
    return [gramsample.load(each) for each in twins(*SOURCES[name])]


@pytest.mark.parametrize(("name", "size"), [*((name, 200) for name in ("json", *NAMES)), ("c_subset", 1000)])
def test_letters_have_their_true_frequencies_and_those_of_derivations_do_not(name, size, monkeypatch):
    plain, ambiguous = grammars(name)
    exact = gramsample.Sampler(plain, size=size, seed=1)
    truth, samples = exact.sample(600_000 // size), 300 if size < 1000 else 60
    sampler = gramsample.Sampler(ambiguous, size=size, seed=2, method="fpras")
    assert (exact.guarantee, sampler.guarantee) == ("exact", "empirical")
    assert worst_letter(truth, sampler.sample(samples)) < 4

    as_if_unambiguous = replace(program_of(ambiguous, "fpras"), unambiguous=True)
    monkeypatch.setattr("gramsample.sampling.drawer.program_of", lambda *_: as_if_unambiguous)
    assert worst_letter(truth, gramsample.Sampler(ambiguous, size=size, seed=2).sample(samples)) > 8


@pytest.mark.parametrize("name", ["json", *NAMES])
def test_counts_are_within_a_tenth(name):
    plain, ambiguous = grammars(name)
    truth = gramsample.count(plain, size=100)
    count = gramsample.count(ambiguous, size=100, seed=1, method="fpras")
    assert truth.guarantee == "exact"
    assert abs(count.value - truth.value) < truth.value // 10
