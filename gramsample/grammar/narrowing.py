"""An acceptor that forgets what cannot matter, given what may come next. So most symbols keep one copy."""

from abc import abstractmethod
from collections.abc import Sequence

from gramsample.grammar.cfg import Rule
from gramsample.grammar.product import Acceptor
from gramsample.grammar.shortest import shortest_lengths
from gramsample.graphs import gathered


class Narrowing(Acceptor[int]):
    def __init__(
        self, rules: Sequence[Rule], start: int, begins: Sequence[int], end: int, state: int
    ) -> None:
        """`begins` has a bit set for each symbol: what a terminal can begin with, and 0 for any other.

        The bit `end` stands for the end of the word, and in `begins` for a terminal that may be empty.
        """
        self._rules = rules
        self._before, self.after, self._within = upcoming_bits(rules, start, begins, end)
        self.start = self.narrowed(state, self._before[start])

    @abstractmethod
    def narrowed(self, state: int, upcoming: int) -> int:
        """The first state met that does the same as this one, if one of these bits comes next."""

    def opening(self, rule: int, state: int) -> int:
        return self.narrowed(state, self._within[rule][0])

    def entering(self, rule: int, position: int, state: int) -> int:
        return self.narrowed(state, self._before[self._rules[rule].body[position]])

    def passing(self, rule: int, position: int, before: int, exit: int) -> int:
        return self.narrowed(exit, self._within[rule][position + 1])


def upcoming_bits(
    rules: Sequence[Rule], start: int, own: Sequence[int], end: int
) -> tuple[list[int], list[int], list[list[int]]]:
    """What may come next: before each symbol, after each symbol, and at each position of each rule."""
    count = len(own)
    empty = [Rule(symbol, ()) for symbol in range(count) if own[symbol] & end]
    nullable = [length is not None for length in shortest_lengths(count, 0, [*rules, *empty])]
    opens: list[list[int]] = [[] for _ in range(count)]
    for head, body, _ in rules:
        for symbol in body:
            opens[head].append(symbol)
            if not nullable[symbol]:
                break
    first = gathered(opens, [mask & ~end for mask in own])

    # The positions of the rules are numbered after the symbols. Each stands for what may come next there.
    leads: list[list[int]] = [[] for _ in range(count)]
    masks = [end if symbol == start else 0 for symbol in range(count)]
    offsets = []
    for head, body, _ in rules:
        offsets.append(len(leads))
        for symbol in body:
            leads[symbol].append(len(leads) + 1)
            leads.append([len(leads) + 1] if nullable[symbol] else [])
            masks.append(first[symbol])
        leads.append([head])
        masks.append(0)
    masks = gathered(leads, masks)
    before = [first[symbol] | (masks[symbol] if nullable[symbol] else 0) for symbol in range(count)]
    within = [masks[at : at + len(rule.body) + 1] for at, rule in zip(offsets, rules, strict=True)]
    return before, masks[:count], within
