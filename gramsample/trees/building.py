"""Makes the trees of one grammar: from a parser's actions, and from shortest words and contexts."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from gramsample.grammar.cfg import Cfg
from gramsample.grammar.shortest import Shortest
from gramsample.text.model import Production
from gramsample.text.speller import Token
from gramsample.trees.tree import Label, Tree


class TreeBuilder:
    def __init__(self, cfg: Cfg, productions: Sequence[Production], widths: Sequence[int] = ()) -> None:
        """`productions` are the sources of the rules. `widths` are as for `Shortest`."""
        self.cfg, self.shortest = cfg, Shortest(cfg, widths)
        names = [production.rule if production.own_name else None for production in productions]
        self.letter_labels = [Label(cfg.names[letter], letter) for letter in range(len(cfg.letters))]
        self.rule_labels = [
            Label(names[rule.source] if rule.source >= 0 else None, rule.head, index)
            for index, rule in enumerate(cfg.rules)
        ]
        self._lengths = [len(rule.body) for rule in cfg.rules]

    def leaf(self, token: Token) -> Tree:
        return Tree(self.letter_labels[token.letter], (), token)

    def build(self, actions: Iterable[Tree | int], shared: dict[object, Tree] | None = None) -> Tree:
        """An action shifts a tree, or reduces by a rule. Equal nodes that are built with `shared` are one."""
        labels, lengths = self.rule_labels, self._lengths
        stack: list[Tree] = []
        for action in actions:
            if isinstance(action, int):
                first = len(stack) - lengths[action]
                node = Tree(labels[action], stack[first:])
                if shared is not None:
                    node = shared.setdefault((action, *map(id, node.parts)), node)
                stack[first:] = [node]
            else:
                stack.append(action)
        return stack[0]

    @cached_property
    def shortest_trees(self) -> dict[int, Tree]:
        """For each symbol that has a word. They share their nodes, and their tokens have no text yet."""
        trees = {letter: self.leaf(Token(letter)) for letter in range(len(self.cfg.letters))}
        for symbol, rule in self.shortest.rule.items():
            trees[symbol] = Tree(self.rule_labels[rule], [trees[each] for each in self.cfg.rules[rule].body])
        return trees

    def node(self, rule: int, parts: dict[int, Tree]) -> Tree:
        """A node with these parts at their positions, and the shortest at the others."""
        body, shortest = self.cfg.rules[rule].body, self.shortest_trees
        return Tree(self.rule_labels[rule], [parts.get(at, shortest[each]) for at, each in enumerate(body)])

    def in_context(self, symbol: int, tree: Tree) -> Tree | None:
        """The shortest tree of a symbol that has this tree in it, if there is any."""
        steps = self.shortest.context(symbol, tree.label.symbol)
        for rule, position in steps or ():
            tree = self.node(rule, {position: tree})
        return None if steps is None else tree
