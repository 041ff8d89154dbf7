"""Samples are uniform over words. Each check is also shown to fail for a sampler of derivations."""

import math
from collections import Counter
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pytest
from scipy import stats

import gramsample
from gramsample.engine.plan import Tuning
from gramsample.engine.sizes import SizeRange
from gramsample.language.build import language_of, program_of
from gramsample.program.keys import mixed
from gramsample.sampling.uniform import UniformWords
from tests.corpus import CASES
from tests.engine.oracles import words_up_to
from tests.spelling.oracles import arranged_pieces

pytestmark = pytest.mark.filterwarnings("ignore:the ambiguity at size . is too deep")

LEVEL = 1e-3
SMALL = [
    ("brackets", 10),
    ("arithmetic", 7),
    ("equal_letters", 8),
    ("palindrome_runs", 8),
    ("dangling_else", 7),
]
WAYS = {
    "auto": ("auto", Tuning()),
    "fpras": ("fpras", Tuning()),
    "rejection": ("auto", Tuning(most_listed=0)),
    "factors and moves": ("fpras", Tuning(most_listed=0, band_variance=99)),
    "pools and moves": ("fpras", Tuning(most_listed=0, band_variance=0.1)),
    "pools alone": ("fpras", Tuning(most_listed=0, band_variance=0.1, refresh=0, pool_factor=20)),
    "poor pools mended by moves": (
        "fpras",
        Tuning(most_listed=0, band_variance=0.1, refresh=3, pool_factor=0.01),
    ),
}


def case(name):
    return gramsample.load(CASES / f"{name}.lark")


def drawn(grammar, size, count, way, weights=()):
    """The way "derivations" takes no account of overlap."""
    method, tuning = WAYS.get(way, ("fpras", Tuning()))
    program = program_of(grammar, method, weights)
    if way == "derivations":
        method, program = "auto", replace(program, unambiguous=True)
    letters = language_of(grammar, weights).cfg.letter_weights()
    source = UniformWords(
        program,
        letters,
        SizeRange(size, size),
        epsilon=0.1,
        seed=7,
        shortcuts=method == "auto",
        tuning=tuning,
    )
    words = []
    while len(words) < count:
        keys = mixed(
            np.arange(len(words), min(source.epoch_end(len(words)) or count, count), dtype=np.uint64), 7
        )
        words += map(tuple, source.draw(len(words), keys, keys))
    return words


def p_value(observed, law):
    """Chi-square against a law given by weights, with the rare outcomes as one."""
    counts = Counter(observed)
    assert set(counts) <= set(law)
    cells = Counter(), Counter()
    for outcome, weight in law.items():
        expected = len(observed) * weight / sum(law.values())
        cell = outcome if expected >= 5 else None
        cells[0][cell] += counts[outcome]
        cells[1][cell] += expected
    return stats.chisquare(list(cells[0].values()), list(cells[1].values())).pvalue


def language(grammar, size):
    return sorted(word for word in words_up_to(language_of(grammar, ()).cfg, size) if len(word) == size)


def letter(grammar, text):
    speller = language_of(grammar, ()).speller
    return next(letter for letter in range(9) if "".join(arranged_pieces(speller, [letter])) == text)


@pytest.mark.parametrize("way", [*WAYS, "derivations"])
@pytest.mark.parametrize(("name", "size"), SMALL)
def test_listable_languages_pass_chi_square(name, size, way):
    grammar = case(name)
    p = p_value(drawn(grammar, size, 6000, way), dict.fromkeys(language(grammar, size), 1))
    assert p < 1e-20 if way == "derivations" else p > LEVEL


@pytest.mark.parametrize("way", [*WAYS, "derivations"])
def test_weights_multiply_under_ambiguity(way):
    grammar = case("arithmetic")
    plus, opening = letter(grammar, "+"), letter(grammar, "(")
    law = {word: 3 ** word.count(plus) * 0.5 ** word.count(opening) for word in language(grammar, 7)}
    p = p_value(drawn(grammar, 7, 6000, way, (("+", 3), ("(", 0.5))), law)
    assert p < 1e-20 if way == "derivations" else p > LEVEL


def sharing(words, stretch=60):
    """The share of the words that have a stretch in common with another."""
    stretches = [{word[at : at + stretch] for at in range(len(word) - stretch + 1)} for word in words]
    holders = Counter(each for held in stretches for each in held)
    return np.mean([any(holders[each] > 1 for each in held) for held in stretches])


@pytest.mark.parametrize("way", ["auto", "fpras", "derivations"])
def test_long_brackets_have_the_law_of_their_top_level_groups(way):
    grammar = case("brackets")
    words, opening = drawn(grammar, 100, 2000, way), letter(grammar, "(")
    groups = [list(accumulate(1 if each == opening else -1 for each in word)).count(0) for word in words]
    ballot = {k: k * math.comb(100 - k, 50) // (100 - k) for k in range(1, 51)}
    if way == "derivations":
        assert p_value(groups, ballot) < 1e-20
    else:
        assert p_value(groups, ballot) > LEVEL
        assert sharing(words) < 0.01


@pytest.mark.parametrize("way", ["auto", "derivations"])
def test_long_words_of_equal_letters_have_a_hypergeometric_first_half(way):
    # No shortcut applies to this grammar, so `auto` is the FPRAS on the rules as written.
    words = drawn(case("equal_letters"), 100, 2000, way)
    law = {k: math.comb(50, k) ** 2 for k in range(51)}
    p = p_value([word[:50].count(0) for word in words], law)
    if way == "derivations":
        assert p < 1e-20
    else:
        assert p > LEVEL
        assert sharing(words) < 0.01


@pytest.mark.filterwarnings("ignore:the ambiguity at size 100 is too deep")
def test_words_from_small_pools_share_stretches_until_they_are_refreshed(monkeypatch):
    for refresh in 0, 1:
        monkeypatch.setitem(WAYS, "small", ("fpras", Tuning(refresh=refresh, pool_factor=0.03)))
        shared = sharing(drawn(case("brackets"), 100, 500, "small"))
        assert shared < 0.01 if refresh else shared > 0.1


def test_pools_that_cannot_be_large_enough_are_reported():
    grammar = gramsample.load(CASES / "equal_letters.lark", limit={"memory": 200_000})
    with pytest.warns(gramsample.GramsampleWarning, match="too deep to estimate well"):
        gramsample.Sampler(grammar, size=100, seed=1)


@pytest.mark.parametrize("method", ["auto", "fpras"])
def test_a_range_is_uniform_over_its_sizes_and_then_over_their_words(method):
    texts = gramsample.Sampler(case("equal_letters"), min_size=0, max_size=7, method=method, seed=3).sample(
        4000
    )
    law = {
        format(bits, f"0{size}b")[:size].replace("0", "a").replace("1", "b"): 1 / math.comb(size, size // 2)
        for size in (0, 2, 4, 6)
        for bits in range(2**size)
        if bits.bit_count() == size // 2
    }
    assert p_value(texts, law) > LEVEL
