"""How the cover walk weighs rules and shares out letters. Any positive values would be correct.

Coin tossing rarely gets to the end of a long chain of rules, so a short part weighs a rule by the
number of rules that are best reached through it. A long part would then spend all its letters in
one place, so it prefers rules that divide it between two varied symbols, as a list does.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gramsample.grammar.cfg import Letter
from gramsample.grammar.shortest import shortest_lengths
from gramsample.graphs import gathered
from gramsample.sampling.cover.rotation import Rotation

Floats = NDArray[np.float64]

_MOST_VARIETY = 4096
"""Rules are counted in bit sets of this width, which keeps the work linear in the grammar."""
_MOST_BIAS = 1e30  # Products of a few such weights stay within the range of a float.


@dataclass(frozen=True, eq=False)
class Preferences:
    short: Floats
    long: Floats
    """For each rule, its weight in a part with few letters to spare, and in one with many."""
    claim: Floats
    """For each symbol, its claim on the spare letters of a rule."""


def preferences(
    rotation: Rotation,
    letters: Sequence[Letter],
    kinds: Sequence[Hashable],
    sizes: NDArray[np.int64],
    factors: Floats,
) -> Preferences:
    """`kinds` has a value for each of the program's rules. Rules of one kind count as one rule together.

    `factors` has the user's weight for each of those rules, and then 1.
    """
    rules, symbols = rotation.rules, rotation.root + 1
    shortest = [length or 0 for length in shortest_lengths(symbols, rotation.letters, rules)]
    heads = np.array([rule.head for rule in rules])
    sources = np.array([rule.source for rule in rules])
    lefts, rights = (np.array([rule.body[end] for rule in rules]) for end in (0, -1))
    binary = np.array([len(rule.body) == 2 for rule in rules])
    lengths = np.take(shortest, lefts) + binary * np.take(shortest, rights)
    alike = Counter(kinds)
    # The last place serves the two rules that have no source.
    worth = np.array([*(1 / alike[kind] for kind in kinds), 1])

    # Below 1, the power keeps a rule that leads to many others from starving its siblings.
    short = (worth * (_load(rotation, shortest, worth) / worth) ** 0.75)[sources]
    variety = _variety(rotation, kinds)
    less_varied = binary * np.minimum(variety[lefts], variety[rights]) / variety[heads]
    more_varied = np.maximum(variety[lefts], variety[rights]) / variety[heads]
    share = short / np.bincount(heads, short)[heads]
    # The high powers favour rules both of whose parts are about as varied as the head, as in a list.
    # Rules with one such part, and then those preferred in short parts, keep a small chance.
    long = (share / 4 + worth[sources] * (less_varied**4 + more_varied**4 / 16)) * more_varied**2

    # A rule that fits few of the sizes is chosen more often at those.
    top = heads == rotation.root
    fitting = len(sizes) - np.searchsorted(sizes, lengths[top] - 1)
    short[top] = long[top] = worth[sources[top]] / np.maximum(fitting, 1)
    bias = _bias(rotation, letters, shortest, lengths, factors[sources])
    return Preferences(short * bias, long * bias, variety)


def _load(rotation: Rotation, shortest: list[int], worth: Floats) -> Floats:
    """For each of the program's rules, the worth of it and of the rules whose shortest context it is in."""
    parent: dict[int, int] = {}
    for head, body, source in rotation.rules:
        if rotation.inner <= head and sum(shortest[symbol] for symbol in body) == shortest[head]:
            parent.setdefault(head, source)
    load: list[float] = worth.tolist()
    own = list(enumerate(rotation.context(rule.head) for rule in rotation.rules[: len(worth) - 1]))
    for index, context in sorted(own, key=lambda pair: (shortest[pair[1]], pair[1]), reverse=True):
        load[parent[context]] += load[index]
    return np.array(load)


def _variety(rotation: Rotation, kinds: Sequence[Hashable]) -> Floats:
    """For each symbol, one more than the number of the program's rules that it can lead to."""
    uses: list[list[int]] = [[] for _ in range(rotation.root + 1)]
    for head, body, _ in rotation.rules:
        uses[head] += body
    own = [0] * len(uses)
    numbers: dict[Hashable, int] = {}
    for rule, kind in zip(rotation.rules, kinds, strict=False):
        own[rule.head] |= 1 << numbers.setdefault(kind, len(numbers)) % _MOST_VARIETY
    return np.array([1.0 + reached.bit_count() for reached in gathered(uses, own)])


def _bias(
    rotation: Rotation,
    letters: Sequence[Letter],
    shortest: list[int],
    lengths: NDArray[np.int64],
    factors: Floats,
) -> Floats:
    """For each rule, the mean of the user's weight over its shortest words."""
    rules = rotation.rules
    bias = np.ones(len(rules))
    if all(letter.weight in (0, 1) for letter in letters) and (factors == 1).all():
        return bias
    totals = [1.0, *(letter.weight for letter in letters)] + [0.0] * (len(shortest) - rotation.letters)
    counts = [int(symbol < rotation.letters) for symbol in range(len(shortest))]
    for index in np.argsort(lengths, kind="stable").tolist():
        head, body, _ = rules[index]
        weight = float(factors[index])
        for symbol in body:
            weight *= totals[symbol] / counts[symbol]
        bias[index] = weight = min(max(weight, 1 / _MOST_BIAS), _MOST_BIAS)
        if lengths[index] == shortest[head]:
            totals[head] += weight
            counts[head] += 1
    return bias
