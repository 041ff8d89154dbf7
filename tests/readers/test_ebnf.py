import itertools
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gramsample
from gramsample.errors import LimitError
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import Choice, Repeat, Sequence, literal
from gramsample.formats.source import Source
from gramsample.limits import Limits
from tests.readers.oracle import derivations


def lowered(expression, **limits):
    builder = Builder(Source("", "test"), Limits(**limits))
    builder.add("start", expression)
    return builder.grammar("start", {})


def matches(expression, longest):
    """The number of ways in which the expression matches each text, by its definition."""
    match expression:
        case Choice(options):
            return sum((matches(option, longest) for option in options), Counter())
        case Repeat(item, least, most):
            counts = range(least, (max(longest, least) if most is None else most) + 1)
            return sum((matches(Sequence((item,) * count), longest) for count in counts), Counter())
        case Sequence(items):
            texts = Counter([""])
            for item in items:
                pairs = itertools.product(texts.items(), matches(item, longest).items())
                texts = sum(
                    (Counter({a + b: m * n}) for (a, m), (b, n) in pairs if len(a + b) <= longest), Counter()
                )
            return texts
    return Counter([expression.pattern.literal])


def repeat(item, least, more):
    # A letter in front keeps an unbounded repeat from matching in infinitely many ways.
    return (
        Repeat(Sequence((literal("a"), item)), least, None)
        if more is None
        else Repeat(item, least, least + more)
    )


expressions = st.recursive(
    st.sampled_from([literal("a"), literal("b"), literal("")]),
    lambda inner: (
        st.lists(inner, max_size=4).map(tuple).map(Sequence)
        | st.lists(inner, max_size=4).map(tuple).map(Choice)
        | st.builds(repeat, inner, st.integers(0, 2), st.none() | st.integers(0, 3))
    ),
    max_leaves=8,
)


@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(expressions)
def test_lowering_keeps_the_language_and_adds_no_ambiguity(expression):
    expected, found = matches(expression, 4), derivations(lowered(expression), "ab", 4)
    assert found.keys() == expected.keys()
    assert all(found[text] <= expected[text] for text in found)


def test_each_count_of_a_repeat_has_one_derivation():
    for least, most in itertools.combinations_with_replacement(range(20), 2):
        found = derivations(lowered(Repeat(literal("a"), least, most)), "a", 21)
        assert found == Counter("a" * count for count in range(least, most + 1))


def test_a_large_repeat_takes_few_productions():
    assert len(lowered(Repeat(literal("a"), 33_333, 99_999)).productions) < 100


def test_many_options_in_a_row_take_linear_space():
    grammar = lowered(Sequence(tuple(Repeat(literal(f"w{index}"), 0, 1) for index in range(1000))))
    assert sum(1 + len(production.body) for production in grammar.productions) < 10_000


def test_a_counted_repeat_does_not_spoil_the_proof_of_unambiguity():
    grammar = gramsample.loads('root ::= "x" | "(" root{2,13} ")"')
    assert gramsample.count(grammar, size=60).guarantee == "exact"


def test_productions_past_the_limit_are_refused():
    with pytest.raises(LimitError, match="rules=5"):
        lowered(Choice(tuple(map(literal, "abcdef"))), rules=5)


def test_a_rule_may_have_the_name_that_a_terminal_would_get():
    grammar = gramsample.load({"start": [['"a"', "a"]], '"a"': [["b"]]})
    assert derivations(grammar, "ab", 2) == {"ba": 1}
