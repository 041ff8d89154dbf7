"""Words through a chosen rule that take in other wanted rules on the way (after Purdom, 1972).

A word starts as the shortest one through its rule. Every other choice spends its growth from the
letters that are spare, so the word stays within its size.
"""

import random
from collections import Counter
from itertools import chain
from typing import NamedTuple

from gramsample.inspection.routes import Place, Routes

_DETOURS = 1000
"""The most random or roundabout choices in a word. Those without growth could otherwise go on for ever."""
_RULES_A_DRAFT = 2000
"""The ways to the wanted rules are found again after one draft for each so many rules of the grammar."""


class Draft(NamedTuple):
    word: list[int]
    rules: set[int]


class Drafter:
    def __init__(self, routes: Routes, wanted: list[int], seed: int) -> None:
        self._routes, self._rules, self._random = routes, routes.cfg.rules, random.Random(seed)
        self._wanted: dict[int, dict[int, None]] = {}
        """By head, the rules that a word should take in if it can, the shortest last."""
        for rule in sorted(wanted, key=routes.growth.__getitem__, reverse=True):
            self._wanted.setdefault(self._rules[rule].head, {})[rule] = None
        self._ways: dict[int, tuple[int, int, Place | None]] = {}
        self._loops = {
            symbol: [
                place for place in uses if self._rules[place[0]].head == symbol and routes.growth[place[0]]
            ]
            for symbol, uses in enumerate(routes.uses)
        }
        self._drafts = self._spare = self._set_aside = self._detours = 0
        self._whim = 0.0

    def forget(self, rule: int) -> None:
        self._wanted.get(self._rules[rule].head, {}).pop(rule, None)

    def packed(self, rule: int, most: int) -> Draft:
        """A word of up to `most` letters, with as many wanted rules as come easily."""
        if not self._drafts % (1 + len(self._rules) // _RULES_A_DRAFT):
            growth = self._routes.growth
            goals = [(growth[next(reversed(rules))], head) for head, rules in self._wanted.items() if rules]
            self._ways = self._routes.nearest(goals)
        self._drafts += 1
        return self._draft(rule, most, 0, packing=True)

    def varied(self, rule: int, most: int, whim: float) -> Draft:
        """The same without packing. Each choice is a random one with probability `whim`."""
        return self._draft(rule, most, whim, packing=False)

    def _draft(self, rule: int, most: int, whim: float, packing: bool) -> Draft:
        routes = self._routes
        self._spare, self._whim, self._detours = most - routes.least_size(rule), whim, _DETOURS
        draft = Draft([], {rule})
        pending = self._context(rule, draft.rules, packing)
        opened = set()
        while pending:
            symbol = pending.pop()
            if symbol < len(routes.cfg.letters):
                draft.word.append(symbol)
                continue
            choice = self._wanted_choice(symbol, draft.rules) if packing else self._random_choice(symbol)
            if choice is not None:
                self._spare -= routes.growth[choice]
            elif routes.shortest[symbol] or symbol not in opened:
                # Deriving the empty word again adds nothing, and can take exponentially long.
                opened.add(symbol)
                choice = routes.plainest[symbol]
            else:
                continue
            draft.rules.add(choice)
            pending += reversed(self._rules[choice].body)
        return draft

    def _context(self, rule: int, used: set[int], packing: bool) -> list[int]:
        """The symbols of a sentential form that has the rule's body, from right to left."""
        routes = self._routes
        symbol = self._rules[rule].head
        lefts = list(reversed(self._rules[rule].body))
        rights: list[int] = []
        promised = Counter([symbol])
        self._set_aside = 0
        while True:
            place = self._another_item(symbol, promised) if packing else self._random_place(symbol)
            if place is None and symbol == routes.cfg.start:
                return [*reversed(rights), *lefts]
            place = place or routes.parent[symbol]
            self._spare -= self._longer_by(symbol, place)
            before, after = routes.around(place)
            lefts += reversed(before)
            rights += after
            used.add(place[0])
            symbol = self._rules[place[0]].head

    def _another_item(self, symbol: int, promised: Counter[int]) -> Place | None:
        """A place that makes a list longer, if the new item can reach a wanted rule of its own."""
        for place in self._loops[symbol]:
            for sibling in chain(*self._routes.around(place)):
                growth, goal, _ = self._ways.get(sibling, (0, -1, None))
                needed = self._set_aside + growth + self._routes.growth[place[0]]
                if len(self._wanted.get(goal, ())) > promised[goal] and needed <= self._spare:
                    promised[goal] += 1
                    self._set_aside += growth
                    return place
        return None

    def _longer_by(self, symbol: int, place: Place) -> int:
        routes = self._routes
        return routes.depth[self._rules[place[0]].head] + routes.growth[place[0]] - routes.depth[symbol]

    def _wanted_choice(self, symbol: int, used: set[int]) -> int | None:
        if (rule := self._next_wanted(symbol, used)) is not None:
            return rule if self._routes.growth[rule] <= self._spare else None
        growth, goal, step = self._ways.get(symbol, (0, symbol, None))
        if not step or not self._detours or growth > self._spare or self._next_wanted(goal, used) is None:
            return None
        self._detours -= 1
        return step[0]

    def _next_wanted(self, symbol: int, used: set[int]) -> int | None:
        return next((rule for rule in reversed(self._wanted.get(symbol, {})) if rule not in used), None)

    def _strays(self) -> bool:
        if not self._detours or self._random.random() >= self._whim:
            return False
        self._detours -= 1
        return True

    def _random_choice(self, symbol: int) -> int | None:
        if not self._strays():
            return None
        growth = self._routes.growth
        return self._random.choice(
            [rule for rule in self._routes.options[symbol] if growth[rule] <= self._spare]
        )

    def _random_place(self, symbol: int) -> Place | None:
        if not self._strays():
            return None
        places = [
            place for place in self._routes.uses[symbol] if self._longer_by(symbol, place) <= self._spare
        ]
        return self._random.choice(places) if places else None
