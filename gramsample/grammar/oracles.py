"""The membership oracle of a grammar: Earley's recogniser, behind CYK's where the grammar is small."""

import numpy as np

from gramsample.engine.filling import count_table
from gramsample.engine.layout import layout_of
from gramsample.grammar.cyk import Cyk
from gramsample.grammar.lookahead import earley_for
from gramsample.program.model import UNIT, Program
from gramsample.program.oracle import Oracle

_MOST_BYTES = 100_000_000  # Of CYK's chart. A larger one takes longer to go through than Earley's.
_MOST_RULES = 300  # CYK tries every rule, where Earley's recogniser predicts a few.
_PLACES_A_WORK = 8  # CYK joins so many places in the time of one step of Earley's.


def oracle_for(program: Program, size: int) -> Oracle:
    earley, rules, symbols = earley_for(program, size), program.rules, len(program.shortest)
    if (
        4 * symbols * size**2 > min(_MOST_BYTES, program.limits.memory)
        or not 0 < len(rules.left) <= _MOST_RULES
    ):
        return earley
    layout, has_words = layout_of(program, size), np.zeros((symbols, size + 1), np.bool_)
    has_words[layout.symbols, layout.lengths] = np.isfinite(count_table(layout).logs())
    children, lengths = np.zeros(size + 1), has_words.astype(float)
    for left, right in zip(rules.left.tolist(), rules.right.tolist(), strict=True):
        children += lengths[left] if right == UNIT else np.convolve(lengths[left], lengths[right])[: size + 1]
    # In a word of n letters, a child of length k is found once and joined at n - k + 1 places.
    found = children.cumsum()
    return Cyk(program, earley, has_words, found + found.cumsum() / _PLACES_A_WORK)
