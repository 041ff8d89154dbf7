"""The minimiser and the product, against running random automata on every short word."""

from itertools import product
from random import Random

import pytest

from gramsample.automata.dfa import Automaton, minimise
from gramsample.automata.regular import difference, intersection

LETTERS = (0, 64, 130)  # In three words of a mask.
STATES = 5  # Two states that differ do so on a shorter word than this.
WORDS = [word for size in range(STATES + 1) for word in product(LETTERS, repeat=size)]


def random_automaton(random):
    rows = []
    for _ in range(count := random.randint(1, STATES)):
        masks = {}
        for letter in random.sample(LETTERS, random.randint(1, 3)):
            target = random.randrange(count)
            masks[target] = masks.get(target, 0) | 1 << letter
        rows.append(tuple((mask, target) for target, mask in masks.items()))
    return Automaton(tuple(rows), tuple(random.random() < 0.4 for _ in rows))


def words_of(automaton, start=0):
    def accepts(word, state=start):
        for letter in word:
            state = next((to for mask, to in automaton.edges[state] if mask >> letter & 1), None)
            if state is None:
                return False
        return automaton.accepting[state]

    return frozenset(filter(accepts, WORDS if automaton.edges else ()))


def test_a_minimal_automaton_has_the_same_words_and_no_two_states_alike():
    random = Random(1)
    for _ in range(100):
        given = random_automaton(random)
        small = minimise(given)
        assert words_of(small) == words_of(given)
        futures = {words_of(small, state) for state in range(len(small.edges))}
        assert len(futures - {frozenset()}) == len(small.edges)


@pytest.mark.parametrize(
    ("operation", "oracle"), [(intersection, frozenset.__and__), (difference, frozenset.__sub__)]
)
def test_a_product_has_the_words_that_sets_give(operation, oracle):
    random = Random(2)
    for _ in range(100):
        first, second = random_automaton(random), minimise(random_automaton(random))
        assert words_of(operation(first, second, lambda steps: None)) == oracle(
            words_of(first), words_of(second)
        )


def test_automata_of_one_language_come_out_equal():
    random = Random(3)
    for _ in range(100):
        first, second = random_automaton(random), random_automaton(random)
        assert intersection(first, second, lambda steps: None) == intersection(
            second, first, lambda steps: None
        )
