"""The shortest words of a grammar's symbols, and the shortest contexts in which each can stand.

Both are shortest-path problems (Knuth's generalisation of Dijkstra's algorithm, 1977). Among words with
equally many letters, the one with the fewest characters is the shortest.
"""

import heapq
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.graphs import components, is_cyclic
from gramsample.program.model import UNBOUNDED

_LETTER = 1 << 32  # The cost of a letter. A character costs 1, so characters only break ties.
_KEPT_CONTEXTS = 1024  # Shrinking asks again and again about the few symbols of one tree.


class Use(NamedTuple):
    """A place in the body of a rule."""

    rule: int
    position: int


def _cheapest(
    symbols: int, costs: Sequence[int], rules: Sequence[Rule], most: int
) -> dict[int, tuple[int, int]]:
    """From the letters' costs, each symbol's cost and best rule. A symbol comes after those in that rule."""
    uses: list[list[int]] = [[] for _ in range(symbols)]
    for index, rule in enumerate(rules):
        for symbol in rule.body:
            uses[symbol].append(index)
    missing = [len(rule.body) for rule in rules]
    totals = [0] * len(rules)
    # Of two rules that cost the same, the one with the shallower tree wins, and then the earlier.
    queue = [(cost, 0, -1, letter) for letter, cost in enumerate(costs)]
    queue += [(0, 0, index, rule.head) for index, rule in enumerate(rules) if not rule.body]
    heapq.heapify(queue)
    found: dict[int, tuple[int, int]] = {}
    while queue:
        cost, height, best, symbol = heapq.heappop(queue)
        if symbol not in found:
            found[symbol] = cost, best
            for index in uses[symbol]:
                totals[index] += cost
                missing[index] -= 1
                if not missing[index] and rules[index].head not in found:
                    heapq.heappush(queue, (min(totals[index], most), height + 1, index, rules[index].head))
    return found


def shortest_lengths(symbols: int, letters: int, rules: Sequence[Rule]) -> list[int | None]:
    """None for a symbol that derives no word."""
    found = _cheapest(symbols, [1] * letters, rules, UNBOUNDED)
    return [found[symbol][0] if symbol in found else None for symbol in range(symbols)]


def finishing(symbols: int, letters: int, rules: Sequence[Rule]) -> list[bool]:
    """Whether each symbol derives a word. With no letters, that is whether it is nullable."""
    uses: list[list[int]] = [[] for _ in range(symbols)]
    for index, rule in enumerate(rules):
        for symbol in rule.body:
            uses[symbol].append(index)
    missing, found = [len(rule.body) for rule in rules], [False] * symbols
    pending = [*range(letters), *(rule.head for rule in rules if not rule.body)]
    for symbol in pending:
        if not found[symbol]:
            found[symbol] = True
            for index in uses[symbol]:
                missing[index] -= 1
                if not missing[index]:
                    pending.append(rules[index].head)
    return found


def live_rules(symbols: int, letters: int, rules: Sequence[Rule]) -> list[Rule]:
    """The rules that can finish."""
    found = finishing(symbols, letters, rules)
    return list(rules) if all(found) else [rule for rule in rules if all(map(found.__getitem__, rule.body))]


def edge_symbols(cfg: Cfg, direction: int) -> tuple[list[list[int]], list[bool]]:
    """For each symbol, those that may open its rules (with -1, close them), and whether it is nullable."""
    nullable = finishing(len(cfg.names), 0, cfg.rules)
    graph: list[list[int]] = [[] for _ in cfg.names]
    for rule in cfg.rules:
        for symbol in rule.body[::direction]:
            graph[rule.head].append(symbol)
            if not nullable[symbol]:
                break
    return graph, nullable


