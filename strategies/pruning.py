"""What is left of a word once some levels are low. It is always a word of the grammar.

Letter i of the word has level 2i + 1. A node of its derivation has level 2j, where its second child
begins at letter j. A node whose level is low dissolves, and what is left of its children rises to
the nearest place that takes it. A place that stays empty is dropped if some production allows that,
and otherwise gets its simplest word; level `PLAIN` asks for that word in any case.

The shrinker never raises a level again. So lowering one must have its whole effect at once: were a
dissolved node put back for the sake of its children, they could never be dropped without losing it.

The steps are those of hierarchical delta debugging with hoisting, and of Perses.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gramsample.program.model import UNIT
from gramsample.program.oracle import Oracle

from .choices import KEPT, PLAIN
from .shapes import Shapes, Sized, outline

NEW = -1
"""The place in the sample of a letter that was not in it."""

Placed = list[tuple[int, int]]
"""A word as (letter, place in the sample) pairs."""


class Node(NamedTuple):
    """A letter, or a production with at least two children. Unit rules are left out."""

    symbol: int
    level: int
    """The index of its level."""
    slots: tuple[int, ...] = ()
    children: range = range(0)
    """Indexes of later nodes, one for each slot."""


class _Tree(NamedTuple):
    symbol: int
    size: int
    children: tuple[tuple[int, "_Tree"], ...] = ()
    """Each with its slot. A tree with neither children nor a place is its symbol's simplest word."""
    place: int = NEW


_Loose = list[tuple[_Tree, int]]
"""Trees, each with the union of the outlines of the dissolved nodes above it."""


class _Rest(NamedTuple):
    """What is left of a node."""

    trees: _Loose
    held: bool
    """Whether something in it has level `PLAIN`."""
    strays: _Loose
    """Trees that found no place further down, as when the second item of a list is to become the first."""


def derivation(shapes: Shapes, oracle: Oracle, start: int, word: Sequence[int]) -> list[Node]:
    """One derivation of a word of the grammar; the root comes first."""
    if not oracle.accepts(start, np.array(word, np.int32)):
        raise AssertionError("a sample is not a word of its grammar")
    lefts, rights = shapes.program.rules.left, shapes.program.rules.right

    def step(symbol: int, begin: int, size: int) -> tuple[int, int, int]:
        rule, split = oracle.children(symbol, begin, size)[0]
        return lefts.item(rule), rights.item(rule), split

    nodes, spans = [], [(start, 0, len(word))]
    for symbol, begin, size in spans:
        if size == 1:
            nodes.append(Node(word[begin], 2 * begin + 1))
            continue
        head = symbol
        parts: list[tuple[int, int, int]] = []
        while not parts or symbol not in shapes.written:
            head = symbol if symbol in shapes.written else head
            symbol, right, split = step(symbol, begin, size)
            if right != UNIT:
                parts.append((right, begin + split, size - split))
                size = split
        parts = [(symbol, begin, size), *parts[::-1]]
        children = range(len(spans), len(spans) + len(parts))
        nodes.append(Node(head, 2 * parts[1][1], tuple(part[0] for part in parts), children))
        spans += parts
    return nodes


