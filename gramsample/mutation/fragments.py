"""The nodes of a word's tree, and stocks of such nodes by their symbol."""

from collections.abc import Callable
from functools import cached_property
from random import Random
from typing import NamedTuple

from gramsample.text.speller import Token, text_of
from gramsample.trees.earley import Earley
from gramsample.trees.tree import Tree

_TRIES = 6  # For a fragment of a fitting size. After that, another kind of mutation is likelier to fit.


class Fragment(NamedTuple):
    """A node, and its place in a spelled word."""

    node: Tree
    begin: int
    word: list[Token]

    @property
    def symbol(self) -> int:
        return self.node.label.symbol

    @property
    def end(self) -> int:
        return self.begin + self.node.size

    @property
    def tokens(self) -> list[Token]:
        return self.word[self.begin : self.end]

    def parts(self) -> "list[Fragment]":
        parts, begin = [], self.begin
        for part in self.node.parts:
            parts.append(Fragment(part, begin, self.word))
            begin += part.size
        return parts


class Derivation:
    """A spelled word of the language. Its tree is built when it is first mutated."""

    def __init__(self, parser: Earley, tokens: list[Token]) -> None:
        self._parser, self.tokens, self.size = parser, tokens, len(tokens) - 1

    @cached_property
    def text(self) -> str:
        return text_of(self.tokens)

    @property
    def is_built(self) -> bool:
        return "fragments" in vars(self)

    @cached_property
    def fragments(self) -> list[Fragment]:
        """In preorder. Of an empty subtree there is only the top, as its derivation may be huge."""
        tree = self._parser.tree(self.tokens)
        found, pending, done = [], [tree] if tree else [], 0
        while pending:
            found.append(Fragment(node := pending.pop(), done, self.tokens))
            done += node.token is not None
            if node.size:
                pending += node.parts[::-1]
        return found

    @cached_property
    def chains(self) -> list[list[Fragment]]:
        """The nonterminals by their span, so that all levels of precedence over a name are one place."""
        chains: dict[tuple[int, int], list[Fragment]] = {}
        for each in self.fragments:
            if each.node.token is None:
                chains.setdefault((each.begin, each.node.size), []).append(each)
        return list(chains.values())

    @cached_property
    def by_symbol(self) -> dict[int, list[Fragment]]:
        found: dict[int, list[Fragment]] = {}
        for each in self.fragments:
            found.setdefault(each.symbol, []).append(each)
        return found

    @cached_property
    def recursions(self) -> list[tuple[Fragment, Fragment]]:
        """Each node that is inside a longer one of its symbol, after the nearest such."""
        pairs = []
        for fragments in self.by_symbol.values():
            around: list[Fragment] = []
            for each in fragments:
                while around and (
                    around[-1].end < each.end or (each.node.size and around[-1].end <= each.begin)
                ):
                    around.pop()
                if around and around[-1].node.size > each.node.size:
                    pairs.append((around[-1], each))
                around.append(each)
        return pairs


class Stock:
    """Up to `room` fragments of each symbol. A new one takes the place of a random older one."""

    def __init__(self, random: Random, room: int) -> None:
        self._random, self._room = random, room
        self.by_symbol: dict[int, list[Fragment]] = {}

    def add(self, derivation: Derivation) -> None:
        for symbol, fragments in derivation.by_symbol.items():
            kept = self.by_symbol.setdefault(symbol, [])
            # One long input must not crowd out all the others.
            most = self._room // 8
            for each in fragments if len(fragments) <= most else self._random.sample(fragments, most):
                if len(kept) < self._room:
                    kept.append(each)
                else:
                    kept[int(self._random.random() * self._room)] = each


def picked(
    fragments: list[Fragment] | None, random: Random, fits: Callable[[Fragment], bool]
) -> Fragment | None:
    for _ in range(_TRIES if fragments else 0):
        assert fragments
        if fits(fragment := random.choice(fragments)):
            return fragment
    return None
