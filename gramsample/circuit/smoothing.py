"""The symbols of a smooth circuit: all the children of an "or" have the same variables.

A child that lacks some is multiplied by a free symbol, whose words are all their assignments. Free
symbols are shared halves of halves, so one that differs by a variable from an earlier one adds a
logarithmic number of symbols, where a flat product would add one for each variable.
"""

from collections.abc import Sequence

from gramsample.circuit import sets
from gramsample.circuit.simplify import Graph
from gramsample.limits import Limits
from gramsample.program.model import UNIT

Alternatives = tuple[tuple[int, int], ...]
"""The rules of a symbol. A node stays in this form until a rule needs a number for it."""

_BYTES_A_SYMBOL = 400  # About what its tuples and dictionary entries take.


def letter_of(literal: int) -> int:
    return 2 * (abs(literal) - 1) + (literal > 0)


class Symbols:
    """The letters, and then whatever `number` has been asked about; children have smaller numbers."""

    def __init__(self, graph: Graph, name: str, limits: Limits) -> None:
        self.rules: list[Alternatives] = [()] * (2 * graph.size)
        self.lengths = [1] * (2 * graph.size)
        self.free: list[int] = []
        """The symbols that derive every assignment of their variables."""
        self._span = graph.span
        self._name = name
        self._limits = limits
        self._numbers: dict[Alternatives, int] = {}
        self._free_halves: dict[tuple[sets.Variables, int, int], int] = {}
        self._free_gaps: dict[sets.Variables, int] = {}
        self._widest_gap: sets.Variables = sets.EMPTY
        self._widest_length = 0

    def number(self, rules: Alternatives) -> int:
        left, right = rules[0]
        if len(rules) == 1 and right == UNIT:
            return left
        number = self._numbers.setdefault(rules, len(self.rules))
        if number == len(self.rules):
            self.rules.append(rules)
            self.lengths.append(self.lengths[left] + (0 if right == UNIT else self.lengths[right]))
            if number % 4096 == 0:
                self._limits.check("memory", number * _BYTES_A_SYMBOL, f"{self._name}: smoothing")
        return number

    def product(self, factors: Sequence[Alternatives]) -> Alternatives:
        """Balanced, so that an exact count multiplies few long numbers."""
        if len(factors) == 1:
            return factors[0]
        middle = len(factors) // 2
        return ((self.number(self.product(factors[:middle])), self.number(self.product(factors[middle:]))),)

    def padded(self, rules: Alternatives, gap: sets.Variables) -> tuple[int, int]:
        """One rule for a node's words, with any values for the variables of the gap."""
        if gap:
            return self.number(rules), self.free_symbol(gap)
        return rules[0] if len(rules) == 1 else (self.number(rules), UNIT)

    def free_symbol(self, gap: sets.Variables) -> int:
        symbol = self._free_gaps.get(gap)
        if symbol is not None:
            return symbol
        # Down a chain each gap holds the one before it, and then one new symbol is enough.
        if self._widest_gap and not sets.difference(self._widest_gap, gap):
            added = self._by_halves(sets.difference(gap, self._widest_gap), 0, self._span)
            symbol = self._marked(((self._free_gaps[self._widest_gap], added),))
        else:
            symbol = self._by_halves(gap, 0, self._span)
        self._free_gaps[gap] = symbol
        if self.lengths[symbol] > self._widest_length:
            self._widest_gap, self._widest_length = gap, self.lengths[symbol]
        return symbol

    def _by_halves(self, gap: sets.Variables, begin: int, span: int) -> int:
        if isinstance(gap, int) and gap.bit_count() == 1:
            variable = begin + gap.bit_length() - 1
            return self._marked(((letter_of(-variable), UNIT), (letter_of(variable), UNIT)))
        lower, upper = sets.halves(gap, span)
        half = span // 2
        if not lower or not upper:
            return self._by_halves(lower or upper, begin if lower else begin + half, half)
        key = gap, begin, span
        if key not in self._free_halves:
            rule = self._by_halves(lower, begin, half), self._by_halves(upper, begin + half, half)
            self._free_halves[key] = self._marked((rule,))
        return self._free_halves[key]

    def _marked(self, rules: Alternatives) -> int:
        self.free.append(self.number(rules))
        return self.free[-1]
