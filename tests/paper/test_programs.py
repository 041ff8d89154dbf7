import math
import random
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gramsample.paper.depth import reduce_depth
from gramsample.paper.nodes import nodes_of
from gramsample.paper.translation import translate
from tests.paper.programs import (
    BRACKETS,
    EQUAL_LETTERS,
    budget,
    builder,
    depth,
    program_from,
    random_program,
    support,
)


def bound(degree):
    return 3 * math.ceil(math.log2(degree))


def test_a_grammar_gives_one_monomial_for_each_word():
    root = translate(program_from(EQUAL_LETTERS), 8, budget())
    words = [tuple(variable.letter for variable in sorted(monomial)) for monomial in support(root)]
    assert sorted(words) == [word for word in product((0, 1), repeat=8) if sum(word) == 4]


def test_each_member_of_a_letter_is_a_variable():
    assert len(support(translate(program_from(BRACKETS, members=3), 4, budget()))) == 2 * 3**4


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.integers(0, 2**32), st.integers(2, 16))
def test_depth_reduction_keeps_the_support_and_meets_the_bound(seed, degree):
    root = random_program(random.Random(seed), degree)
    reduced = reduce_depth(root, budget())
    assert support(reduced) == support(root)
    assert depth(reduced) <= bound(degree)


def test_many_of_the_random_programs_are_too_deep_to_begin_with():
    assert sum(depth(random_program(random.Random(seed), 16)) > bound(16) for seed in range(20)) > 10


@pytest.mark.parametrize("size", [8, 14, 16, 20])
def test_a_reduced_grammar_has_the_same_words(size):
    root = translate(program_from(BRACKETS), size, budget())
    reduced = reduce_depth(root, budget())
    assert depth(reduced) <= bound(size) < depth(root)
    assert support(reduced) == support(root)


def test_a_chain_deeper_than_the_recursion_limit_is_reduced():
    build = builder()
    root = build.input(0)
    for place in range(1, 1024):
        root = build.times(root, build.input(place))
    reduced = reduce_depth(root, budget())
    assert depth(reduced) <= bound(1024)
    assert support(reduced) == {frozenset(range(1024))}
    assert len(nodes_of(reduced)) == 2047
