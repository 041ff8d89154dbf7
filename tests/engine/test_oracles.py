"""CYK's recogniser and Earley's name the same children."""

import numpy as np
import pytest

import gramsample
from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.engine.walk import Walker
from gramsample.grammar.cyk import Cyk
from gramsample.grammar.lookahead import earley_for
from gramsample.grammar.normal import normal_form
from gramsample.language.build import program_of
from gramsample.limits import Limits
from tests.engine.hard_cases import fixed_case
from tests.engine.oracles import random_cfg


def walks(program, lengths):
    """By each recogniser: the work of Earley's, the weights, the words, and the holders of each node."""
    size, results = max(lengths), []
    table = count_table(layout := layout_of(program, size))
    has_words = np.zeros((len(program.shortest), size + 1), np.bool_)
    has_words[layout.symbols, layout.lengths] = np.isfinite(table.logs())
    starts = np.array([(program.start, each) for each in lengths if has_words[program.start, each]], np.int32)
    for by_cyk in (False, True) if len(starts) else ():
        earley, letters = earley_for(program, size), np.empty(starts[:, 1].sum(), np.int32)
        oracle = Cyk(program, earley, has_words, np.full(size + 1, -1.0 if by_cyk else np.inf))
        weights = Walker(table, oracle).trials(starts, 1, letters)
        opened, held = Walker(table, oracle).overlaps(starts, 2)
        holders = np.column_stack([np.repeat(np.arange(len(opened)), opened[:, 4]), held]).tolist()
        children = {}
        for node, cell, count in holders:
            children[node, cell] = children.get((node, cell), 0) + count
        words = np.split(letters, starts[:-1, 1].cumsum())
        results.append((earley.work, weights.tolist(), [tuple(each.tolist()) for each in words], children))
    return results


def assert_alike(results):
    (slow_work, *slow), (fast_work, *fast) = results
    assert fast == slow
    assert fast_work == 0 < slow_work or not slow[2]


def test_they_agree_on_random_grammars_with_words_of_mixed_lengths():
    compared = 0
    for seed in range(200):
        program = normal_form(random_cfg(seed), Limits()).program
        if (program.start or 0) >= len(program.members) and (results := walks(program, [*range(1, 25)] * 4)):
            assert_alike(results)
            compared += min(results[0][1]) < 1
    assert compared > 50


@pytest.mark.parametrize(
    "source",
    [
        'start: "a" start | "a" "a" start | "b" start | "a"',
        'start: any "a" "b" any | any "b" "b" any\nany: "a" any | "b" any |',
        'start: x start | x\nx: "a" | "a" x | y\ny: "b" y | "b" start | "b"',
        "two_to_one.lark",
        "equal_no_swaps.lark",
    ],
)
def test_they_agree_on_long_words(source):
    grammar = fixed_case(source, 30).source if source.endswith(".lark") else gramsample.loads(source)
    results = walks(program_of(grammar, "fpras"), [150, 66, 6, 132] * 20)
    assert_alike(results)
    assert min(results[0][1]) < 0.1
