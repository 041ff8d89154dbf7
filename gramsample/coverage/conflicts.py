"""Productions that an LALR parser provably never reduces, because of how its conflicts were resolved.

The parser's table says before which terminals each production is reduced, in any state. A symbol
can end before a terminal only if one of its productions can, together with that production's last
symbol. A production is impossible if one of its symbols can never end before the next begins.
The sets are upper bounds, so what is found is certain, though more may be impossible.
"""

from collections import defaultdict
from collections.abc import Mapping

from gramsample.inspection.productions import Names
from gramsample.text.model import Grammar, Production

_CAUSE = "Lark resolves a conflict so that "


def never_reduced(grammar: Grammar, lookaheads: Mapping[Production, set[str]]) -> dict[int, str]:
    """Reasons, by the index of the production. One that is missing from `lookaheads` is not the parser's."""
    bounds = _Bounds(grammar, lookaheads)
    names = Names(grammar)
    reasons = {}
    for index, production in enumerate(grammar.productions):
        passed, ends = bounds.walk(index)
        body = list(map(names.symbol, production.body))
        if ends:
            continue
        if passed == len(body):
            reasons[index] = _CAUSE + "this production is never reduced"
        elif production.body[passed] in bounds.ends:
            reasons[index] = _CAUSE + f"{body[passed - 1]} never ends where {body[passed]} begins"
        else:
            reasons[index] = _CAUSE + f"{body[passed]} is never reduced"
    return reasons


class _Bounds:
    def __init__(self, grammar: Grammar, lookaheads: Mapping[Production, set[str]]) -> None:
        self._productions, self._lookaheads = grammar.productions, lookaheads
        self._anything = {*grammar.terminals, "$END"}
        self.ends = dict.fromkeys(grammar.terminals, self._anything)
        """For each symbol that can be completed, the terminals that may come next."""
        self._begins = {name: {name} for name in grammar.terminals}
        self._nullable: set[str] = set()
        users = defaultdict(list)
        for index, production in enumerate(grammar.productions):
            for name in production.body:
                users[name].append(index)
        pending = dict.fromkeys(range(len(grammar.productions)))
        while pending:
            index, _ = pending.popitem()
            if self._widen(index):
                pending.update(dict.fromkeys(users[grammar.productions[index].head]))

    def walk(self, index: int) -> tuple[int, set[str]]:
        """How many symbols of a body can follow one another, and what may come after the whole."""
        body, allowed = self._productions[index].body, self._anything
        for passed, name in enumerate(body):
            if name not in self.ends or (
                name not in self._nullable and allowed.isdisjoint(self._begins[name])
            ):
                return passed, set()
            allowed = self.ends[name]
        return len(body), allowed & self._lookaheads.get(self._productions[index], allowed)

    def _widen(self, index: int) -> bool:
        """Whether the production added anything to what is known of its head."""
        head, ends = self._productions[index].head, self.walk(index)[1]
        if not ends:
            return False
        known = (self.ends.setdefault(head, set()), self._begins.setdefault(head, set()), self._nullable)
        before = sum(map(len, known))
        self.ends[head] |= ends
        for name in self._productions[index].body:
            self._begins[head] |= self._begins[name]
            if name not in self._nullable:
                break
        else:
            self._nullable.add(head)
        return sum(map(len, known)) > before
