"""What a condition asks of a text: as a test, and as an automaton."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton, Dfa, explore, minimise
from gramsample.automata.patterns.automaton import compile_pattern
from gramsample.automata.patterns.packing import packed
from gramsample.automata.patterns.syntax import Pattern
from gramsample.conditions.model import Fits, Length, Number, TextTest
from gramsample.limits import Limits

_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_PREFIXES = {2: "b", 8: "o", 16: "x"}
_KEPT = 64
_START, _SIGN, _ZERO, _PREFIX, _DIGIT, _UNDERSCORE = range(6)


@lru_cache(_KEPT)
def predicate(test: TextTest) -> Callable[[str], bool]:
    if isinstance(test, Length):
        return lambda text: len(text) in test.bounds
    if isinstance(test, Number):
        dfa = _numbers(test)
        return packed(dfa).accepts if dfa.edges else lambda text: False
    compiled = charset.engine(test.dialect).compile(test.regex)
    return lambda text: compiled.fullmatch(text) is not None


def dfa_of(test: TextTest, alphabet: CharSet, limits: Limits) -> Dfa:
    """It may have characters outside the alphabet. Raises LimitError."""
    if isinstance(test, Pattern):
        return compile_pattern(test, alphabet, limits, "")
    if isinstance(test, Number):
        return _numbers(test)
    most = test.bounds.steps[-1]
    limits.check("states", most, "this length")
    return Dfa.of(explore(0, lambda at: [(1, min(at + 1, most))], test.bounds.__contains__), [alphabet])


class _Numeral(NamedTuple):
    last: int
    sign: int = 1
    value: int = 0
    """The first one met that compares as this one does with each bound, whatever digits follow."""


@lru_cache(_KEPT)
def _numbers(test: Number) -> Dfa:
    """The texts that Python's `int` takes for such a number, but for white space and digits beyond ASCII."""
    base, chars = test.base, [*_DIGITS, "+", "-", "_"]
    bounds = [_digits(abs(other), base) for _, other in test.bounds.tests]
    longest, alike = max(map(len, bounds)), dict[tuple[int, ...], int]()

    def first_alike(value: int) -> int:
        own = _digits(value, base)
        orders = ((own > each[: len(own)]) - (own < each[: len(own)]) for each in bounds)
        return alike.setdefault((len(own), *orders) if len(own) <= longest else (), value)

    def moves(state: _Numeral) -> Iterator[tuple[int, _Numeral]]:
        last, sign, value = state
        for digit in range(base):
            kind = _ZERO if not digit and last in (_START, _SIGN) else _DIGIT
            yield 1 << digit, _Numeral(kind, sign, first_alike(value * base + digit))
        if last == _START:
            yield from (
                (1 << chars.index(mark), _Numeral(_SIGN, each)) for mark, each in (("+", 1), ("-", -1))
            )
        if last == _ZERO and base in _PREFIXES:
            yield 1 << chars.index(_PREFIXES[base]), _Numeral(_PREFIX, sign)
        if last in (_ZERO, _PREFIX, _DIGIT):
            yield 1 << chars.index("_"), _Numeral(_UNDERSCORE, sign, value)

    def accepts(state: _Numeral) -> bool:
        return state.last in (_ZERO, _DIGIT) and state.sign * state.value in test.bounds

    return Dfa.of(
        explore(_Numeral(_START), moves, accepts), [charset.of(each + each.upper()) for each in chars]
    )


def _digits(number: int, base: int) -> list[int]:
    digits = []
    while number:
        number, digit = divmod(number, base)
        digits.append(digit)
    return digits[::-1]


def fitting(fits: Fits, letters: Sequence[int | None], limits: Limits) -> Automaton:
    """`letters` has the bits of the items that each is, or None for one that is passed over."""
    masks: dict[int | None, int] = {}
    for letter, matching in enumerate(letters):
        masks[matching] = masks.get(matching, 0) | 1 << letter
    spend = limits.allowance("states", "this text")

    def moves(state: int) -> Iterator[tuple[int, int]]:
        spend(1)
        return ((mask, state if each is None else fits.step(state, each)) for each, mask in masks.items())

    return minimise(explore(1, moves, fits.accepts))
