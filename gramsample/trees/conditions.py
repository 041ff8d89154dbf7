"""Whether a parsed text meets its grammar's conditions.

One tree is checked in linear time. If it fails and the text has others, they are searched all at once: the
product of the grammar with the text's tokens has just those trees, and the conditions are built into that.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from gramsample.conditions.model import (
    Ancestry,
    Condition,
    Count,
    Depth,
    Every,
    Fits,
    Formula,
    Matches,
    atoms_of,
    holds,
    mapped,
)
from gramsample.conditions.monitors import Labelled, Measured, Reads
from gramsample.conditions.restriction import Stage, restricted
from gramsample.conditions.texts import fitting, predicate
from gramsample.grammar.first_follow import upcoming_bits
from gramsample.grammar.product import Acceptor, restrict
from gramsample.grammar.shortest import Shortest
from gramsample.text.model import Grammar
from gramsample.text.speller import text_of
from gramsample.trees.earley import REDUCE, SHIFT, Earley
from gramsample.trees.tree import Tree, spans_of

_STEPS_PER_RULE = 4  # So that the default limit gives up within about ten seconds.

_Span = tuple[int, int] | tuple[()]


class Edge(NamedTuple):
    """A token of the lattice, between two columns of the chart."""

    number: int
    letter: int
    begin: int
    end: int
    before: int
    after: int


class Breach(NamedTuple):
    condition: Condition
    offset: int
    """Of a node at fault, or 0."""
    is_final: bool
    """Whether no other tree of the text could meet it."""


class _Node(NamedTuple):
    name: str
    begin: int
    end: int
    parent: int
    """The index of the nearest named node above it, or -1."""


class Checker:
    """For the trees of one parser. `names` has, for each of its rules, that of the node that it makes."""

    def __init__(self, grammar: Grammar, parser: Earley, names: Sequence[str | None]) -> None:
        self._grammar, self._cfg, self._names = grammar, parser.cfg, names

    def breach(self, tree: Tree, text: str) -> Breach | None:
        """The first condition that the tree does not meet."""
        nodes = self._nodes(tree)
        for condition in self._grammar.where:
            faults = {atom: self._fault(atom, nodes, text) for atom, _ in atoms_of(condition.formula)}
            if not holds(condition.formula, lambda atom: faults[atom] is None):  # noqa: B023
                return Breach(
                    condition, faults.get(condition.formula) or 0, all(map(self._is_of_text, faults))
                )
        return None

    def _is_of_text(self, atom: Formula) -> bool:
        """Whether it is the same for every tree. Under a competing lexer they have the same tokens."""
        grammar = self._grammar
        if isinstance(atom, Count | Every):
            return grammar.frontend.competing and atom.names <= grammar.terminals.keys()
        return isinstance(atom, Fits | Matches) and (grammar.unit == "char" or grammar.frontend.competing)

    def _nodes(self, tree: Tree) -> list[_Node]:
        """In preorder."""
        tokens = [node.token for node, _ in spans_of(tree) if node.token]
        ends = [0, *accumulate(len(text_of([token])) for token in tokens)]
        # The leaves for the end of the text and for the last gap belong to no node's text.
        last = max((at for at, token in enumerate(tokens, 1) if token.text), default=0)
        nodes, pending, done = list[_Node](), [(tree, -1)], 0
        while pending:
            node, parent = pending.pop()
            if name := node.label.name if node.token else self._names[node.label.rule]:
                end = ends[max(min(done + node.size, last), done)]
                nodes.append(
                    _Node(
                        name,
                        min(ends[done] + len(tokens[done].gap or ""), end) if node.size else end,
                        end,
                        parent,
                    )
                )
                parent = len(nodes) - 1
            done += node.token is not None
            pending += [(part, parent) for part in node.parts[::-1]]
        return nodes

    def _fault(self, atom: Formula, nodes: Sequence[_Node], text: str) -> int | None:
        """Where the atom fails, if it does."""
        match atom:
            case Count(names, bounds):
                return None if sum(node.name in names for node in nodes) in bounds else 0
            case Depth(names, bounds):
                depths = _inherited(nodes, names)
                deepest = max(depths, default=0)
                return None if deepest in bounds else nodes[depths.index(deepest)].begin if deepest else 0
            case Ancestry(names, above, is_inside):
                counts = [*_inherited(nodes, above), 0]
                wrong = (
                    node for node in nodes if node.name in names and bool(counts[node.parent]) != is_inside
                )
                return next((node.begin for node in wrong), None)
            case Every(names, test):
                own, passes = (node for node in nodes if node.name in names), predicate(test)
                return next((node.begin for node in own if not passes(text[node.begin : node.end])), None)
            case Matches(pattern):
                return None if predicate(pattern)(text) else 0
        assert isinstance(atom, Fits)
        state = 1
        for matching in self._items(atom, nodes, text):
            state = atom.step(state, matching)
        return None if atom.accepts(state) else 0

    def _items(self, fits: Fits, nodes: Sequence[_Node], text: str) -> Iterator[int]:
        """For each character or token, the items that it is."""
        if self._grammar.unit == "token":
            tokens = (
                node for node in nodes if node.name in self._grammar.terminals and node.begin < node.end
            )
            return (fits.matching(node.name, text[node.begin : node.end]) for node in tokens)
        masks = {item.text: 0 for item in fits.items}
        for at, item in enumerate(fits.items):
            masks[item.text] |= 1 << at
        return (masks.get(char, 0) for char in text)

    def search(
        self, text: str, name: str, broken: Condition, edges: Sequence[Edge], last: int
    ) -> list[int] | None:
        """As a chart's actions, a tree that meets them all and ends in that column, if there is one."""
        grammar, lattice = self._grammar, _Lattice(edges, last, self._beginnings)
        what = f"{name}: one of its trees breaks the condition {broken.text}, and the search for another"
        spend = grammar.limits.allowance("rules", what, steps_a_unit=_STEPS_PER_RULE)
        forest, copies = restrict(self._cfg, lattice, spend, tag=lambda copy: copy[1:])
        letters = [
            lattice.edges[symbol, before][after or 0]
            for symbol, before, after in copies[: len(forest.letters)]
        ]
        terminals = [self._cfg.names[edge.letter] for edge in letters]
        nodes = [(own,) if at >= 0 and (own := self._names[at]) else () for _, _, at in forest.rules]
        labelled = Labelled(forest, nodes, range(len(letters)), [(each,) for each in terminals])

        def over_edges(atom: Formula) -> Formula | bool:
            if isinstance(atom, Every):
                return _measured(atom, text, letters)
            if isinstance(atom, Fits) and grammar.unit == "token":
                texts = (text[edge.begin : edge.end] for edge in letters)
                matching = [
                    atom.matching(name, own) if own else None
                    for name, own in zip(terminals, texts, strict=True)
                ]
                return Reads(fitting(atom, matching, grammar.limits))
            return self._fault(atom, (), text) is None if isinstance(atom, Fits | Matches) else atom

        stages = [Stage(each.text, mapped(each.formula, over_edges)) for each in grammar.where]
        shortest = Shortest(cfg := restricted(labelled, stages, grammar.limits, name).cfg)
        if cfg.start not in shortest.rule:
            return None
        actions: list[int] = []
        pending = [cfg.start]
        while pending:
            if (symbol := pending.pop()) < len(letters):
                actions.append(4 * letters[symbol].number + SHIFT if symbol >= 0 else 4 * ~symbol + REDUCE)
            else:
                _, body, source = cfg.rules[shortest.rule[symbol]]
                pending += [~source] * (source >= 0) + [*reversed(body)]
        return actions

    @cached_property
    def _beginnings(self) -> list[int]:
        """For each rule, the letters that may come first. The bit after theirs is for the end."""
        cfg, count = self._cfg, len(self._cfg.letters)
        own = [(symbol < count) << symbol for symbol in range(len(cfg.names))]
        return [row[0] for row in upcoming_bits(cfg.rules, cfg.start, own, 1 << count)[2]]