class Pruner:
    def __init__(self, shapes: Shapes, start: int, least: int, most: int) -> None:
        """Words are padded to at least `least` letters; the start has such a word of at most `most`."""
        self._shapes, self._start = shapes, start
        self._keeps_empty_word = shapes.program.has_empty_word and not least
        self._sized = Sized(shapes, most) if least > shapes.shortest[start] else None
        self._least = self._sized.least(start, least) if self._sized else 0

    def simplest(self) -> Placed:
        return [] if self._keeps_empty_word else self._padded(self._filler(self._start))

    def pruned(self, nodes: Sequence[Node], levels: Sequence[int]) -> Placed:
        rests: dict[int, _Rest] = {}
        for index in reversed(range(len(nodes))):
            node = nodes[index]
            below = [rests.pop(child) for child in node.children]
            if levels[node.level] < KEPT:
                rests[index] = _dissolved(node, below, levels[node.level] == PLAIN)
            elif below:
                seated, strays = self._seated(node.slots, below)
                rests[index] = _Rest([(self._rebuilt(node, seated, below), 0)], False, strays)
            else:
                rests[index] = _Rest([(_Tree(node.symbol, 1, place=node.level // 2), 0)], False, [])
        (root,), _ = self._seated([self._start], [rests[0]])
        if root is None and not rests[0].held:
            return self.simplest()
        return self._padded(root or self._filler(self._start))

    def _rebuilt(self, node: Node, seated: Sequence[_Tree | None], below: Sequence[_Rest]) -> _Tree:
        shapes, slots = self._shapes, node.slots
        places: Sequence[int] = range(len(slots))
        if None in seated:
            # Being rid of one empty place outweighs keeping all the others.
            prices = [
                -1 if tree or rest.held else len(slots) for tree, rest in zip(seated, below, strict=True)
            ]
            places = shapes.cheapest_part(node.symbol, slots, tuple(prices))
            loose = [tree is None and slot < shapes.letters for tree, slot in zip(seated, slots, strict=True)]
            if len(places) == len(slots) and any(loose):
                slots = tuple(shapes.simplest_variant(node.symbol, slots, loose))
        children = tuple((slots[place], seated[place] or self._filler(slots[place])) for place in places)
        return _Tree(node.symbol, sum(tree.size for _, tree in children), children)

    def _seated(self, slots: Sequence[int], below: Sequence[_Rest]) -> tuple[list[_Tree | None], _Loose]:
        """For each slot its own rest, bare or in a context, or else a stray; and the strays that remain."""
        seated, strays = [], [stray for rest in below for stray in rest.strays]
        for slot, rest in zip(slots, below, strict=True):
            tree = self._fitting(slot, rest.trees) or self._wrapped(slot, rest.trees)
            seated.append(tree)
            strays += rest.trees if tree is None else ()
        for place, slot in enumerate(slots):
            if seated[place] is None and (tree := self._fitting(slot, strays)):
                seated[place], strays = tree, []
        return seated, strays

    def _fitting(self, slot: int, trees: _Loose) -> _Tree | None:
        return _largest(trees, lambda tree, _: self._shapes.fits(slot, tree.symbol))

    def _wrapped(self, slot: int, trees: _Loose) -> _Tree | None:
        def has_context(tree: _Tree, dissolved: int) -> bool:
            context = self._shapes.context(slot, tree.symbol)
            return context is not None and all(each & ~dissolved for each in context.outlines)

        tree = _largest(trees, has_context)
        if tree is None or (context := self._shapes.context(slot, tree.symbol)) is None:
            return None
        parts = [*map(self._filler, context.before), tree, *map(self._filler, context.after)]
        return _Tree(slot, sum(part.size for part in parts), tuple((part.symbol, part) for part in parts))

    def _filler(self, symbol: int) -> _Tree:
        return _Tree(symbol, self._shapes.shortest[symbol])

    def _padded(self, root: _Tree) -> Placed:
        """The tree's word. If it is too short, the least valuable part that can make up for that does."""
        word: Placed = []
        parts, pending = [], [(self._start, root)]
        while pending:
            slot, tree = pending.pop()
            sampled = bool(tree.children) or tree.place != NEW
            parts.append((sampled, tree.size, -len(word), slot))
            if tree.children:
                pending += tree.children[::-1]
            else:
                word += [(letter, tree.place) for letter in self._shapes.simplest(tree.symbol)]
        missing = self._least - len(word)
        if self._sized and missing > 0:
            _, size, back, slot = min(part for part in parts if self._sized.has(part[3], part[1] + missing))
            word[-back : size - back] = [(letter, NEW) for letter in self._sized.word(slot, size + missing)]
        return word


def _dissolved(node: Node, below: Sequence[_Rest], plain: bool) -> _Rest:
    own = outline(node.symbol, node.slots)
    return _Rest(
        [(tree, above | own) for rest in below for tree, above in rest.trees],
        plain or any(rest.held for rest in below),
        [stray for rest in below for stray in rest.strays],
    )


def _largest(trees: _Loose, suits: Callable[[_Tree, int], bool]) -> _Tree | None:
    """The largest tree that suits, looking inside those that do not. Simplest words do not count."""

    def suitable() -> Iterator[_Tree]:
        pending = trees[::-1]
        while pending:
            tree, dissolved = pending.pop()
            if (tree.children or tree.place != NEW) and suits(tree, dissolved):
                yield tree
            else:
                pending += [(child, dissolved) for _, child in tree.children[::-1]]

    return max(suitable(), key=lambda tree: tree.size, default=None)
