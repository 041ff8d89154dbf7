"""Sample i is the same for every way of cutting a run into batches."""

from itertools import pairwise
from random import Random

import pytest

import gramsample
from tests.corpus import CASES, EXAMPLES

LONG_TOKENS = 'start: "abcdefghijkl"+ NAME "abcdefghijkl"+\nNAME: /[0-9]+/\n%ignore " "'
COMMENTS = 'start: (NAME | "(" start ")")+\nNAME: /[a-z]{1,40}/\n%ignore " "\n%ignore /#[^\\n]*\\n/'
REQUESTS = {
    "long tokens": (LONG_TOKENS, {}, {"size": 101}, 200),
    "comments": (COMMENTS, {}, {"size": 300, "style": "rough"}, 200),
    "json": (EXAMPLES / "json.lark", {}, {"size": 201}, 1300),
    "large json": (EXAMPLES / "json.lark", {}, {"size": 20_001}, 24),
    "large json in characters": (EXAMPLES / "json.lark", {"unit": "char"}, {"size": 2000}, 40),
    "cover": (EXAMPLES / "json.lark", {}, {"size": 401, "distribution": "cover"}, 200),
    "natural": (EXAMPLES / "json.lark", {}, {"size": 401, "distribution": "natural"}, 200),
    "indentation": (EXAMPLES / "python.lark", {"indent": True}, {"min_size": 300, "max_size": 400}, 200),
    "rejection": (CASES / "dangling_else.lark", {}, {"size": 60}, 200),
    "fpras": (CASES / "equal_letters.lark", {}, {"size": 60, "method": "fpras"}, 100),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_batches_of_one_of_all_and_of_random_lengths_agree(name):
    source, reading, options, count = REQUESTS[name]
    grammar = (gramsample.loads if isinstance(source, str) else gramsample.load)(source, **reading)
    drawer = gramsample.Sampler(grammar, seed=1, **options)._workers.drawer
    forced = {0, count, *(min(drawer.words.epoch_end(at) or count, count) for at in range(count))}

    def drawn(cuts):
        bounds = pairwise(sorted(forced.union(cuts)))
        return [text for first, stop in bounds for text in drawer.batch(first, stop).samples]

    alone = drawn(range(count))
    assert drawn([]) == alone
    for cuts in 1, 3, 10:
        assert drawn(Random(cuts).sample(range(count), cuts)) == alone
