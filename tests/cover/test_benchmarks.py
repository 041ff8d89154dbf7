"""Quick versions of the two coverage benchmarks."""

import pytest

import gramsample
from benchmarks.rule_coverage import cover_and_coin, reduced
from tests.corpus import entries, needs_corpus
from tests.spelling.oracles import corpus_parser, parses, shared_grammar

pytestmark = [needs_corpus, pytest.mark.filterwarnings("ignore")]


def corpus_grammar(name):
    (entry,) = (entry for entry in entries("lark") if entry["file"].stem == name)
    parser = corpus_parser(entry)
    return parser, shared_grammar(parser)


@pytest.mark.parametrize("name", ["cel", "kestrel", "python3", "sql"])
def test_the_suite_reduces_nearly_all_productions_and_cover_beats_coin_tossing(name):
    parser, grammar = corpus_grammar(name)
    suite = gramsample.cover(grammar, seed=1)
    used = len(reduced(parser, suite))
    assert used == len(grammar.productions) - len(suite.left_out) >= 0.95 * len(parser.rules)
    assert len(suite) < len(parser.rules) * 0.6
    cover, coin = cover_and_coin(parser, grammar, 200, 1)
    assert cover > coin


def test_all_that_the_suite_leaves_out_of_hcl2_is_proved_impossible():
    suite = gramsample.cover(corpus_grammar("hcl2")[1], seed=1)
    assert suite.left_out
    assert all(reason.startswith("Lark resolves a conflict") for _, reason in suite.left_out)


@pytest.mark.parametrize("name", ["tomllib", "email.headerregistry", "urllib.parse", "json"])
def test_cover_takes_more_branches_than_uniform_and_about_as_many_as_coin_tossing_or_more(name):
    pytest.importorskip("coverage")
    from benchmarks.parser_coverage import GENERATORS, TARGETS, branches

    target = TARGETS[name]
    grammar = target.grammar()
    cover, uniform, coin = (
        branches(target, GENERATORS[generator](grammar, 300, 1))[0]
        for generator in ("cover", "uniform", "coin")
    )
    # One short run is noisier than the lead over coin tossing.
    assert cover > uniform
    assert cover >= 0.97 * coin


@pytest.mark.parametrize("name", ["tomllib", "email.headerregistry", "urllib.parse", "json"])
def test_the_peer_is_given_the_same_language(name):
    pytest.importorskip("coverage")
    from benchmarks.parser_coverage import TARGETS, as_lark

    grammar = TARGETS[name].grammar()
    parser = as_lark(grammar)
    assert all(parses(parser, text) for text in gramsample.cover(grammar, size=20, seed=1))
