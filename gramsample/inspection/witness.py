"""An ambiguous word as the user sees it: its text, and two derivations in the grammar's own names.

A derivation is written `rule[part part]`, with a group, option or repeat in round brackets. What the
two have in common is cut short, as are chains of rules, so that the difference stands out.
"""

from collections.abc import Sequence

from gramsample.text.model import Grammar
from gramsample.text.speller import Speller, text_of, unspelled
from gramsample.trees.building import TreeBuilder
from gramsample.trees.earley import Earley
from gramsample.trees.tree import Tree, distinct_nodes, tokens_of


def witness_of(grammar: Grammar, parser: Earley, speller: Speller, word: Sequence[int]) -> dict[str, object]:
    """The derivations begin at the innermost of the user's rules that holds the difference."""
    tokens = speller.arrange(unspelled(word))
    path = [parser.two_trees(tokens or unspelled(word))]
    while path[-1][0].label is path[-1][1].label:
        pairs = zip(path[-1][0].parts, path[-1][1].parts, strict=True)
        differing = [(one, other) for one, other in pairs if one is not other]
        if len(differing) != 1:
            break
        path += differing
    path = path[max((at for at, (node, _) in enumerate(path) if node.label.name), default=0) :]
    notation, forks = _Notation(grammar, parser), path[-1]
    below = [distinct_nodes(fork).keys() - {id(fork)} for fork in forks]
    sides = [
        (path[0][side], forks[side], below[side] - below[1 - side] | {id(pair[side]) for pair in path})
        for side in (0, 1)
    ]
    first, second = (notation.written(*side, numbered=False) for side in sides)
    if first == second:
        first, second = (notation.written(*side, numbered=True) for side in sides)
    rule = notation.name(path[0][0]) or grammar.start
    text = text_of(tokens) if tokens else None
    return {"text": text, "size": len(word), "rule": rule, "derivations": [first, second]}


class _Notation:
    def __init__(self, grammar: Grammar, builder: TreeBuilder) -> None:
        self._grammar, self._cfg, self._options = grammar, builder.cfg, builder.shortest.options

    def name(self, tree: Tree) -> str | None:
        source = -1 if tree.token else self._cfg.rules[tree.label.rule].source
        return self._grammar.productions[source].own_name if source >= 0 else None

    def written(self, root: Tree, fork: Tree, opened: set[int], *, numbered: bool) -> str:
        """Only opened nodes show their parts, each once. With `numbered`, the fork shows its alternative."""
        out, unshown, essential = [], set(opened), set(map(id, (root, fork, *fork.parts)))
        pending: list[tuple[Tree, Tree] | str] = [(root, root)]
        while pending:
            step = pending.pop()
            if isinstance(step, str):
                out.append(step)
                continue
            parent, tree = step
            if not tree.token and (id(tree) in essential or self._tells(parent, tree, id(tree) in unshown)):
                name, number = self.name(tree), self._options[tree.label.symbol].index(tree.label.rule) + 1
                label = f"#{number}" if numbered and tree is fork else ""
                out.append(f"{name}{label}[" if name else f"{label}(")
                pending.append("]" if name else ")")
            if not tree.token and id(tree) in unshown:
                unshown.remove(id(tree))
                for place, part in enumerate(reversed(tree.parts)):
                    pending += [" ", (tree, part)] if place else [(tree, part)]
            else:
                pending.append(self._leaves(tree))
        return "".join(out)

    def _tells(self, parent: Tree, tree: Tree, opened: bool) -> bool:
        """False for a link in a chain of rules, and for a group of one part or the inside of a repeat."""
        if self.name(tree):
            return not (opened and len(tree.parts) == 1 and self.name(tree.parts[0]))
        return not tree.size or (len(tree.parts) > 1 and tree.label.symbol != parent.label.symbol)

    def _leaves(self, tree: Tree) -> str:
        tokens = tokens_of(tree)
        if self._grammar.unit == "char":
            return repr(text_of(tokens)) if tokens else ""
        texts = [(token.text or "", self._cfg.names[token.letter]) for token in tokens]
        return " ".join(repr(text) if text.strip() else name for text, name in texts)
