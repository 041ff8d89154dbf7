"""Lists and counts over ranges, against brute force."""

import itertools
import json
import math
import random
import re
import tracemalloc
from collections import Counter

import pytest

import gramsample
from gramsample import GramsampleError, count, words
from tests.cli.running import run
from tests.corpus import CASES, EXAMPLES
from tests.cover.grammars import as_grammar, random_cfg, word_of, words_with_rules

JSON = gramsample.load(EXAMPLES / "json.lark")


def regex(pattern, **options):
    return gramsample.loads(pattern, format="regex", **options)


def size_of(text):
    return len(re.findall(r'""|true|false|null|.', text))


def check_listing(source, truth, **sizes):
    listed = list(words(source, **sizes))
    assert sorted(listed) == sorted(truth) and list(map(len, listed)) == sorted(map(len, listed))
    for skip in {0, 1, len(listed) // 3, len(listed) - 1, len(listed), len(listed) + 1} - {-1}:
        assert list(words(source, skip=skip, samples=5, **sizes)) == listed[skip : skip + 5]
    total = count(source, **sizes)
    assert total.low <= len(truth) <= total.high


def test_random_grammars():
    for seed in range(150):
        cfg = random_cfg(seed)
        truth, listed = words_with_rules(cfg, 5), list(words(grammar := as_grammar(cfg), max_size=5))
        assert sorted(map(word_of, listed)) == sorted(truth)
        check_listing(grammar, listed, max_size=5)


def random_regex(rng, depth=3):
    if not depth:
        return rng.choice(["a", "b", "[ab]", "[a-c]", "[bc]", ""])
    form = rng.choice(["{}{}", "{}{}", "(?:{}|{})", "(?:{})*{}", "(?:{}){{1,2}}{}"])
    return form.format(random_regex(rng, depth - 1), random_regex(rng, depth - 1))


def test_random_regular_expressions():
    texts = ["".join(chars) for size in range(2, 6) for chars in itertools.product("abc", repeat=size)]
    for seed in range(60):
        pattern = random_regex(random.Random(seed))
        check_listing(
            regex(pattern), list(filter(re.compile(pattern).fullmatch, texts)), min_size=2, max_size=5
        )


def test_random_circuits():
    for seed in range(60):
        rng = random.Random(seed)
        terms = [
            [v * rng.choice((1, -1)) for v in rng.sample(range(1, 6), rng.randint(1, 4))] for _ in range(4)
        ]
        lines = "".join(" ".join(map(str, [*term, 0])) + "\n" for term in terms)
        models = map(list, itertools.product(*((v, -v) for v in range(1, 6))))
        truth = [model for model in models if any(set(term) <= set(model) for term in terms)]
        check_listing(gramsample.loads(f"p dnf 5 4\n{lines}", format="dnf"), truth)


def test_a_far_rank_is_reached_at_once():
    first, second = words(JSON, size=101, skip=10**30, samples=2)
    assert first != second == next(words(JSON, size=101, skip=10**30 + 1))
    assert size_of(first) == 101 and json.loads(first) is not None
    last = count(JSON, max_size=101).value - 1
    assert [size_of(text) for text in words(JSON, skip=last, samples=2)] == [101, 102]
    assert next(words(regex("[0-9]{40}"), skip=10**30 + 7)) == f"{10**30 + 7:040}"


def test_memory_stays_flat_where_there_is_no_ambiguity():
    listing = words(gramsample.loads('start: "(" start ")" start |', format="lark", unit="char"), size=60)
    tracemalloc.start()
    try:
        used = [
            (sum(1 for _ in itertools.islice(listing, 3000)), tracemalloc.get_traced_memory()[0])
            for _ in "123"
        ]
    finally:
        tracemalloc.stop()
    assert used[2][0] == 3000 and used[2][1] < used[1][1] + 50_000


def test_a_word_with_countless_derivations_is_listed_once():
    grammar = gramsample.load(CASES / "equal_letters.lark")
    assert len(set(words(grammar, size=12))) == len(list(words(grammar, size=12))) == math.comb(12, 6)
    assert len(set(words(grammar, size=200, samples=50))) == 50


def test_without_a_size_the_list_goes_on_and_a_finite_language_has_a_total():
    assert list(itertools.islice(words(regex("(?:a{30})*")), 4)) == ["a" * size for size in (0, 30, 60, 90)]
    assert (count(regex("-|[ab]{3}")).value, count(regex("-|[ab]{3}"), min_size=2).value) == (9, 8)
    with pytest.raises(GramsampleError, match=r"no longest word.*min_size=0, max_size=20"):
        count(JSON)


def test_the_interval_of_a_range_holds_its_total():
    total = count(gramsample.load(CASES / "equal_letters.lark"), max_size=24, seed=1)
    assert total.guarantee != "exact" and total.size is None and total.high < 1.25 * total.low
    assert total.low <= sum(math.comb(2 * half, half) for half in range(13)) <= total.high


def test_tokens_get_their_plainest_spelling():
    assert list(words(JSON, max_size=2)) == ['""', "0", "true", "false", "null", "{}", "[]"]


def check_shares(drawn, truth):
    total, draws = sum(truth.values()), sum(drawn.values())
    assert drawn.keys() <= truth.keys()
    assert all(
        abs(drawn[key] - draws * n / total) < 4 * math.sqrt(draws * n / total) + 1 for key, n in truth.items()
    )


def test_all_words_of_a_range_can_be_equally_likely():
    grammar = regex("-|[ab]{3}")
    check_shares(
        Counter(gramsample.Sampler(grammar, sizes="words", seed=1).sample(9000)), Counter(words(grammar))
    )
    assert 400 < gramsample.Sampler(grammar, seed=1).sample(1000).count("-") < 600


@pytest.mark.parametrize(("method", "guarantee"), [("auto", "proved"), ("fpras", "empirical")])
def test_sizes_go_by_words_and_not_by_derivations(method, guarantee):
    grammar = gramsample.load(CASES / "equal_letters.lark")
    sampler = gramsample.Sampler(grammar, max_size=18, sizes="words", seed=1, method=method)
    assert sampler.guarantee == guarantee
    check_shares(
        Counter(map(len, sampler.sample(1500))), {2 * half: math.comb(2 * half, half) for half in range(10)}
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gramsample.Sampler(JSON, sizes="words", distribution="cover"), "leave one out"),
        (lambda: gramsample.Sampler(JSON, sizes="word"), "even, words"),
        (lambda: words(JSON, skip=-1), "skip=-1"),
        (lambda: words(JSON, size=1, max_size=2), "cannot go with"),
        (lambda: words(gramsample.loads("p dnf 1 1\n1 0\n"), size=1), "does not apply to a circuit"),
    ],
)
def test_a_wrong_option_is_named(call, message):
    with pytest.raises(GramsampleError, match=message):
        call()