class Shortest:
    """Rules go by their index in the grammar. A useful rule or symbol is one that some word uses."""

    def __init__(self, cfg: Cfg, widths: Sequence[int] = ()) -> None:
        """`widths` has the number of characters in each letter's shortest text."""
        self.cfg = cfg
        costs = [_LETTER + width for width in widths or [0] * len(cfg.letters)]
        found = _cheapest(len(cfg.names), costs, cfg.rules, UNBOUNDED * _LETTER)
        self.cost = {symbol: cost for symbol, (cost, _) in found.items()}
        """For each symbol that has a word, a number that orders shortest words."""
        self.length = {symbol: cost // _LETTER for symbol, cost in self.cost.items()}
        self.rule = {symbol: rule for symbol, (_, rule) in found.items() if rule >= 0}
        """The rule at the top of each nonterminal's shortest word, after those of the symbols in it."""
        self.options: list[list[int]] = [[] for _ in cfg.names]
        """For each symbol, its useful rules."""
        for index, rule in enumerate(cfg.rules):
            if all(symbol in found for symbol in rule.body):
                self.options[rule.head].append(index)
        self._steps = cache(self._cheapest_steps)
        self.contexts = lru_cache(_KEPT_CONTEXTS)(self._contexts)
        contexts = self.contexts(cfg.start) if cfg.start in found else {}
        self.options = [rules if head in contexts else [] for head, rules in enumerate(self.options)]
        self.through = {each: cost // _LETTER + self.length[each] for each, (cost, _) in contexts.items()}
        """For each useful symbol, the length of the shortest word that uses it."""
        self.growth: dict[int, int] = {}
        """For each useful rule, how much longer its shortest word is than its head's."""
        self.uses: list[list[Use]] = [[] for _ in cfg.names]
        for index in (index for head in contexts for index in self.options[head]):
            head, body, _ = cfg.rules[index]
            self.growth[index] = min(sum(map(self.length.__getitem__, body)), UNBOUNDED) - self.length[head]
            for position, symbol in enumerate(body):
                self.uses[symbol].append(Use(index, position))

    def least_size(self, rule: int) -> int:
        """The length of the shortest word that uses the rule."""
        return self.through[self.cfg.rules[rule].head] + self.growth[rule]

    def siblings(self, use: Use) -> tuple[tuple[int, ...], tuple[int, ...]]:
        body = self.cfg.rules[use.rule].body
        return body[: use.position], body[use.position + 1 :]

    def context(self, outer: int, inner: int) -> list[Use] | None:
        """The steps up from one symbol to another that add the least; None if there is no way."""
        contexts, steps = self.contexts(outer), []
        if inner not in contexts:
            return None
        while inner != outer:
            steps.append(contexts[inner][1])
            inner = self.cfg.rules[steps[-1].rule].head
        return steps

    def _contexts(self, outer: int) -> dict[int, tuple[int, Use]]:
        """For each symbol below this one, the cost of its shortest context, and the first step up."""
        found: dict[int, tuple[int, Use]] = {}
        queue = [(0, 0, outer, Use(-1, -1))]
        while queue:
            cost, depth, head, use = heapq.heappop(queue)
            if head in found:
                continue
            found[head], depth = (cost, use), depth + 1
            for symbol, (added, step) in self._steps(head).items():
                if symbol not in found:
                    heapq.heappush(queue, (cost + added, depth, symbol, step))
        return found

    def _cheapest_steps(self, head: int) -> dict[int, tuple[int, Use]]:
        """For each symbol in the rules of this one, the place that adds the least, and what it adds."""
        steps: dict[int, tuple[int, Use]] = {}
        for index in self.options[head]:
            body = self.cfg.rules[index].body
            total = sum(map(self.cost.__getitem__, body))
            for position, symbol in enumerate(body):
                if symbol not in steps or total - self.cost[symbol] < steps[symbol][0]:
                    steps[symbol] = total - self.cost[symbol], Use(index, position)
        return steps


def cycles(shortest: Shortest) -> list[list[int]]:
    """Groups of symbols that can derive one another and nothing besides, and so go round for ever."""
    return [group for group, cyclic in levels(shortest) if cyclic]


def levels(shortest: Shortest) -> list[tuple[list[int], bool]]:
    """Groups of symbols, each after those that it uses without growth, and whether each is a cycle."""
    graph = [
        [symbol for rule in rules if not shortest.growth[rule] for symbol in shortest.cfg.rules[rule].body]
        for rules in shortest.options
    ]
    groups = (group for group in components(graph) if shortest.options[group[0]])
    return [(group, is_cyclic(graph, group)) for group in groups]
