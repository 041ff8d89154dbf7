"""What is left of a tree once some levels are low. It is always a tree of the grammar.

Token i has level 2i + 1. A node has level 2j, where its second part begins at token j. A node whose level
is low is removed, and what is left of its parts is hoisted to the nearest place that takes it. A place that
stays empty is dropped if some production allows that, and otherwise gets its simplest word; level `PLAIN`
asks for that word in any case.

The shrinker never raises a level again. So lowering one must have its whole effect at once: were a
removed node put back as the context of its parts, they could never be dropped without losing it.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from gramsample.trees.edits import Edits
from gramsample.trees.tree import Tree, spans_of

from .choices import KEPT, PLAIN

_Loose = list[tuple[Tree, int]]
"""Trees that need a place, each with the `_signature` of all the nodes that were removed above it."""


class _Rest(NamedTuple):
    """What is left of a node."""

    trees: _Loose
    held: bool
    """Whether something in it has level `PLAIN`."""
    unplaced: _Loose
    """Trees that found no place further down, as when the second item of a list is to become the first."""


def pruned(edits: Edits, root: Tree, levels: Sequence[int]) -> Tree | None:
    """None if nothing is left."""
    rests: dict[int, _Rest] = {}
    for node, begin in reversed(list(spans_of(root))):
        parts = [part for part in node.parts if part.size]
        below = [rests.pop(id(part)) for part in parts]
        symbols = [part.label.symbol for part in parts]
        if len(parts) == 1:
            rests[id(node)] = below[0]
        elif (level := levels[2 * (begin + parts[0].size) if parts else 2 * begin + 1]) < KEPT:
            removed = _signature(node.label.symbol, symbols)
            rests[id(node)] = _Rest(
                [(tree, above | removed) for rest in below for tree, above in rest.trees],
                level == PLAIN or any(rest.held for rest in below),
                [each for rest in below for each in rest.unplaced],
            )
        else:
            placed, unplaced = _placed(edits, symbols, below)
            rests[id(node)] = _Rest([(edits.with_parts(node, placed) if parts else node, 0)], False, unplaced)
    return _placed(edits, [root.label.symbol], [rests[id(root)]])[0][0]


def _signature(head: int, body: Iterable[int]) -> int:
    """A bit set with one bit for the head, and others for the symbols of a body."""
    return sum(2 << 2 * symbol for symbol in set(body)) | 1 << 2 * head


def _placed(edits: Edits, symbols: Sequence[int], below: Sequence[_Rest]) -> tuple[list[Tree | None], _Loose]:
    """For each symbol its own rest, bare or in a context, or else an unplaced tree; and the others."""
    shortest, rules = edits.shortest, edits.cfg.rules

    def bare(symbol: int, inner: int, removed: int) -> bool:
        return inner in shortest.contexts(symbol) and not shortest.contexts(symbol)[inner][0]

    def in_new_context(symbol: int, inner: int, removed: int) -> bool:
        for use in (steps := shortest.context(symbol, inner)) or ():
            added = [each for side in shortest.siblings(use) for each in side if shortest.length[each]]
            if added and not _signature(rules[use.rule].head, added) & ~removed:
                return False
        return steps is not None

    placed, unplaced = [], [each for rest in below for each in rest.unplaced]
    for symbol, rest in zip(symbols, below, strict=True):
        tree = _largest(edits, symbol, rest.trees, bare)
        tree = tree or _largest(edits, symbol, rest.trees, in_new_context)
        placed.append(tree)
        unplaced += rest.trees if tree is None else ()
    for place, symbol in enumerate(symbols):
        if placed[place] is None and (tree := _largest(edits, symbol, unplaced, bare)):
            placed[place], unplaced = tree, []
        elif placed[place] is None and below[place].held:
            placed[place] = edits.simplest(symbol)
    return placed, unplaced


def _largest(edits: Edits, symbol: int, trees: _Loose, suits: Callable[[int, int, int], bool]) -> Tree | None:
    """The largest tree that suits a symbol, looking inside those that do not. Simplest words do not count."""
    best, pending = None, trees[::-1]
    while pending:
        tree, removed = pending.pop()
        parts = [part for part in tree.parts if part.size]
        if edits.is_simplest(tree):
            continue
        if len(parts) == 1 or not suits(symbol, tree.label.symbol, removed):
            pending += [(part, removed) for part in parts[::-1]]
        elif best is None or tree.size > best.size:
            best = tree
    return best and edits.in_context(symbol, best)
