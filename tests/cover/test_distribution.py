import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gramsample
from gramsample.engine.sizes import SizeRange
from gramsample.errors import EmptyError, LimitError
from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.language.build import language_of
from gramsample.limits import Limits
from gramsample.program.keys import mixed
from gramsample.sampling.cover.words import CoverWords
from tests.corpus import EXAMPLES
from tests.cover.grammars import random_cfg, words_with_rules


def drawn(source, stop, first=0):
    numbers = np.arange(first, stop, dtype=np.uint64)
    return [tuple(word) for word in source.draw(first, mixed(numbers, 1), mixed(numbers, 2))]


def json_words(sizes, weights=(), seed=1):
    cfg = language_of(gramsample.load(EXAMPLES / "json.lark"), weights).cfg
    return cfg, CoverWords(cfg, Limits(), sizes, seed)


@pytest.mark.parametrize("seed", range(80))
def test_words_are_in_the_language_and_use_every_rule_that_fits_at_each_size(seed):
    cfg = random_cfg(seed)
    truth = words_with_rules(cfg, 4)
    for size in range(5):
        words = {word for word in truth if len(word) == size}
        if not words:
            with pytest.raises(EmptyError):
                CoverWords(cfg, Limits(), SizeRange(size, size), seed)
            continue
        seen = set(drawn(CoverWords(cfg, Limits(), SizeRange(size, size), seed), 300))
        assert seen <= words
        assert set().union(*map(truth.get, seen)) == set().union(*map(truth.get, words))


def test_a_rule_behind_forty_choices_is_reached():
    rules = [Rule(3 + level, body, 0) for level in range(40) for body in [(0, 4 + level), (1, 44)]]
    rules += [Rule(43, (2,), 0), Rule(44, (), 0), Rule(44, (44, 0), 0), Rule(44, (44, 1), 0)]
    cfg = Cfg((Letter(),) * 3, ("s",) * 45, tuple(rules), 3)
    assert (0,) * 40 + (2,) in drawn(CoverWords(cfg, Limits(), SizeRange(41, 41), 1), 100)


def test_a_word_depends_on_its_keys_and_not_on_its_batch_or_thread():
    _, source = json_words(SizeRange(1, 60))
    with ThreadPoolExecutor(3) as pool:
        batches = pool.map(lambda first: drawn(source, first + 7, first), range(0, 700, 7))
    assert [word for batch in batches for word in batch] == drawn(source, 700)


def test_a_range_without_words_names_the_nearest_sizes():
    with pytest.raises(EmptyError, match="no word of size 4; the nearest sizes with words are 3 and 5"):
        CoverWords(
            Cfg((Letter(),), ("a", "s"), (Rule(1, (0,)), Rule(1, (0, 1, 0))), 1), Limits(), SizeRange(4, 4), 1
        )


def test_a_huge_size_is_refused():
    with pytest.raises(LimitError, match="size 900,000"):
        json_words(SizeRange(900_000, 900_000))


def test_weights_bias_a_terminal_and_zero_bans_it():
    def uses(weight):
        cfg, source = json_words(SizeRange(21, 41), (("null", weight),))
        return sum(word.count(cfg.names.index("NULL")) for word in drawn(source, 500))

    assert 0 == uses(0) < 1.5 * uses(0.1) < uses(1) < uses(10) / 1.5


def test_a_long_word_is_varied_throughout():
    cfg, source = json_words(SizeRange(1001, 1001))
    quarters = [set(word[begin : begin + 250]) for word in drawn(source, 50) for begin in (0, 250, 500, 750)]
    assert np.mean([len(quarter) for quarter in quarters]) > 0.75 * len(cfg.letters)


def test_a_class_weighs_as_one_letter():
    grammar = gramsample.loads('root ::= ([\\u0100-\\uffff] | "a")+', format="gbnf")
    cfg = language_of(grammar, ()).cfg
    letters = np.concatenate(drawn(CoverWords(cfg, Limits(), SizeRange(20, 20), 1), 500))
    assert 0.4 < np.mean(letters == cfg.names.index("'a'")) < 0.6


LONG_BRANCH = [('root ::= "ok" | "long:" [a-z]{60}', "gbnf"), ("[a-z]{1,40}|long:[a-z]{60}", "regex")]


@pytest.mark.parametrize(("source", "format"), LONG_BRANCH)
def test_default_sizes_reach_a_long_production_and_given_ones_get_a_warning(source, format):
    grammar = gramsample.loads(source, format=format)
    texts = gramsample.Sampler(grammar, distribution="cover", seed=1).sample(500)
    assert 3 < sum(text.startswith("long:") for text in texts) < 400
    with pytest.warns(gramsample.GramsampleWarning, match="never drawn, as they need sizes up to 65"):
        gramsample.Sampler(grammar, distribution="cover", max_size=50)


@pytest.mark.parametrize("unit", ["token", "char"])
def test_texts_are_plain_or_rough_repeat_names_and_seldom_hold_control_characters(unit):
    grammar = gramsample.loads('start: (WORD ";")+\nWORD: /<[^>]{3}>/', format="lark", unit=unit)
    texts = gramsample.Sampler(
        grammar, distribution="cover", size=12 if unit == "token" else 36, seed=1
    ).sample(1000)
    assert 300 < sum(text.isascii() and text.isprintable() for text in texts) < 800
    assert 5 < sum("\0" in text for text in texts) < 100
    assert sum(len(set(re.findall("<.*?>", text, re.DOTALL))) < 6 for text in texts) > 200
