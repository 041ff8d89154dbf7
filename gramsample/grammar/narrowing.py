"""An acceptor that forgets what cannot matter, given what may come next. So most symbols keep one copy."""

from abc import abstractmethod
from collections.abc import Sequence

from gramsample.grammar.cfg import Rule
from gramsample.grammar.first_follow import upcoming_bits
from gramsample.grammar.product import Acceptor


class Narrowing(Acceptor[int]):
    def __init__(
        self, rules: Sequence[Rule], start: int, begins: Sequence[int], end: int, state: int
    ) -> None:
        """`begins` has a bit set for each symbol: what a terminal can begin with, and 0 for any other.

        `end` is as for `upcoming_bits`.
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
