"""Whatever draws, edits or shrinks a text stays within the conditions. `json.loads` is the judge."""

import json
from random import Random

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

import gramsample
from gramsample.strategies import from_cfg
from tests.corpus import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore:.*never drawn")

WHERE = [
    "count(array) % 2 == 0 and count(array) >= 2",
    "contains('7, null')",
    "1 <= int(NUMBER) <= 99",
    "count(object) == 0",
]
SETTINGS = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def load(unit="token", where=WHERE):
    own = [each.replace(", ", ",") for each in where] if unit == "char" else where
    return gramsample.load(EXAMPLES / "json.lark", unit=unit, where=own)


def meets(text):
    values, arrays = [json.loads(text)], []
    for value in values:
        if isinstance(value, list):
            arrays.append(value)
            values += value
    numbers = [each for each in values if type(each) in (int, float)]
    return (
        len(arrays) % 2 == 0
        and not any(isinstance(each, dict) for each in values)
        and all(isinstance(each, int) and 1 <= each <= 99 for each in numbers)
        and "7,null" in "".join(text.split())
    )


@pytest.mark.parametrize("unit", ["token", "char"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"style": "rough", "distribution": "cover"},
        {"distribution": "natural", "dictionary": ["1000", "word"]},
        {"like": ['{"a": [1000, -5, {"b": []}]}', "[[1.5], true]"]},
    ],
)
def test_samples_meet_them(unit, options):
    texts = gramsample.Sampler(load(unit), min_size=20, max_size=30, seed=1, **options).sample(200)
    assert all(map(meets, texts)) and len(set(texts)) > 100


def test_the_text_of_a_condition_may_stand_anywhere():
    grammar = gramsample.loads('start: NAME+\nNAME: /[a-z]{3,}/\n%ignore " "', where='contains("here")')
    for distribution in "uniform", "natural":
        texts = gramsample.Sampler(grammar, size=5, seed=1, distribution=distribution).sample(1000)
        places = [text.split().index("here") for text in texts]
        assert all(150 < places.count(place) < 250 for place in range(5))


def test_a_sample_is_the_same_alone_in_a_batch_and_in_another_process():
    sampler = gramsample.Sampler(grammar := load(), size=31, seed=1)
    texts = sampler.sample(300)
    assert [sampler._workers.drawer.drawn(number).text for number in range(300)] == texts
    assert gramsample.Sampler(grammar, size=31, seed=1, jobs=2).sample(300) == texts


def test_hooks_cannot_leave_them():
    def number(node, context):
        return context.random.choice([None, None, "500", "8"])

    texts = gramsample.Sampler(load(), size=15, seed=1, hooks={"NUMBER": number}).sample(50)
    assert all(map(meets, texts)) and any("8" in text for text in texts)
    with pytest.raises(gramsample.GramsampleError, match="breaks the condition"):
        gramsample.Sampler(load(), size=8, seed=1, hooks={"NUMBER": lambda node, context: "0"}).sample(1)


def test_replace_cannot_leave_them():
    tree = gramsample.parse(load(), "[[7, null], 5]")
    assert tree.replace(tree.find_all("NUMBER")[1], "6").text == "[[7, null], 6]"
    with pytest.raises(gramsample.ParseError, match=r"1:13: this breaks the condition 1 <= int"):
        tree.replace(tree.find_all("NUMBER")[1], "100")


def test_parse_finds_the_tree_that_meets_them():
    source = 'start: start "+" start | "x"'
    text = "+".join("x" * 16)
    tree = gramsample.parse(gramsample.loads(source, where="depth(start) <= 5"), text)
    assert [child.text for child in tree.children] == [text[:15], "+", text[16:]]
    with pytest.raises(gramsample.ParseError, match="breaks the condition"):
        gramsample.parse(gramsample.loads(source, where="depth(start) <= 4"), text)
    with pytest.raises(gramsample.GramsampleError, match=r"one of its trees breaks .* past the limit"):
        gramsample.parse(gramsample.loads(source, where="depth(start) <= 4", limit={"rules": 99}), text)


@pytest.mark.parametrize("unit", ["token", "char"])
def test_mutants_meet_them(unit):
    mutator, chance, texts = gramsample.Mutator(load(unit), seed=1), Random(1), ["[[7,null], 5]", "{}"]
    for _ in range(200):
        one, other = chance.choices(texts, k=2)
        texts.append(mutator.mutate(one) if chance.random() < 0.8 else mutator.crossover(one, other))
    assert all(map(meets, texts[2:])) and len(set(texts)) > 150


def test_a_near_miss_is_invalid_without_them():
    for text in gramsample.Sampler(load(), size=15, seed=1, invalid=True).sample(200):
        with pytest.raises(ValueError):
            json.loads(text)


@pytest.mark.parametrize("unit", ["token", "char"])
def test_the_suite_meets_them_and_says_what_they_exclude(unit):
    suite = gramsample.cover(load(unit), seed=1)
    assert all(map(meets, suite))
    assert {production.split(":")[0] for production, _ in suite.left_out} == {"value", "object", "pair"}
    assert {reason for _, reason in suite.left_out} == {"no word that uses it meets the conditions"}


def test_inspect_describes_the_restricted_language():
    facts = gramsample.inspect(load(where=["depth(array) <= 1 and count(object) == 0"]))
    assert facts["conditions"] == ["depth(array) <= 1", "count(object) == 0"]
    assert (facts["dead_rules"], facts["ambiguity"]["status"]) == (["object", "pair"], "absent")
    assert {row["size"]: row["count"] for row in facts["counts"]}[9] == str(5**4)


def fails_on_true(text):
    if not meets(text):
        raise KeyError(text)
    if True in [each is True for each in json.loads(text)]:
        raise ValueError("true")


@pytest.mark.parametrize("unit", ["token", "char"])
def test_fuzz_and_shrink_try_only_texts_that_meet_them(unit):
    (failure,) = gramsample.fuzz(load(unit), fails_on_true, samples=200, seed=1, jobs=1)
    long = '[[1, [2, "x"], 7,null], [], true, [[], 33], false]'
    for each in failure, gramsample.shrink(load(unit), long, fails_on_true):
        assert "ValueError" in each.summary and len(each.text) <= len("[[],7,null,true]")


def test_guided_runs_and_a_corpus_meet_them(tmp_path):
    (tmp_path / "seed").write_text("[[7, null], 5]")
    failures = gramsample.fuzz(
        load(), fails_on_true, samples=300, seed=1, jobs=1, guided=True, corpus=tmp_path
    )
    assert ["ValueError" in each.summary for each in failures] == [True]


@pytest.mark.parametrize(("unit", "least"), [("token", '[7,null,""]'), ("char", '"7,null"')])
def test_hypothesis_shrinks_within_them(unit, least):
    def has_string(text):
        assert meets(f"[{text}]") or meets(f"[[{text}]]")
        return '"' in text

    strategy = from_cfg(load(unit, WHERE[2:]), where="contains('7,null')", max_size=20)
    assert sorted(find(strategy, has_string, settings=SETTINGS)) == sorted(least)
    assert len(find(strategy, bool, settings=SETTINGS)) == len("[7,null]")


@SETTINGS
@given(
    from_cfg(
        EXAMPLES / "json.lark", where=WHERE, min_size=12, explicit={"NUMBER": st.sampled_from(["5", "500"])}
    )
)
def test_explicit_values_give_way_to_them(text):
    assert meets(text)
