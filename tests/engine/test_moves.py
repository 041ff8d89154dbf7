"""Each kind of move, alone, leads to the uniform distribution, whatever the factors are."""

import itertools

import numpy as np
import pytest

import gramsample
from gramsample import pipeline
from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.listing import Lister
from gramsample.engine.moves import Mover
from tests.engine.test_uniformity import LEVEL, case, language, p_value


def mover(program, size, listed=0):
    layout = layout_of(program, size)
    factors = np.random.default_rng(1).uniform(0.3, 1, (len(program.rules.left), layout.classes[-1] + 1))
    lister = Lister(count_table(layout), 4096)
    nodes = layout.nodes(layout.in_order((layout.lengths <= listed) & (layout.lengths > 1)))
    lists = {node: pool for node in nodes if (pool := lister.pool(node))}
    # A walk does not ask about a symbol's only rule if that ends in a letter, so its factor must be 1.
    factors[np.diff(program.rules.first)[program.rules.heads()] == 1] = 1
    oracles = [program.oracle(program, size) for _ in range(2)]
    return Mover(count_table(layout, None, factors, lists), *oracles, True)


@pytest.mark.parametrize("listed", [0, 3])
@pytest.mark.parametrize(("name", "size"), [("arithmetic", 9), ("dangling_else", 9), ("equal_letters", 8)])
def test_narrow_moves_keep_uniform_words_uniform_and_change_them(name, size, listed):
    grammar = case(name)
    program, words = pipeline.program(grammar, "fpras"), language(grammar, size)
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
    program, ends = pipeline.program(grammar, "fpras"), []
    moves = mover(program, 30)
    for key in range(600):
        word = np.zeros(30, np.int32)
        moves.run(program.start, word, key << 20, 300, 1, 1.5)
        ends.append(tuple(word[13:17].tolist()))
    assert p_value(ends, dict.fromkeys(itertools.product((0, 1), repeat=4), 1)) > LEVEL


def test_narrow_moves_reach_all_models_of_a_circuit_evenly():
    circuit = gramsample.loads("p dnf 7 4\n1 2 0\n2 3 -4 0\n-1 5 6 0\n3 7 0\n", format="dnf")
    program = pipeline.program(circuit, "fpras")
    moves, models = mover(program, 7), []
    for key in range(3000):
        word = np.empty(7, np.int32)
        moves.redraw(program.start, word, key << 20, 30)
        moves.run(program.start, word, (key << 20) + 9999, 30, 1, 1.5)
        models.append(frozenset(word.tolist()))
    assert len(set(models)) == int(gramsample.count(circuit))
    assert p_value(models, dict.fromkeys(models, 1)) > LEVEL


def test_exchanges_alone_shuffle_a_word_and_stay_in_the_language():
    grammar = case("brackets")
    program, words = pipeline.program(grammar, "fpras"), language(grammar, 10)
    moves, moved = mover(program, 10), []
    for key in range(2000):
        word = np.array(words[0], np.int32)
        moves.exchange(program.start, word, key << 20, 120)
        moved.append(tuple(word.tolist()))
    assert p_value(moved, dict.fromkeys(words, 1)) > LEVEL
