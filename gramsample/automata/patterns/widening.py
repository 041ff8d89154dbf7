"""For a pattern that has no automaton, one that has, and that can match wherever the first does.

What no automaton can tell is taken to pass. Inside a negative look-around it is therefore taken to fail.
"""

from dataclasses import replace

from gramsample.automata.patterns import syntax
from gramsample.automata.patterns.reach import reach, widths


def widened(node: syntax.Node, more: bool = True) -> syntax.Node:
    """It matches more than `node`, or else less, if every way through it is taken and not just the first."""
    match node:
        case syntax.Chars():
            return node
        case syntax.Concat(items) | syntax.Choice(items):
            return replace(node, items=tuple(widened(item, more) for item in items))
        case syntax.Repeat(body) | syntax.Group(_, body):
            return replace(node, body=widened(body, more))
        case syntax.Look(syntax.Choice(items), True, positive):
            looks = tuple(widened(replace(node, body=item), more) for item in items)
            return syntax.Choice(looks) if positive else syntax.Concat(looks)
        case syntax.Look(body, True, True) if not widths(body)[1]:
            return widened(body, more)
        case syntax.Look(body, behind, positive):
            if behind and (widths(body)[1] > 1 or reach(body).behind):
                return syntax.EMPTY if more else syntax.NOTHING
            return replace(node, body=widened(body, more == positive))
        case syntax.Atomic(body) if more:
            return widened(body)
        case syntax.Conditional(_, yes, no) if more:
            return syntax.Choice((widened(yes), widened(no)))
    return syntax.ANY_TEXT if more else syntax.NOTHING