def test_the_commands(tmp_path):
    pattern = "--format", "regex", "[ab]{2}|x"
    assert run("list", *pattern).stdout == "x\naa\nab\nba\nbb\n"
    assert (
        run("list", *pattern, "-n", "2..", "--skip", "1", "-k", "1", "--output", "jsonl").stdout
        == '{"text": "ab", "size": 2}\n'
    )
    assert run("count", *pattern).stdout == "5\nexact\n"
    record = json.loads(run("count", *pattern, "-n", "2..9", "--json").stdout)
    assert (record["count"], record["size"], record["min_size"], record["max_size"]) == ("4", None, 2, 9)
    endless = run("list", "--format", "regex", "a*", "--out-dir", "out", cwd=tmp_path)
    assert endless.returncode == 2 and "is infinite" in endless.stderr and not list(tmp_path.iterdir())


def test_long_words_come_in_order_whether_skipped_or_not():
    grammar = gramsample.loads('start: "a" start "b" start |', format="lark")
    first = list(itertools.islice(gramsample.words(grammar, size=600), 60))
    assert len(set(first)) == 60 and all(text.count("a") == text.count("b") == 300 for text in first)
    assert all(min(itertools.accumulate(1 if char == "a" else -1 for char in text)) == 0 for text in first)
    assert list(itertools.islice(gramsample.words(grammar, size=600, skip=50), 10)) == first[50:]
