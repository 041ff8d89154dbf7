"""Trees through a chosen rule that take in other wanted rules on the way (after Purdom, 1972).

A word starts as the shortest one through its rule. Every other choice spends its growth from the
letters that are spare, so the word stays within its size.
"""

import heapq
import random
from collections import Counter
from collections.abc import Iterable
from itertools import chain

from gramsample.grammar.shortest import Use
from gramsample.trees.building import TreeBuilder
from gramsample.trees.tree import Tree

_DETOURS = 1000
"""The most random or roundabout choices in a word. Those without growth could otherwise go on for ever."""
_RULES_A_SEARCH = 2000
"""The ways to the wanted rules are found again after one tree for each so many rules of the grammar."""


class Purdom:
    def __init__(self, builder: TreeBuilder, wanted: list[int], seed: int) -> None:
        self._builder, shortest = builder, builder.shortest
        self._shortest, self._rules, self._random = shortest, shortest.cfg.rules, random.Random(seed)
        self._wanted: dict[int, dict[int, None]] = {}
        """By head, the rules that a word should take in if it can, the shortest last."""
        for rule in sorted(wanted, key=shortest.growth.__getitem__, reverse=True):
            self._wanted.setdefault(self._rules[rule].head, {})[rule] = None
        self._ways: dict[int, tuple[int, int, Use | None]] = {}
        self._loops = {
            symbol: [
                use for use in uses if self._rules[use.rule].head == symbol and shortest.growth[use.rule]
            ]
            for symbol, uses in enumerate(shortest.uses)
        }
        self._trees = self._spare = self._set_aside = self._detours = 0
        self._randomness = 0.0

    def forget(self, rule: int) -> None:
        self._wanted.get(self._rules[rule].head, {}).pop(rule, None)

    def packed(self, rule: int, most: int) -> Tree:
        """A word of up to `most` letters, with as many wanted rules as come easily."""
        if not self._trees % (1 + len(self._rules) // _RULES_A_SEARCH):
            growth = self._shortest.growth
            goals = [(growth[next(reversed(rules))], head) for head, rules in self._wanted.items() if rules]
            self._ways = self._nearest(goals)
        self._trees += 1
        return self._tree(rule, most, 0, packing=True)

    def varied(self, rule: int, most: int, randomness: float) -> Tree:
        """The same without packing. Each choice is a random one with this probability."""
        return self._tree(rule, most, randomness, packing=False)

    def _tree(self, rule: int, most: int, randomness: float, packing: bool) -> Tree:
        shortest = self._shortest
        self._spare, self._randomness, self._detours = most - shortest.least_size(rule), randomness, _DETOURS
        used, opened = {rule}, set()
        pending = self._context(rule, used, packing)
        actions: list[Tree | int] = []
        while pending:
            symbol = pending.pop()
            if symbol < len(shortest.cfg.letters):
                actions.append(~symbol if symbol < 0 else self._builder.shortest_trees[symbol])
                continue
            choice = self._wanted_choice(symbol, used) if packing else self._random_choice(symbol)
            if choice is not None:
                self._spare -= shortest.growth[choice]
            elif shortest.length[symbol] or symbol not in opened:
                opened.add(symbol)
                choice = shortest.rule[symbol]
            else:
                # Deriving the empty word again adds nothing, and can take exponentially long.
                actions.append(self._builder.shortest_trees[symbol])
                continue
            used.add(choice)
            pending += ~choice, *reversed(self._rules[choice].body)
        return self._builder.build(actions)

    def _context(self, rule: int, used: set[int], packing: bool) -> list[int]:
        """A sentential form that has the rule's body, from right to left. `~r` stands where rule r ends."""
        shortest, start = self._shortest, self._shortest.cfg.start
        symbol = self._rules[rule].head
        lefts, rights = list(reversed(self._rules[rule].body)), [~rule]
        promised = Counter([symbol])
        self._set_aside = 0
        while True:
            use = self._another_item(symbol, promised) if packing else self._random_use(symbol)
            if use is None and symbol == start:
                return [*reversed(rights), *lefts]
            use = use or shortest.contexts(start)[symbol][1]
            self._spare -= self._longer_by(symbol, use)
            before, after = shortest.siblings(use)
            lefts += reversed(before)
            rights += *after, ~use.rule
            used.add(use.rule)
            symbol = self._rules[use.rule].head

    def _nearest(self, goals: Iterable[tuple[int, int]]) -> dict[int, tuple[int, int, Use | None]]:
        """Goals are (growth, symbol). For each symbol above one: the least growth, its goal, a step."""
        queue: list[tuple[int, int, int, int, Use | None]]
        queue = sorted((growth, 0, symbol, symbol, None) for growth, symbol in goals)
        found: dict[int, tuple[int, int, Use | None]] = {}
        while queue:
            growth, steps, symbol, goal, step = heapq.heappop(queue)
            if symbol not in found:
                found[symbol] = growth, goal, step
                for use in self._shortest.uses[symbol]:
                    if (head := self._rules[use.rule].head) not in found:
                        total = growth + self._shortest.growth[use.rule]
                        heapq.heappush(queue, (total, steps + 1, head, goal, use))
        return found

    def _another_item(self, symbol: int, promised: Counter[int]) -> Use | None:
        """A place that makes a list longer, if the new item can reach a wanted rule of its own."""
        for use in self._loops[symbol]:
            for sibling in chain(*self._shortest.siblings(use)):
                growth, goal, _ = self._ways.get(sibling, (0, -1, None))
                needed = self._set_aside + growth + self._shortest.growth[use.rule]
                if len(self._wanted.get(goal, ())) > promised[goal] and needed <= self._spare:
                    promised[goal] += 1
                    self._set_aside += growth
                    return use
        return None

    def _longer_by(self, symbol: int, use: Use) -> int:
        shortest = self._shortest
        return shortest.least_size(use.rule) - shortest.through[symbol]

    def _wanted_choice(self, symbol: int, used: set[int]) -> int | None:
        if (rule := self._next_wanted(symbol, used)) is not None:
            return rule if self._shortest.growth[rule] <= self._spare else None
        growth, goal, step = self._ways.get(symbol, (0, symbol, None))
        if not step or not self._detours or growth > self._spare or self._next_wanted(goal, used) is None:
            return None
        self._detours -= 1
        return step.rule

    def _next_wanted(self, symbol: int, used: set[int]) -> int | None:
        return next((rule for rule in reversed(self._wanted.get(symbol, {})) if rule not in used), None)

    def _is_random(self) -> bool:
        if not self._detours or self._random.random() >= self._randomness:
            return False
        self._detours -= 1
        return True

    def _random_choice(self, symbol: int) -> int | None:
        if not self._is_random():
            return None
        growth = self._shortest.growth
        fitting = [rule for rule in self._shortest.options[symbol] if growth[rule] <= self._spare]
        return self._random.choice(fitting)

    def _random_use(self, symbol: int) -> Use | None:
        if not self._is_random():
            return None
        uses = [use for use in self._shortest.uses[symbol] if self._longer_by(symbol, use) <= self._spare]
        return self._random.choice(uses) if uses else None
