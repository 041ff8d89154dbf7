import json
import math

import pytest
from scipy import stats

import gramsample
from gramsample.engine.intervals import student_quantile
from gramsample.engine.result import decimal
from gramsample.grammar.lalr import is_lalr
from tests.corpus import CASES, each_entry
from tests.grammar.test_flatten import over_tokens

COUNTS = json.loads((CASES / "counts.json").read_text())
NESTED = 'start: "[" start "]" | "0"'


def case(name, **options):
    return gramsample.load(CASES / f"{name}.lark", **options)


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


@pytest.mark.parametrize("method", ["auto", "fpras"])
@pytest.mark.parametrize(("name", "size"), [(name, size) for name in COUNTS for size in COUNTS[name]])
def test_known_counts_are_met_within_a_tenth(name, size, method):
    truth = int(COUNTS[name][size])
    count = gramsample.count(gramsample.load(CASES / name), size=int(size), method=method, seed=1)
    assert count.low <= count.value <= count.high
    assert abs(count.value - truth) <= (0 if count.guarantee == "exact" else truth // 10)
    assert method == "auto" or count.guarantee == "empirical"


@pytest.mark.parametrize(
    ("name", "size", "guarantee"),
    [
        ("brackets", 100, "exact"),
        ("arithmetic", 101, "exact"),
        ("inherently_ambiguous", 99, "exact"),
        ("dangling_else", 60, "proved"),
        ("equal_letters", 40, "empirical"),
    ],
)
def test_the_strongest_guarantee_is_chosen(name, size, guarantee):
    assert gramsample.count(case(name), size=size, seed=1).guarantee == guarantee
    assert gramsample.Sampler(case(name), size=size, seed=1).guarantee == guarantee


@pytest.mark.parametrize("method", ["auto", "fpras"])
def test_epsilon_bounds_the_interval(method):
    truth = int(COUNTS["dangling_else.lark"]["20"])
    widths = []
    for epsilon in 0.3, 0.005:
        count = gramsample.count(case("dangling_else"), size=20, epsilon=epsilon, method=method, seed=1)
        assert count.value / (1 + epsilon) <= count.low <= truth <= count.high
        widths.append(count.high - count.low)
    assert widths[0] > 3 * widths[1]


@pytest.mark.parametrize("method", ["auto", "fpras"])
def test_a_smaller_delta_widens_the_interval_that_a_fixed_budget_buys(method):
    grammar = case("dangling_else", limit={"trials": 5000})
    widths = []
    for delta in 0.2, 1e-6:
        with pytest.warns(gramsample.GramsampleWarning, match="budget of 5,000 trials ended"):
            count = gramsample.count(grammar, size=20, epsilon=0.001, delta=delta, method=method, seed=1)
        widths.append(count.high - count.low)
    assert widths[1] > 1.5 * widths[0]


@pytest.mark.filterwarnings("error")
def test_a_tiny_delta_is_met_within_a_modest_budget():
    grammar = case("equal_letters", limit={"trials": 2_000_000})
    count = gramsample.count(grammar, size=30, epsilon=0.2, delta=1e-30, seed=1)
    assert count.low <= math.comb(30, 15) <= count.high


def test_a_count_depends_on_the_seed_and_not_on_the_jobs():
    one, three, other = (
        gramsample.count(case("equal_letters"), size=30, seed=seed, jobs=jobs)
        for seed, jobs in [(5, 1), (5, 3), (6, 1)]
    )
    assert one == three
    assert one.value != other.value


def test_a_chosen_seed_is_reported_and_repeats_the_count():
    count = gramsample.count(case("equal_letters"), size=20)
    assert gramsample.count(case("equal_letters"), size=20, seed=count.seed) == count


def test_one_word_of_thousands_of_tokens_is_counted_and_drawn():
    grammar = gramsample.loads(NESTED)
    assert int(gramsample.count(grammar, size=4001)) == 1
    assert int(gramsample.count(grammar, size=4000)) == 0
    for method in "auto", "fpras":
        assert next(gramsample.Sampler(grammar, size=4001, method=method)) == "[" * 2000 + "0" + "]" * 2000


def test_one_word_with_countless_derivations_is_one_word():
    grammar = gramsample.loads('start: start start start | start start | "a"')
    assert int(gramsample.count(grammar, size=60)) == 1
    assert int(gramsample.count(grammar, size=60, method="fpras", seed=1)) == 1


@pytest.mark.parametrize("fixed", [2, 4, 7])
def test_an_ambiguous_part_is_not_lost_beside_a_plain_one_of_about_its_size(fixed):
    source = f'start: e | "c"~{fixed} ("x" | "y")*\ne: "a" e "b" e | "b" e "a" e |'
    ambiguous, plain = math.comb(60, 30), 2 ** (60 - fixed)
    count = gramsample.count(gramsample.loads(source), size=60, epsilon=0.2, seed=1)
    assert abs(count.value - ambiguous - plain) < (ambiguous + plain) / 5
    texts = gramsample.Sampler(gramsample.loads(source), size=60, seed=1).sample(250)
    assert stats.binomtest(sum("c" in text for text in texts), 250, plain / (plain + ambiguous)).pvalue > 1e-3


def test_a_tiny_part_survives_beside_one_that_overflows_a_double():
    grammar = gramsample.loads('root ::= "a"{300} "b" | [\\u0100-\\uD7FF]{300} "cd"', format="gbnf")
    assert gramsample.Sampler(grammar, size=301).sample(1) == ["a" * 300 + "b"]
    assert int(gramsample.count(grammar, size=302)) == (0xD800 - 0x100) ** 300


def test_a_count_too_costly_for_whole_numbers_gets_a_proved_interval():
    count = gramsample.count(case("brackets", limit={"steps": 3_000_000}), size=1000)
    assert count.guarantee == "proved"
    assert count.low < catalan(500) < count.high
    assert (count.high - count.low) * 10**6 < count.value


def test_counts_of_any_length_print():
    assert decimal(10**5000 + 7) == "1" + "0" * 4999 + "7"
    count = gramsample.count(gramsample.loads("[0-9]*", format="regex"), size=5000)
    assert f"value=1{'0' * 5000}," in repr(count)
    assert count.log10 == 5000


@pytest.mark.parametrize("freedom", [2, 9, 50, 3000])
@pytest.mark.parametrize("delta", [0.4, 0.025, 1e-9])
def test_students_quantile_agrees_with_scipy(freedom, delta):
    assert student_quantile(freedom, delta) == pytest.approx(stats.t.isf(delta / 2, freedom), rel=0.01)


@pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")
@each_entry("lark")
def test_the_proof_of_unambiguity_agrees_with_larks_conflicts(entry):
    grammar = gramsample.load(entry["file"], start=entry["start"])
    assert is_lalr(over_tokens(grammar)) == (entry["lalr_conflicts"] == "none")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "a size is needed"),
        ({"size": -1}, "size=-1 must be a whole number"),
        ({"size": 2.5}, "size=2.5 must be a whole number"),
        ({"size": 3, "epsilon": 0}, "epsilon=0 must be"),
        ({"size": 3, "epsilon": 1e-200}, "at least 1e-100"),
        ({"size": 3, "delta": float("nan")}, "delta=nan must be"),
        ({"size": 3, "method": "fast"}, "use one of auto, fpras, paper"),
        ({"size": 3, "seed": "x"}, "seed='x' must be"),
        ({"size": 3, "n_s": 4}, "add method='paper'"),
        ({"size": 10**9}, "past the limit size=1,000,000"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(gramsample.GramsampleError, match=message):
        gramsample.count(gramsample.loads(NESTED), **options)