def _inherited(nodes: Sequence[_Node], names: frozenset[str]) -> list[int]:
    """For each node, how many on the path to it have these names, itself included."""
    counts: list[int] = []
    for node in nodes:
        counts.append((counts[node.parent] if node.parent >= 0 else 0) + (node.name in names))
    return counts


def _measured(atom: Every, text: str, letters: Sequence[Edge]) -> Measured:
    def span(letter: int) -> _Span:
        begin, end = letters[letter].begin, letters[letter].end
        return (begin, end) if begin < end else ()

    def joined(left: _Span, right: _Span) -> _Span:
        return (left[0], right[1]) if left and right else left or right

    test = predicate(atom.test)
    return Measured(atom.names, (), span, joined, lambda own: test(text[own[0] : own[1]] if own else ""))


class _Lattice(Acceptor[int]):
    """A state is a column."""

    start = 0

    def __init__(self, edges: Sequence[Edge], last: int, beginnings: Sequence[int]) -> None:
        self._last, self._beginnings = last, beginnings
        self.edges: dict[tuple[int, int], dict[int, Edge]] = {}
        self._upcoming = {last: -1}
        for edge in edges:
            self.edges.setdefault((edge.letter, edge.before), {}).setdefault(edge.after, edge)
            self._upcoming[edge.before] = self._upcoming.get(edge.before, 0) | 1 << edge.letter

    def exits(self, symbol: int, state: int) -> Iterable[int]:
        return self.edges.get((symbol, state), ())

    def opening(self, rule: int, state: int) -> int | None:
        return state if self._beginnings[rule] & self._upcoming.get(state, 0) else None

    def accepts(self, state: int) -> bool:
        return state == self._last
