"""The lengths of the shortest words of a grammar's symbols."""

import heapq
from collections.abc import Sequence

from gramsample.grammar.cfg import Rule
from gramsample.program.model import UNBOUNDED


def shortest_lengths(symbols: int, letters: int, rules: Sequence[Rule]) -> list[int | None]:
    """None for a symbol that derives no word (Knuth's generalisation of Dijkstra's algorithm)."""
    uses: list[list[int]] = [[] for _ in range(symbols)]
    for index, rule in enumerate(rules):
        for symbol in rule.body:
            uses[symbol].append(index)
    missing = [len(rule.body) for rule in rules]
    totals = [0] * len(rules)
    queue = [(1, letter) for letter in range(letters)] + [(0, rule.head) for rule in rules if not rule.body]
    heapq.heapify(queue)
    shortest: list[int | None] = [None] * symbols
    while queue:
        length, symbol = heapq.heappop(queue)
        if shortest[symbol] is not None:
            continue
        shortest[symbol] = length
        for index in uses[symbol]:
            totals[index] += length
            missing[index] -= 1
            if not missing[index]:
                heapq.heappush(queue, (min(totals[index], UNBOUNDED), rules[index].head))
    return shortest


def live_rules(symbols: int, letters: int, rules: Sequence[Rule]) -> list[Rule]:
    """The rules that can finish."""
    shortest = shortest_lengths(symbols, letters, rules)
    return [rule for rule in rules if all(shortest[symbol] is not None for symbol in rule.body)]
