"""Moves alone lead to the uniform distribution, whatever the factors are."""

import itertools

import numpy as np
import pytest

import gramsample
from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.listing import Lister
from gramsample.engine.moves import Mover
from gramsample.language.build import program_of
from tests.engine.test_uniformity import LEVEL, case, language, p_value


def mover(program, size, listed=0):
    layout = layout_of(program, size)
    shape = len(program.rules.left), 2 * (layout.classes[-1] + 1)
    factors = np.random.default_rng(1).uniform(0.3, 1, shape)
    lister = Lister(count_table(layout), 4096)
    nodes = layout.nodes(layout.in_order((layout.lengths <= listed) & (layout.lengths > 1)))
    lists = {node: pool for node in nodes if (pool := lister.pool(node))}
    # A walk does not ask about a symbol's only rule if that ends in a letter, so its factor must be 1.
    factors[np.diff(program.rules.first)[program.rules.heads()] == 1] = 1
    oracles = [program.oracle(program, size) for _ in range(2)]
    return Mover(count_table(layout, None, factors, lists), *oracles)


@pytest.mark.parametrize("listed", [0, 3])
@pytest.mark.parametrize(("name", "size"), [("arithmetic", 9), ("dangling_else", 9), ("equal_letters", 8)])
def test_narrow_moves_keep_uniform_words_uniform_and_change_them(name, size, listed):
    grammar = case(name)
    program, words = program_of(grammar, "fpras"), language(grammar, size)
    moves, moved = mover(program, size, listed), []
    starts = [words[at] for at in np.random.default_rng(1).integers(len(words), size=4000)]
    for key, start in enumerate(starts):
        word = np.array(start, np.int32)
        moves.run(program.start, word, key << 20, 30, 1, 1.5)
        moved.append(tuple(word.tolist()))
    assert p_value(moved, dict.fromkeys(words, 1)) > LEVEL
    assert np.mean([start != end for start, end in zip(starts, moved, strict=True)]) > 0.5


def test_narrow_moves_reach_the_middle_of_a_list():
    grammar = gramsample.loads('start: start item | item\nitem: "a" | "b" | "a" "b"')
    program, ends = program_of(grammar, "fpras"), []
    moves = mover(program, 30)
    for key in range(600):
        word = np.zeros(30, np.int32)
        moves.run(program.start, word, key << 20, 300, 1, 1.5)
        ends.append(tuple(word[13:17].tolist()))
    assert p_value(ends, dict.fromkeys(itertools.product((0, 1), repeat=4), 1)) > LEVEL


def test_moves_reach_all_models_of_a_circuit_evenly():
    circuit = gramsample.loads("p dnf 7 4\n1 2 0\n2 3 -4 0\n-1 5 6 0\n3 7 0\n", format="dnf")
    program = program_of(circuit, "fpras")
    moves, models = mover(program, 7), []
    first = next(iter(Lister(count_table(layout_of(program, 7)), 4096).words((program.start, 7))))
    for key in range(3000):
        word = np.array(first, np.int32)
        moves.run(program.start, word, key << 20, 200, 1, 3)
        models.append(frozenset(word.tolist()))
    assert len(set(models)) == int(gramsample.count(circuit))
    assert p_value(models, dict.fromkeys(models, 1)) > LEVEL
