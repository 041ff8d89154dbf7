"""Immutable sets of variables that share their memory.

Every node of a circuit has a set that is nearly that of a child. As plain bit sets they would take
nodes x variables in all. Here a set is a binary tree with bit sets at its leaves, and an operation
skips the subtrees that its operands share. Recursion goes no deeper than the tree: ten levels for
a million variables.
"""

from collections.abc import Iterator
from typing import Any

Variables = Any
"""EMPTY, a leaf's bits, or a pair of halves. Sets that meet have one `span`, and so one depth."""

EMPTY = 0
_LEAF = 1024  # Variables in one integer, which is about as quick to copy as a tuple is to make.


def span_for(highest: int) -> int:
    """The number of places in a tree that has room for the variables up to `highest`."""
    return max(_LEAF, 1 << highest.bit_length())


def single(variable: int, span: int) -> Variables:
    tree: Variables = 1 << variable % _LEAF
    width = _LEAF
    while width < span:
        tree = (EMPTY, tree) if variable & width else (tree, EMPTY)
        width *= 2
    return tree


def interval(begin: int, end: int, span: int) -> Variables:
    """The variables from `begin` up to, but without, `end`."""
    begin, end = max(begin, 0), min(end, span)
    if begin >= end:
        return EMPTY
    if span == _LEAF:
        return (1 << end) - (1 << begin)
    half = span // 2
    return interval(begin, end, half), interval(begin - half, end - half, half)


def union(a: Variables, b: Variables) -> Variables:
    if a is b or not a or not b:
        return a or b
    if isinstance(a, int):
        return _leaf(a | b, a, b)
    return _pair(union(a[0], b[0]), union(a[1], b[1]), a, b)


def intersection(a: Variables, b: Variables) -> Variables:
    if a is b or not a or not b:
        return a and b
    if isinstance(a, int):
        return _leaf(a & b, a, b)
    return _pair(intersection(a[0], b[0]), intersection(a[1], b[1]), a, b)


def difference(a: Variables, b: Variables) -> Variables:
    if a is b or not a:
        return EMPTY
    if not b:
        return a
    if isinstance(a, int):
        return _leaf(a & ~b, a, b)
    return _pair(difference(a[0], b[0]), difference(a[1], b[1]), a, b)


def halves(tree: Variables, span: int) -> tuple[Variables, Variables]:
    """The lower and the upper half of the span, each counted from its own beginning."""
    if isinstance(tree, int):
        upper = tree >> span // 2
        return tree ^ upper << span // 2, upper
    return tree[0], tree[1]


def members(tree: Variables, span: int, begin: int = 0) -> Iterator[int]:
    if isinstance(tree, int):
        while tree:
            lowest = tree & -tree
            yield begin + lowest.bit_length() - 1
            tree ^= lowest
    else:
        yield from members(tree[0], span // 2, begin)
        yield from members(tree[1], span // 2, begin + span // 2)


def _leaf(bits: int, a: int, b: int) -> int:
    """An operand stands in for an equal result, which is what keeps subtrees shared."""
    return a if bits == a else b if bits == b else bits


def _pair(lower: Variables, upper: Variables, a: Variables, b: Variables) -> Variables:
    if lower is a[0] and upper is a[1]:
        return a
    if lower is b[0] and upper is b[1]:
        return b
    return (lower, upper) if lower or upper else EMPTY
