"""The tables that the recogniser reads: rules by their parts, and one letter of lookahead."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from gramsample.grammar.recogniser import Recogniser
from gramsample.graphs import gathered
from gramsample.program.model import UNIT, Program, Rules


@dataclass(frozen=True, eq=False)
class Lookahead:
    by_left: Rules
    """For each symbol B, the pairs (A, C) of the rules A -> B C."""
    by_right: Rules
    """For each symbol C, the pairs (A, B) of the rules A -> B C, and (A, UNIT) for A -> C.

    Those with A = C come first, and then they are in order of B.
    """
    begins: NDArray[np.uint64]
    """For each letter, the bit set of the symbols that can begin with it."""
    precedes: NDArray[np.uint64]
    """For each letter, the bit set of the symbols that it can follow. A last row, of all, is for the end."""


_LOOKAHEADS: WeakKeyDictionary[Program, Lookahead] = WeakKeyDictionary()


def earley_for(program: Program, size: int) -> Recogniser:
    symbols = len(program.shortest)
    needed = symbols * (5 * (size + 1) + len(program.members) * 2)
    program.limits.check("memory", needed, f"the chart for size {size:,}", "ask for a smaller size")
    if program not in _LOOKAHEADS:
        _LOOKAHEADS[program] = _lookahead(program)
    return Recogniser(program, _LOOKAHEADS[program], size)


def _lookahead(program: Program) -> Lookahead:
    letters = len(program.members)
    rules = program.rules.by_symbol()
    own = [1 << symbol if symbol < letters else 0 for symbol in range(len(rules))]
    first = gathered([[left for left, _ in group] for group in rules], own)

    by_left: list[list[tuple[int, int]]] = [[] for _ in rules]
    by_right: list[list[tuple[int, int]]] = [[] for _ in rules]
    next_letters = [1 << letters] * len(rules)
    for head, group in enumerate(rules):
        for left, right in group:
            if right == UNIT:
                by_right[left].append((head, UNIT))
            else:
                by_left[left].append((head, right))
                by_right[right].append((head, left))
                next_letters[left] |= first[right]
    follow = gathered([[head for head, _ in group] for group in by_right], next_letters)
    for symbol, group in enumerate(by_right):
        group.sort(key=lambda pair: (pair[0] != symbol, pair[1]))
    return Lookahead(
        Rules.of(by_left), Rules.of(by_right), _transposed(first, letters), _transposed(follow, letters + 1)
    )


def _transposed(rows: Sequence[int], columns: int) -> NDArray[np.uint64]:
    width = columns // 8 + 1
    padded = [*rows, *[0] * (64 - len(rows) % 64)]
    packed = np.frombuffer(b"".join(row.to_bytes(width, "little") for row in padded), np.uint8)
    bits = np.unpackbits(packed.reshape(-1, width), axis=1, count=columns, bitorder="little")
    octets = np.zeros((len(padded) // 8, columns), np.uint8)
    for place in range(8):
        octets |= bits[place::8] << place
    return np.ascontiguousarray(octets.T).view("<u8").astype(np.uint64)
