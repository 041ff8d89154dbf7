"""The shortest ways through a grammar as written: from a symbol down to a word, and up to the start.

A rule's growth is how much longer its shortest word is than its head's. Growths add up along a
derivation, so both directions are shortest-path problems.
"""

import heapq
from collections.abc import Iterable

from gramsample.grammar.cfg import Cfg
from gramsample.grammar.graphs import components
from gramsample.grammar.lengths import shortest_lengths
from gramsample.program.model import UNBOUNDED

Place = tuple[int, int]
"""The index of a rule, and a position in its body."""


class Routes:
    """Rules go by their index in the grammar. Only the useful ones, which some word uses, are kept."""

    def __init__(self, cfg: Cfg) -> None:
        self.cfg = cfg
        lengths = shortest_lengths(len(cfg.names), len(cfg.letters), cfg.rules)
        self.shortest = {symbol: length for symbol, length in enumerate(lengths) if length is not None}
        self.growth: dict[int, int] = {}
        self.options: list[list[int]] = [[] for _ in cfg.names]
        """For each symbol, its rules."""
        self.uses: list[list[Place]] = [[] for _ in cfg.names]
        self.parent: dict[int, Place] = {}
        """For each symbol but the start, its place in a shortest word that has it."""
        self.depth: dict[int, int] = {}
        """For each useful symbol, how much longer that word is than the shortest of all."""
        if cfg.start in self.shortest:
            self._descend()
        self.plainest = self._plainest()
        """For each nonterminal, a rule without growth. Following these comes to an end."""

    def least_size(self, rule: int) -> int:
        """The size of the shortest word that uses the rule."""
        return self.shortest[self.cfg.start] + self.depth[self.cfg.rules[rule].head] + self.growth[rule]

    def around(self, place: Place) -> tuple[tuple[int, ...], tuple[int, ...]]:
        body = self.cfg.rules[place[0]].body
        return body[: place[1]], body[place[1] + 1 :]

    def word_through(self, symbol: int) -> list[int]:
        """A shortest word among those that have the symbol in a derivation."""
        pending = [symbol]
        while symbol != self.cfg.start:
            before, after = self.around(self.parent[symbol])
            pending = [*before, *pending, *after]
            symbol = self.cfg.rules[self.parent[symbol][0]].head
        word = []
        pending.reverse()
        while pending:
            symbol = pending.pop()
            if symbol < len(self.cfg.letters):
                word.append(symbol)
            elif self.shortest[symbol]:
                pending += reversed(self.cfg.rules[self.plainest[symbol]].body)
        return word

    def nearest(self, goals: Iterable[tuple[int, int]]) -> dict[int, tuple[int, int, Place | None]]:
        """Goals are (growth, symbol). For each symbol above one: the least growth, its goal, a step."""
        queue: list[tuple[int, int, int, int, Place | None]]
        queue = sorted((growth, 0, symbol, symbol, None) for growth, symbol in goals)
        found: dict[int, tuple[int, int, Place | None]] = {}
        while queue:
            growth, steps, symbol, goal, step = heapq.heappop(queue)
            if symbol not in found:
                found[symbol] = growth, goal, step
                for place in self.uses[symbol]:
                    if (head := self.cfg.rules[place[0]].head) not in found:
                        heapq.heappush(queue, (growth + self.growth[place[0]], steps + 1, head, goal, place))
        return found

    def cycles(self) -> list[list[int]]:
        """Groups of symbols that can derive one another and nothing besides, and so go round for ever."""
        return [group for group, cyclic in self.levels() if cyclic]

    def levels(self) -> list[tuple[list[int], bool]]:
        """Groups of symbols, each after those that it uses without growth, and whether each is a cycle."""
        graph = [
            [symbol for rule in rules if not self.growth[rule] for symbol in self.cfg.rules[rule].body]
            for rules in self.options
        ]
        groups = (group for group in components(graph) if self.options[group[0]])
        return [(group, len(group) > 1 or group[0] in graph[group[0]]) for group in groups]

    def _descend(self) -> None:
        live: list[list[int]] = [[] for _ in self.cfg.names]
        for index, rule in enumerate(self.cfg.rules):
            if all(symbol in self.shortest for symbol in rule.body):
                live[rule.head].append(index)
        queue = [(0, 0, self.cfg.start, (-1, -1))]
        while queue:
            depth, steps, head, place = heapq.heappop(queue)
            if head in self.depth:
                continue
            self.depth[head], self.parent[head], self.options[head] = depth, place, live[head]
            for index in live[head]:
                body = self.cfg.rules[index].body
                length = min(sum(self.shortest[symbol] for symbol in body), UNBOUNDED)
                self.growth[index] = length - self.shortest[head]
                for position, symbol in enumerate(body):
                    self.uses[symbol].append((index, position))
                    heapq.heappush(queue, (depth + self.growth[index], steps + 1, symbol, (index, position)))

    def _plainest(self) -> dict[int, int]:
        rules, letters = self.cfg.rules, len(self.cfg.letters)
        missing = {
            rule: sum(symbol >= letters for symbol in rules[rule].body)
            for rule, growth in self.growth.items()
            if not growth
        }
        plainest: dict[int, int] = {}
        ready = [rule for rule, count in missing.items() if not count]
        for rule in ready:
            if plainest.setdefault(rules[rule].head, rule) == rule:
                for user, _ in self.uses[rules[rule].head]:
                    if user in missing:
                        missing[user] -= 1
                        ready += [user] * (not missing[user])
        return plainest
