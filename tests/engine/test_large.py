"""Long words, whose tables are filled by FFT, and long runs, whose walks take several steps at once."""

import json
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import gramsample
from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.table import Table
from gramsample.grammar.normal import normal_form
from gramsample.language.build import program_of
from gramsample.limits import Limits
from tests.corpus import EXAMPLES
from tests.engine.oracles import random_cfg
from tests.engine.test_uniformity import LEVEL, case, p_value

UNEVEN = [
    'start: x x\nx: ("a" "a" | "b" "b" | "a" "b")+ | "c" ("c" "c")*',
    'start: x y | y y "d"\nx: ("a" | "b" | "c")+\ny: ("d" "d" "d")+',
]


def test_the_fft_agrees_with_the_direct_sums_and_keeps_their_zeros():
    programs = [normal_form(random_cfg(seed), Limits()).program for seed in range(150)]
    programs += [program_of(gramsample.loads(source), "fpras") for source in UNEVEN]
    layouts = [layout for program in programs if len((layout := layout_of(program, 1100)).long_rules)]
    assert len(layouts) > 20
    saved = []
    for layout in layouts[-30:]:
        fast, direct = count_table(layout), Table(layout, layout.program.members).fill()
        np.testing.assert_allclose(fast.logs(), direct.logs(), rtol=0, atol=1e-8)
        saved.append(fast.steps < direct.steps / 2)
    assert np.mean(saved) > 0.8


def test_a_large_count_holds_the_closed_form_in_a_narrow_interval():
    count = gramsample.count(case("brackets"), size=40_000)
    assert count.guarantee == "proved"
    assert count.low < math.comb(40_000, 20_000) // 20_001 < count.high
    assert (count.high - count.low) * 10**4 < count.value


def test_long_brackets_are_split_as_the_ballot_numbers_say():
    texts = gramsample.Sampler(case("brackets"), size=4000, seed=1).sample(1000)
    depths = [np.cumsum(np.where(np.frombuffer(text.encode(), np.uint8) == 40, 1, -1)) for text in texts]
    ballot = {k: k * math.comb(4000 - k, 2000) // (4000 - k) for k in range(1, 40)}
    shares = {k: ways / sum(ballot.values()) for k, ways in ballot.items()}
    assert p_value([int((depth == 0).sum()) for depth in depths], shares) > LEVEL
    # The height in the middle hangs on the far splits: it is the square of a ballot number.
    paths = [math.comb(2000, 1000 + h) - math.comb(2000, 1001 + h) for h in range(200)]
    total = sum(ways**2 for ways in paths)
    law = Counter()
    for height, ways in enumerate(paths):
        law[height // 5] += ways**2 / total
    assert p_value([int(depth[1999]) // 10 for depth in depths], law) > LEVEL


def test_json_of_a_hundred_thousand_tokens_is_exact_and_parses():
    sampler = gramsample.Sampler(gramsample.load(EXAMPLES / "json.lark"), size=100_000, seed=1)
    text, decoder, tokens, at = next(sampler), json.JSONDecoder(), 0, 0
    # It nests too deeply for `json.loads`, so that reads only the values that hold no others.
    while (at := json.decoder.WHITESPACE.match(text, at).end()) < len(text):
        at = at + 1 if text[at] in "[]{}:," else decoder.raw_decode(text, at)[1]
        tokens += 1
    assert (sampler.guarantee, tokens) == ("exact", 100_000)


@pytest.mark.parametrize(
    ("name", "size", "weight"),
    [("arithmetic", 9, {}), ("arithmetic", 9, {"+": 3}), ("brackets", 12, {}), ("equal_letters", 8, {})],
)
def test_late_samples_of_a_run_have_the_law_of_the_first(name, size, weight):
    words = gramsample.words(case(name), size=size)
    law = {text: math.prod(each ** text.count(letter) for letter, each in weight.items()) for text in words}
    sampler = gramsample.Sampler(case(name), size=size, weight=weight, seed=1, skip=5000)
    assert sampler.guarantee == "exact"
    assert p_value(sampler.sample(20_000), law) > LEVEL


def test_late_samples_of_long_words_have_the_letters_of_early_ones():
    grammar = gramsample.load(EXAMPLES / "json.lark")
    early, late = (
        gramsample.Sampler(grammar, size=400, seed=1, skip=skip).sample(1000) for skip in (0, 5000)
    )
    for feature in lambda text: text.count("null"), lambda text: text.count("true"), len:
        assert stats.ks_2samp(list(map(feature, early)), list(map(feature, late))).pvalue > LEVEL


def test_a_late_sample_does_not_depend_on_its_batch():
    def sampler(**options):
        return gramsample.Sampler(case("arithmetic"), min_size=0, max_size=90, seed=1, **options)

    whole = sampler().sample(1500)
    assert [sampler(skip=at).sample(1)[0] for at in (1023, 1024, 1499)] == [
        whole[1023],
        whole[1024],
        whole[1499],
    ]
    assert sampler(jobs=2).sample(1500) == whole
