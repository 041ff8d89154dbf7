"""Every word of a program once: shortest first, and within a size in the order of their first derivations.

If the program is unambiguous, a search through the leftmost derivations needs no memory of the words so far,
and exact counts let it pass over any number of them. Otherwise each node lists its distinct words as far as
they are asked for. Distinct words of a node give distinct words of the root, so no list is much longer than
the output, however many derivations a word has.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from typing import Any

from gramsample.engine import exact
from gramsample.engine.children import Children, Word
from gramsample.engine.filling import count_table
from gramsample.engine.layout import Node, layout_of
from gramsample.engine.sizes import SizeRange, sizes_with_words
from gramsample.engine.table import Table
from gramsample.errors import LimitError
from gramsample.program.model import Program

_FIRST_REACH = 16  # Sizes in the first table. Each later one has twice as many.
_KEPT_NODES = 4096  # Neighbouring words pass through the same few.
_KEPT_LENGTH = 256  # A longer node has many children, and most listings need only its first.
_BYTES_A_WORD = 120  # A tuple in a list and in a set, besides eight bytes a letter.


def words_of(program: Program, sizes: SizeRange, skip: int = 0) -> Iterator[tuple[Word, int]]:
    """A word counts once for each choice of its letters' members. It comes with how many of those to skip.

    Without an upper end, it goes on as long as there are words.
    """
    last, least, reach = sizes.last(program), sizes.least, _FIRST_REACH
    while last is None or least <= last:
        top = least + reach if last is None else min(least + reach, last)
        table = count_table(layout_of(program, top))
        source = _Ranked(table, bool(skip)) if program.unambiguous else _Distinct(table)
        for size in (size for size in sizes_with_words(table).tolist() if size >= least):
            if size and program.start is not None:
                skip = yield from source.words((program.start, size), skip)
            elif skip:
                skip -= 1
            else:
                yield (), 0
        least, reach = top + 1, 2 * reach


_Pending = tuple[Node, int, Any] | None
"""The nodes that are still to be derived: the first, the number of their words together, and the others."""


class _Ranked:
    def __init__(self, table: Table, is_counted: bool) -> None:
        layout, children = table.layout, Children(table)
        self._members, low = layout.program.members, layout.low.tolist()
        kept = lru_cache(_KEPT_NODES)(lambda node: tuple(children.of(node)))
        self._children: Callable[[Node], Iterator[tuple[Node, ...]]] = lambda node: (
            iter(kept(node)) if node[1] <= _KEPT_LENGTH else children.of(node)
        )
        if is_counted and not exact.fits(table):
            steps = layout.program.limits.steps
            raise LimitError(
                f"skipping words of size {layout.size:,} needs exact counts, which are past the limit "
                f"steps={steps:,}; ask for a smaller size, or raise the limit with --limit steps={10 * steps}"
            )
        counts = exact.derivations_of(layout, range(len(low))) if is_counted else None
        self._count: Callable[[Node], int] = lambda node: (
            counts[node[0]][node[1] - low[node[0]]] if counts else 1
        )

    def words(self, root: Node, skip: int) -> Generator[tuple[Word, int], None, int]:
        """Returns how many are still to be skipped."""
        members, word = self._members, list[int]()
        # The letters that are kept, the number of their members together, the children that are still to be
        # tried for the next node, and what comes after that node.
        choices: list[tuple[int, int, Iterator[tuple[Node, ...]], _Pending]] = [(0, 1, iter([(root,)]), None)]
        while choices:
            done, weight, children, pending = choices[-1]
            if (parts := next(children, None)) is None:
                choices.pop()
                continue
            for part in reversed(parts):
                pending = part, self._count(part) * (pending[1] if pending else 1) if skip else 1, pending
            if skip and skip >= (passed := weight * (pending[1] if pending else 1)):
                skip -= passed
                continue
            del word[done:]
            while pending and pending[0][0] < len(members):
                (letter, _), _, pending = pending
                word.append(letter)
                weight *= members[letter] if skip else 1
            if pending is None:
                yield tuple(word), skip
                skip = 0
            else:
                choices.append((len(word), weight, self._children(pending[0]), pending[2]))
        return skip


@dataclass
class _List:
    work: Iterator[tuple[Node, int] | None]
    """Gives None after each new word, and before that each word of a part that it needs."""
    words: list[Word] = field(default_factory=list)
    is_whole: bool = False


class _Distinct:
    def __init__(self, table: Table) -> None:
        self._program, self._children = table.layout.program, Children(table)
        letters = range(len(self._program.members))
        self._lists = {(letter, 1): _List(iter(()), [(letter,)], True) for letter in letters}
        what, remedy = "removing the duplicate words of an ambiguous grammar or circuit", "list fewer words"
        self._spend = self._program.limits.allowance("memory", what, remedy=remedy)

    def words(self, root: Node, skip: int) -> Generator[tuple[Word, int], None, int]:
        """Returns how many are still to be skipped."""
        found = self._list(root).words
        for index in count():
            self._extend(root, index)
            if index == len(found):
                break
            passed = math.prod(self._program.members[letter] for letter in found[index]) if skip else 1
            if skip < passed:
                yield found[index], skip
            skip = max(skip - passed, 0)
        return skip

    def _list(self, node: Node) -> _List:
        if node not in self._lists:
            self._lists[node] = _List(self._work(node))
        return self._lists[node]

    def _extend(self, node: Node, index: int) -> None:
        wanted = [(self._list(node), index)]
        while wanted:
            listed, index = wanted[-1]
            if listed.is_whole or index < len(listed.words):
                wanted.pop()
            elif (needed := next(listed.work, False)) is False:
                listed.is_whole = True
            elif isinstance(needed, tuple):
                wanted.append((self._list(needed[0]), needed[1]))

    def _work(self, node: Node) -> Iterator[tuple[Node, int] | None]:
        found, seen = self._lists[node].words, set[Word]()
        for first, *others in self._children.of(node):
            lefts, rights = self._list(first).words, self._list(others[0]).words if others else [()]
            for at in count():
                if at == len(lefts):
                    yield first, at
                if at == len(lefts):
                    break
                for other in count():
                    if others and other == len(rights):
                        yield others[0], other
                    if other == len(rights):
                        break
                    word = lefts[at] + rights[other]
                    if (word := word if self._program.ordered else tuple(sorted(word))) not in seen:
                        self._spend(_BYTES_A_WORD + 8 * len(word))
                        seen.add(word)
                        found.append(word)
                        yield None
