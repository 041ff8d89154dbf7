"""`Tree`: a derivation, in the grammar as written.

Inside the package a node has one `part` for each symbol of its production, and a leaf holds a token with
the gap before it. Users see `children`, in which helper rules are spliced out and each gap stands as
leaves under the lowest node that has tokens on both sides of it. Nothing here recurses.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import Any, Generic, NamedTuple, cast

from gramsample.errors import OptionError, abridged
from gramsample.text.coding import UTF8, Coding
from gramsample.text.speller import Token, text_of
from gramsample.text.typed import Text

_MOST_INDENTED = 100
"""`pretty` writes greater depths as numbers, or its output would be quadratic in the depth."""


class Label(NamedTuple):
    """What the nodes of one production, or the leaves of one letter, share."""

    name: str | None
    """None for a group, an option or a repeat."""
    symbol: int = -1
    rule: int = -1
    ignored: bool = False
    parse: "Callable[[str], Tree[Any]] | None" = None
    """At the root of a parsed text, what parsed it."""
    coding: Coding = UTF8


class Tree(Generic[Text]):
    """A text as its grammar derives it, from `parse` or `Sampler.trees`. It is immutable, and pickles.

    Trees are equal if they have the same names and texts in the same shape. The public attributes are
    `name`, `children`, `text` and `ignored`.
    """

    __slots__ = ("_children", "label", "parts", "size", "token")
    label: Label
    parts: "Sequence[Tree]"
    token: Token | None
    size: int
    """The number of tokens."""
    _children: "tuple[Tree[Text], ...]"

    def __init__(self, label: Label, parts: "Sequence[Tree]" = (), token: Token | None = None) -> None:
        _set_label(self, label)
        _set_parts(self, tuple(parts))
        _set_token(self, token)
        size = 1 if token else parts[0].size if len(parts) == 1 else sum([part.size for part in parts])
        _set_size(self, size)

    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError("a Tree is immutable; replace() makes a new one")

    __delattr__ = __setattr__

    @property
    def name(self) -> str:
        """The rule or the terminal."""
        return self.label.name or ""

    @property
    def ignored(self) -> bool:
        """Whether it is a leaf of text that the parser does not see, such as white space or a comment."""
        return self.label.ignored

    @property
    def text(self) -> Text:
        """The joined texts of its leaves: at the root, the whole text. `bytes` if the alphabet is `bytes`."""
        text: Text = self.label.coding.given_out(text_in(self))
        return text

    @property
    def children(self) -> "tuple[Tree[Text], ...]":
        """In the order of the text. A terminal has none."""
        if not hasattr(self, "_children"):
            object.__setattr__(self, "_children", tuple(_children(self)))
        return self._children

    def find_all(self, name: str) -> "list[Tree[Text]]":
        """The nodes of this rule or terminal, in the order of the text, each before those inside it."""
        return [node for node, _ in _preorder(self) if node.label.name == name]

    def replace(self, node: "Tree[Any]", new: "str | bytes | Tree[Any]") -> "Tree[Text]":
        """The tree of the text in which `new` takes the place of one node.

        Raises:
            ParseError: That text is not in the language.
        """
        if self.label.parse is None:
            raise OptionError(f"{self!r} is only a part of a text; call replace() on the root of its tree")
        coding = self.label.coding
        if (middle := coding.taken_in(new.text if isinstance(new, Tree) else new)) is None:
            raise OptionError(
                f"replace() takes {coding.type_name} or a Tree as the new text, not {type(new).__name__}"
            )
        text, begin = text_in(self), 0
        for each, _ in _preorder(self):
            if each is node:
                return self.label.parse(text[:begin] + middle + text[begin + len(node.text) :])
            begin += len(each.token.text or "") if each.token else 0
        raise OptionError(f"{node!r} is not a node of this tree; take one from its children or find_all()")

    def pretty(self) -> str:
        """One line for each node, indented by its depth."""
        lines = []
        for node, depth in _preorder(self):
            margin = "  " * min(depth, _MOST_INDENTED) + (f"[{depth}] " if depth > _MOST_INDENTED else "")
            text = f" {node.text!r}{' (ignored)' if node.ignored else ''}" if node.token else ""
            lines.append(f"{margin}{node.name}{text}\n")
        return "".join(lines)

    def to_json(self) -> str:
        """On one line: `{"name": ..., "children": [...]}`, with `{"name": ..., "text": ...}` for a leaf."""
        pieces: list[str] = []
        open_nodes, first = 0, True
        for node, depth in _preorder(self):
            pieces += "]}" * (open_nodes - depth), "" if first and depth == open_nodes else ", "
            rest = f'"text": {json.dumps(text_in(node))}}}' if node.token else '"children": ['
            pieces.append(f'{{"name": {json.dumps(node.name)}, {rest}')
            open_nodes, first = (depth, False) if node.token else (depth + 1, True)
        return "".join(pieces) + "]}" * open_nodes

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return all(mine == theirs for mine, theirs in zip_longest(_shape(self), _shape(other)))

    def __hash__(self) -> int:
        return hash((self.name, self.text))

    def __repr__(self) -> str:
        return f"<Tree {self.name} {abridged(cast(str, self.text), 60)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        numbers: dict[int, int] = {}
        rows: list[tuple[Label, list[int], Token | None]] = []
        pending: list[Tree[Any]] = [self]
        while pending:
            if missing := [part for part in pending[-1].parts if id(part) not in numbers]:
                pending += missing
            elif id(node := pending.pop()) not in numbers:
                numbers[id(node)] = len(rows)
                rows.append((node.label, [numbers[id(part)] for part in node.parts], node.token))
        return _unpickled, (rows,)


# A parse makes many nodes, and these are twice as fast as `object.__setattr__`.
_set_label, _set_parts, _set_size, _set_token = (vars(Tree)[name].__set__ for name in Tree.__slots__[1:])


def _unpickled(rows: list[tuple[Label, list[int], Token | None]]) -> Tree:
    nodes: list[Tree] = []
    for label, parts, token in rows:
        nodes.append(Tree(label, [nodes[number] for number in parts], token))
    return nodes[-1]


def _children(tree: Tree[Any]) -> Iterator[Tree]:
    # The gap before a node's first token belongs to some ancestor.
    has_gap, pending = tree.label.parse is not None, list(tree.parts[::-1])
    while pending:
        first = part = pending.pop()
        if part.label.name is None and part.token is None:
            pending += part.parts[::-1]
            continue
        while has_gap and first.size and first.token is None:
            first = next(each for each in first.parts if each.size)
        for name, text in first.token.ignored if has_gap and first.token else ():
            yield Tree(Label(name, ignored=True, coding=tree.label.coding), token=Token(-1, text))
        has_gap = has_gap or part.size > 0
        if part.label.name is not None:
            # Empty derivations are shared, and `replace` tells nodes apart by their identity.
            yield part if part.size else Tree(part.label, part.parts)


def _preorder(tree: Tree[Any]) -> Iterator[tuple[Tree[Any], int]]:
    """The nodes that users see, each with its depth."""
    pending = [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        yield node, depth
        if node.token is None:
            pending += [(child, depth + 1) for child in node.children[::-1]]


def _shape(tree: Tree[Any]) -> Iterator[object]:
    return ((depth, node.name, node.token and node.token.text) for node, depth in _preorder(tree))


def spans_of(tree: Tree) -> Iterator[tuple[Tree, int]]:
    """In preorder, the nodes that have tokens, helpers included, each with the index of its first token."""
    pending, done = [tree], 0
    while pending:
        if (node := pending.pop()).size:
            yield node, done
            done += node.token is not None
            pending += node.parts[::-1]


def text_in(tree: Tree[Any]) -> str:
    tokens = tokens_of(tree)
    return text_of(tokens)[len(tokens[0].gap or "") if tokens and not tree.label.parse else 0 :]


def tokens_of(tree: Tree) -> list[Token]:
    return [node.token for node, _ in spans_of(tree) if node.token]


def distinct_nodes(tree: Tree) -> dict[int, Tree]:
    """Every node, helpers and empty ones included, by its identity."""
    found, pending = {}, [tree]
    while pending:
        if id(node := pending.pop()) not in found:
            found[id(node)] = node
            pending += node.parts
    return found


def rules_of(tree: Tree) -> set[int]:
    return {node.label.rule for node in distinct_nodes(tree).values() if node.label.rule >= 0}
