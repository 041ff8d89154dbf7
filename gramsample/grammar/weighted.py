"""The normal form of a weighted grammar.

A derivation weighs the product of its rules' weights, and a word the sum over its derivations. The
normal form keeps the weight of every word but the empty one. Empty parts and cycles of unit rules
stand for endless sums; where the user's weights make such a sum diverge, it is cut down to a finite one.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.normal import assembled, binarised
from gramsample.grammar.shortest import live_rules
from gramsample.graphs import components
from gramsample.limits import Limits
from gramsample.program.model import Program

Floats = NDArray[np.float64]
_Weighted = dict[tuple[int, tuple[int, ...]], float]
"""The weight of each head and body."""

_MOST_FACTOR = 1e150  # The table stays exact while the parts of a sum differ by less than 2**700.
_MOST_COPIED = 24  # Unit rules that take the place of one. A walk finds its rule by bisection.
_ROUNDS = 500  # For the empty words of recursive symbols. Each round adds one level of nesting.
_MOST_EMPTY = 1e30  # A sum that is still growing past this is taken to diverge.


def weighted_form(cfg: Cfg, weights: Sequence[float], limits: Limits) -> tuple[Program, Floats]:
    """From a weight above 0 for each rule: the program, and a factor for each of its rules."""
    symbols, rules = binarised(cfg)
    own: _Weighted = defaultdict(float)
    for head, body, source in live_rules(symbols, len(cfg.letters), rules):
        own[head, body] += weights[source] if head < len(cfg.names) else 1
    empty = _empty_weights(symbols, own)
    solid: _Weighted = defaultdict(float)
    for (head, body), weight in own.items():
        if body:
            solid[head, body] += weight
        for kept, dropped in (body, body[::-1]) if len(body) == 2 else ():
            if dropped in empty:
                solid[head, (kept,)] += weight * empty[dropped]
    symbols = _without_unit_cycles(symbols, solid)
    solid = _with_short_chains(symbols, solid)
    numbered = [Rule(head, body, index) for index, (head, body) in enumerate(solid)]
    form = assembled(cfg, symbols, numbered, cfg.start in empty, limits)
    factors = np.array(list(solid.values()))[list(form.origins)]
    return form.program, factors.clip(1 / _MOST_FACTOR, _MOST_FACTOR)


def _empty_weights(symbols: int, weighted: _Weighted) -> dict[int, float]:
    """For each nullable symbol, the weight of its empty word: the least fixed point of its rules."""
    bodies: dict[int, list[tuple[int, ...]]] = defaultdict(list)
    for head, body, _ in live_rules(symbols, 0, [Rule(*key) for key in weighted]):
        bodies[head].append(body)
    empty = dict.fromkeys(bodies, 0.0)
    for group in components(
        [[each for body in bodies.get(head, ()) for each in body] for head in range(symbols)]
    ):
        for _ in range(_ROUNDS if group[0] in empty else 0):
            before = [empty[head] for head in group]
            for head in group:
                total = sum(
                    weighted[head, body] * math.prod(map(empty.__getitem__, body)) for body in bodies[head]
                )
                empty[head] = min(total, _MOST_EMPTY)
            if before == [empty[head] for head in group]:
                break
    return empty


def _without_unit_cycles(symbols: int, weighted: _Weighted) -> int:
    """Each symbol of a cycle leads, with the weight of all paths, to each one's way out. Adds symbols."""
    bodies: list[list[tuple[int, ...]]] = [[] for _ in range(symbols)]
    for head, body in weighted:
        bodies[head].append(body)
    for cycle in components([[body[0] for body in group if len(body) == 1] for group in bodies]):
        if len(cycle) == 1 and (cycle[0],) not in bodies[cycle[0]]:
            continue
        places = {(symbol,): place for place, symbol in enumerate(cycle)}
        steps = np.zeros((len(cycle), len(cycle)))
        for place, head in enumerate(cycle):
            for body in bodies[head]:
                weight = weighted.pop((head, body))
                if body in places:
                    steps[place, places[body]] = weight
                else:
                    weighted[symbols + place, body] = weight
        if (radius := np.abs(np.linalg.eigvals(steps)).max()) >= 1 - 1e-9:
            steps /= 2 * radius
        for head, paths in zip(cycle, np.linalg.inv(np.eye(len(cycle)) - steps).tolist(), strict=True):
            weighted.update({(head, (symbols + place,)): weight for place, weight in enumerate(paths)})
        symbols += len(cycle)
    return symbols


def _with_short_chains(symbols: int, weighted: _Weighted) -> _Weighted:
    """For shorter walks, a unit rule gives way to its symbol's only rule, or to its few unit rules."""
    bodies: list[dict[tuple[int, ...], float]] = [{} for _ in range(symbols)]
    for (head, body), weight in weighted.items():
        bodies[head][body] = weight
    for (head,) in components([[body[0] for body in own if len(body) == 1] for own in bodies]):
        short: dict[tuple[int, ...], float] = defaultdict(float)
        for body, weight in bodies[head].items():
            inner = bodies[body[0]] if len(body) == 1 else {}
            is_copied = len(inner) == 1 or (
                0 < len(inner) <= _MOST_COPIED and all(len(each) == 1 for each in inner)
            )
            for each, factor in inner.items() if is_copied else [(body, 1)]:
                short[each] += weight * factor
        bodies[head] = short
    aliases = {head: next(iter(own.items())) for head, own in enumerate(bodies) if [*map(len, own)] == [1]}
    result: _Weighted = defaultdict(float)
    for head, own in enumerate(bodies):
        for body, weight in own.items():
            (first, *rest), factors = zip(
                *(aliases.get(symbol, ((symbol,), 1.0)) for symbol in body), strict=True
            )
            result[head, sum(rest, first)] += weight * math.prod(factors)
    return result
