"""An ambiguous word as the user sees it: its text, and two derivations in the grammar's own names.

A derivation is written `rule[part part]`, with a group, option or repeat in round brackets. What the
two have in common is cut short, as are chains of rules, so that the difference stands out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gramsample.grammar.model import Grammar
from gramsample.inspection.names import own_name
from gramsample.inspection.routes import Routes
from gramsample.inspection.trees import Tree, two_trees
from gramsample.text.speller import Speller


@dataclass(frozen=True)
class Witness:
    text: str | None
    """None if the terminals have no text that lexes back to them."""
    size: int
    rule: str
    """The innermost of the user's rules that holds the difference. The derivations begin there."""
    derivations: tuple[str, str]


def witness_of(grammar: Grammar, routes: Routes, speller: Speller, word: Sequence[int]) -> Witness:
    found = two_trees(routes, word)
    assert found, "the search gave a word that has just one derivation"
    path, other = found
    pieces = speller.arrange(word)
    writer = _Writer(grammar, routes, word, pieces)
    forks = (path[-1], other)
    opened = [_below(fork) - _below(rival) | {fork} for fork, rival in (forks, forks[::-1])]
    while len(path) > 1 and writer.name(path[-1]) is None:
        child = path.pop()
        children = list(path[-1].children)
        children[children.index(child)] = other
        other = replace(path[-1], children=children)
        opened[0].add(path[-1])
        opened[1].add(other)
    sides = list(zip((path[-1], other), forks, opened, strict=True))
    first, second = (writer.written(*side, numbered=False) for side in sides)
    if first == second:
        first, second = (writer.written(*side, numbered=True) for side in sides)
    rule = writer.name(other) or grammar.start
    return Witness(None if pieces is None else "".join(pieces), len(word), rule, (first, second))


class _Writer:
    def __init__(
        self, grammar: Grammar, routes: Routes, word: Sequence[int], pieces: list[str] | None
    ) -> None:
        self._grammar, self._routes, self._cfg = grammar, routes, routes.cfg
        self._texts = pieces[1::2] if pieces else [""] * len(word)
        self._names = [routes.cfg.names[letter] for letter in word]

    def name(self, tree: Tree) -> str | None:
        source = -1 if tree.rule is None else self._cfg.rules[tree.rule].source
        return own_name(self._grammar.productions[source]) if source >= 0 else None

    def written(self, root: Tree, fork: Tree, opened: set[Tree], *, numbered: bool) -> str:
        """Only opened nodes show their parts, each once. With `numbered`, the fork shows its alternative."""
        out, unshown, essential = [], set(opened), {root, fork, *fork.children}
        pending: list[tuple[Tree, Tree] | str] = [(root, root)]
        while pending:
            step = pending.pop()
            if isinstance(step, str):
                out.append(step)
                continue
            parent, tree = step
            if tree.rule is not None and (tree in essential or self._tells(parent, tree, tree in unshown)):
                name, number = self.name(tree), self._routes.options[tree.span[0]].index(tree.rule) + 1
                label = f"#{number}" * (numbered and tree is fork)
                out.append(f"{name}{label}[" if name else f"{label}(")
                pending.append("]" if name else ")")
            if tree.rule is not None and tree in unshown:
                unshown.remove(tree)
                for place, child in enumerate(reversed(tree.children)):
                    pending += [" ", (tree, child)] if place else [(tree, child)]
            else:
                pending.append(self._leaves(tree))
        return "".join(out)

    def _tells(self, parent: Tree, tree: Tree, opened: bool) -> bool:
        """False for a link in a chain of rules, and for a group of one part or the inside of a repeat."""
        if self.name(tree):
            return not (opened and len(tree.children) == 1 and self.name(tree.children[0]))
        is_empty = tree.span[1] == tree.span[2]
        return is_empty or (len(tree.children) > 1 and tree.span[0] != parent.span[0])

    def _leaves(self, tree: Tree) -> str:
        _, begin, end = tree.span
        if self._grammar.unit == "char":
            return repr("".join(self._texts[begin:end])) if begin < end else ""
        pairs = zip(self._texts[begin:end], self._names[begin:end], strict=True)
        return " ".join(repr(text) if text.strip() else name for text, name in pairs)


def _below(root: Tree) -> set[Tree]:
    seen: set[Tree] = set()
    pending = list(root.children)
    while pending:
        if (tree := pending.pop()) not in seen:
            seen.add(tree)
            pending += tree.children
    return seen
