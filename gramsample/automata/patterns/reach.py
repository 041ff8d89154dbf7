"""Whether a pattern's match can depend on the text around it.

A pattern that sees neither way matches the longest of its texts: the path that the engine prefers
on a longer text is open on every prefix that holds it. That is what lets an automaton stand in for it.
"""

import math
from typing import NamedTuple

from gramsample.automata.patterns import syntax


class Reach(NamedTuple):
    behind: bool = False
    ahead: bool = False


def reach(node: syntax.Node, before: float = 0, after: float = 0) -> Reach:
    """`before` and `after` are the fewest characters that the pattern consumes on each side of `node`."""
    match node:
        case syntax.Chars():
            return Reach()
        case syntax.Concat(items):
            least = [widths(item)[0] for item in items]
            after += sum(least)
            parts = []
            for item, width in zip(items, least, strict=True):
                after -= width
                parts.append(reach(item, before, after))
                before += width
            return _either(parts)
        case syntax.Choice(items):
            return _either([reach(item, before, after) for item in items])
        case syntax.Repeat(body) | syntax.Group(_, body):
            return reach(body, before, after)
        case syntax.Look(body, behind):
            width = widths(body)[1]
            own = Reach(behind and width > before, not behind and width > after)
            return _either([own, reach(body)])
        case syntax.Atomic(body):
            return Reach(reach(body, before).behind, ahead=True)
        case syntax.Reference():
            return Reach(ahead=True)
    return Reach(behind=True, ahead=True)


def _either(parts: list[Reach]) -> Reach:
    return Reach(any(part.behind for part in parts), any(part.ahead for part in parts))


def widths(node: syntax.Node) -> tuple[float, float]:
    """Bounds on the length of a match."""
    match node:
        case syntax.Chars():
            return 1, 1
        case syntax.Look():
            return 0, 0
        case syntax.Concat(items):
            parts = [widths(item) for item in items]
            return sum(least for least, _ in parts), sum(most for _, most in parts)
        case syntax.Choice(items) if items:
            parts = [widths(item) for item in items]
            return min(least for least, _ in parts), max(most for _, most in parts)
        case syntax.Repeat(body, least, most):
            shortest, longest = widths(body)
            return least * shortest, math.inf if most is None or longest == math.inf else most * longest
        case syntax.Group(_, body) | syntax.Atomic(body):
            return widths(body)
    return 0, math.inf
