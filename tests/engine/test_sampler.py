import doctest
import multiprocessing
import pickle
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import islice

import lark
import pytest

import gramsample
from gramsample import GramsampleError, GramsampleWarning, Sampler
from tests.corpus import CASES, EXAMPLES, each_entry

NESTED = 'start: "[" start "]" | "0"'


@pytest.fixture(params=[EXAMPLES / "json.lark", CASES / "dangling_else.lark", CASES / "equal_letters.lark"])
def make(request):
    """Samplers with each of the three guarantees."""
    grammar = gramsample.load(request.param)
    return lambda **options: Sampler(grammar, **{"min_size": 20, "max_size": 34, "seed": 11, **options})


def test_a_sample_depends_only_on_the_seed_and_its_number(make):
    whole = make().sample(300)
    assert len(set(whole)) > 290
    assert make().sample(7) == whole[:7]
    assert make(skip=250).sample(50) == whole[250:]
    assert make(seed=12).sample(7) != whole[:7]
    sampler = make()
    assert [*sampler.sample(100), *islice(sampler, 50), *sampler.sample(0), *sampler.sample(150)] == whole


def test_a_pickled_sampler_goes_on_where_it_was(make):
    sampler = make()
    begun = list(islice(sampler, 5))
    assert begun + pickle.loads(pickle.dumps(sampler)).sample(20) == make().sample(25)


def test_jobs_and_threads_give_the_same_samples(make):
    alone = make().sample(600)
    assert make(jobs=2).sample(600) == alone
    with ThreadPoolExecutor(3) as threads:
        assert make(executor=threads).sample(600) == alone


def test_fresh_processes_give_the_same_samples(make):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        sampler = make(executor=processes)
        assert sampler.sample(200) + pickle.loads(pickle.dumps(sampler)).sample(5) == make().sample(205)


def test_a_chosen_seed_repeats_the_samples(make):
    sampler = make(seed=None)
    assert sampler.sample(5) == make(seed=sampler.seed).sample(5)


@pytest.mark.parametrize(
    ("options", "sizes"),
    [({}, range(1, 52, 2)), ({"max_size": 6}, [1, 3, 5]), ({"min_size": 100}, range(101, 150, 2))],
)
def test_an_open_range_is_fifty_long(options, sizes):
    texts = Sampler(gramsample.loads(NESTED), seed=1, **options).sample(1000)
    assert set(map(len, texts)) == set(sizes)


def test_a_finite_language_takes_any_upper_end():
    assert set(Sampler(gramsample.loads('start: "a"?'), max_size=10**12, seed=1).sample(50)) == {"", "a"}


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (NESTED, {"size": 6}, "no word of size 6; the nearest sizes with words are 5 and 7"),
        (NESTED, {"size": 0}, "the nearest size with words is 1"),
        ('start: "a" | "b"~200', {"min_size": 5, "max_size": 9}, r"sizes 5\.\.9; .* 1 and 200"),
        ('start: "a" "b"', {"size": 9}, "the nearest size with words is 2"),
        ("start:", {"size": 1}, "the nearest size with words is 0"),
        ('start: "a"', {"weight": {"a": 0}}, "no word of any size"),
        (NESTED, {"size": 3, "max_size": 5}, "give a size or a range"),
        (NESTED, {"min_size": 9, "max_size": 5}, "min_size=9 is above max_size=5"),
        (NESTED, {"weight": {"0": -1}}, "must be 0, or from"),
        (NESTED, {"distribution": "flat"}, "use one of uniform, natural, cover"),
        (NESTED, {"jobs": 0}, "jobs=0 must be"),
    ],
)
def test_a_request_that_cannot_be_met_says_what_to_do(source, options, message):
    with pytest.raises(GramsampleError, match=message):
        Sampler(gramsample.loads(source), **options)


def test_a_path_in_place_of_a_grammar_points_to_load():
    with pytest.raises(GramsampleError, match=r"gramsample\.load\(\)"):
        Sampler("json.lark")


def test_distinct_samples_are_the_first_of_each_kind():
    grammar = gramsample.load(CASES / "brackets.lark")
    plain = Sampler(grammar, size=10, seed=1).sample(500)
    sampler = Sampler(grammar, size=10, seed=1, distinct=True)
    assert sampler.sample(10) + sampler.sample(30) == list(dict.fromkeys(plain))[:40]


def test_distinct_samples_end_with_a_warning_when_the_language_does():
    sampler = Sampler(gramsample.load(CASES / "brackets.lark"), max_size=10, seed=1, distinct=True)
    with pytest.warns(GramsampleWarning, match="only 64 distinct"):
        assert len(list(sampler)) == 1 + 2 + 5 + 14 + 42


def refusing_b(rules):
    def refuse(token):
        raise lark.LexError("no b")

    return gramsample.load(lark.Lark(rules, parser="lalr", lexer_callbacks={"B": refuse}))


def test_check_drops_what_the_parser_rejects_and_reports_it():
    grammar = refusing_b('start: "a" "b" | "c" "c"')
    assert set(Sampler(grammar, size=2, seed=1).sample(50)) == {"ab", "cc"}
    with pytest.warns(GramsampleWarning, match=r"rejected \d+ of [\d,]+ texts \([45]\d\.\d%\), such as 'ab'"):
        assert set(Sampler(grammar, size=2, seed=1, check=True).sample(500)) == {"cc"}


def test_check_gives_up_when_nothing_passes():
    grammar = refusing_b('start: "a" "b"')
    with pytest.raises(GramsampleError, match="rejected 1,000 words in a row, such as 'ab'"):
        Sampler(grammar, size=2, check=True).sample(10**6)


def test_a_word_on_which_the_parser_would_reduce_for_ever_is_left_out():
    grammar = gramsample.loads('start: e start "b" | f "a" | "c"\ne.2:\nf:', parser="lalr")
    assert set(Sampler(grammar, size=1, seed=1).sample(20)) == {"c"}
    assert "the parser kept reducing" in grammar.frontend.own_parser.rejection("a")
    with pytest.raises(gramsample.ParseError):
        gramsample.parse(grammar, "a")


def test_check_never_runs_the_users_transformer():
    calls = []

    class Recording(lark.Transformer):
        def start(self, children):
            calls.append(children)

    parser = lark.Lark(NESTED, parser="lalr", transformer=Recording())
    assert Sampler(gramsample.load(parser), size=3, check=True).sample(2) == ["[0]", "[0]"]
    assert not calls


@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
@each_entry("lark")
def test_real_grammars_give_varied_samples(entry):
    indent = "Indenter" in entry.get("postlex", "")
    grammar = gramsample.load(entry["file"], start=entry["start"], parser=entry["parser"], indent=indent)
    assert len(set(Sampler(grammar, min_size=1, max_size=50, seed=1).sample(100))) > 80


def test_the_example_in_the_package_docstring_runs():
    result = doctest.testmod(gramsample)
    assert result.attempted and not result.failed


def test_a_range_whose_longest_word_is_far_below_its_end_is_sampled_from_pools():
    source = 'start: x x x x x x x x x x | "c"~300\nx: y y y y\ny: "a"? "b"? "a"?'
    sampler = Sampler(gramsample.loads(source), min_size=60, max_size=290, method="fpras", seed=1)
    assert all(re.fullmatch("[ab]{60,120}", text) for text in sampler.sample(20))
