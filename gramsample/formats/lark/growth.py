"""Keeps Lark's compiler from blowing up.

It writes out every combination of a rule's optional parts, every terminal inside another and every use
of a template, each of which can be exponential. The first is avoided by giving the parts rules of their
own, which keeps the language; the other two are measured first and refused.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple, TypeVar

from lark import Tree
from lark.grammar import NonTerminal, RuleOptions, Symbol
from lark.load_grammar import REPEAT_BREAK_THRESHOLD, SMALL_FACTOR_THRESHOLD
from lark.load_grammar import Grammar as Definitions

from gramsample.formats.lark.faults import Places
from gramsample.limits import Limits

Node = Tree[Any]
_T = TypeVar("_T")

# The symbols that Lark may write out, in all: about one rule of twelve optional parts. Up to here the
# rules are exactly Lark's, and so is the parser.
_WRITTEN_OUT = 60_000
# By the time that Lark takes, a template's instance and a terminal's part count as this many rules.
_INSTANCE_COST = 100
_PART_COST = 5
_HUGE = 10**30  # Far past any limit, and keeps the products small.


class _Size(NamedTuple):
    alternatives: int
    length: int
    helpers: int
    """Symbols in the rules that Lark adds for repeats."""

    @property
    def symbols(self) -> int:
        return self.alternatives * max(1, self.length) + self.helpers


def tamed(definitions: Definitions, places: Places, limits: Limits) -> Definitions:
    instances = _count_instances(definitions, places, limits)
    costs = {}
    for name, parameters, tree, _ in definitions.rule_defs:
        symbols = _fold(tree, _size).symbols
        if symbols > 100 and symbols > 4 * _fold(tree, _nodes):
            costs[name] = symbols * (instances[name] if parameters else 1)
    total, heavy = 0, set()
    for name in sorted(costs, key=costs.__getitem__):
        total += costs[name]
        if total > _WRITTEN_OUT:
            heavy.add(name)
    rules = list(definitions.rule_defs)
    for name, parameters, tree, _ in definitions.rule_defs:
        if name in heavy:
            rules += [
                (part, parameters, body, RuleOptions()) for part, body in _split(name, parameters, tree)
            ]
    return Definitions(rules, definitions.term_defs, definitions.ignore)


def _fold(root: Node, combine: Callable[[Node, list[_T]], _T]) -> _T:
    """Children first, without recursion."""
    known: dict[int, _T] = {}
    for node in root.iter_subtrees():
        known[id(node)] = combine(
            node, [known[id(child)] for child in node.children if isinstance(child, Tree)]
        )
    return known[id(root)]


def _nodes(node: Node, below: list[int]) -> int:
    return 1 + sum(below)


def _size(node: Node, below: list[_Size]) -> _Size:
    helpers = sum(size.helpers for size in below)
    if node.data == "expansions":
        return _Size(sum(size.alternatives for size in below), max(size.length for size in below), helpers)
    if node.data == "expansion":
        product = 1
        for size in below:
            product = min(product * size.alternatives, _HUGE)
        return _Size(product, sum(size.length for size in below), helpers)
    if node.data not in ("expr", "maybe"):
        return below[0] if node.data == "alias" else _Size(1, 1, 0)
    (inner,) = below
    operator, *counts = map(str, node.children[1:] or ["?"])
    if operator == "?":
        return inner._replace(alternatives=inner.alternatives + 1)
    if operator != "~":
        return _Size(2 if operator == "*" else 1, 1, 2 * inner.symbols)
    least, most = max(0, int(counts[0])), max(0, int(counts[-1]))
    if most >= REPEAT_BREAK_THRESHOLD:
        return _Size(1, 2, min(inner.symbols**SMALL_FACTOR_THRESHOLD, _HUGE))
    combinations = sum(inner.alternatives**count for count in range(least, most + 1))
    return _Size(min(combinations, _HUGE), min(inner.length * most, _HUGE), helpers)


def _split(name: str, parameters: tuple[str, ...], tree: Node) -> list[tuple[str, Node]]:
    """Replaces each group, option and repeat in the tree by a new rule, and returns those rules."""
    parts: list[tuple[str, Node]] = []
    for node in list(tree.iter_subtrees()):
        for index, child in enumerate(node.children if node.data in ("expansion", "expr") else ()):
            if isinstance(child, Tree) and child.data != "value":
                part = f"__{name}_part_{len(parts)}"
                parts.append((part, Tree("expansions", [Tree("expansion", [child])])))
                arguments = [Tree("value", [NonTerminal(parameter)]) for parameter in parameters]
                use: Any = (
                    Tree("template_usage", [NonTerminal(part), *arguments])
                    if arguments
                    else NonTerminal(part)
                )
                node.children[index] = Tree("value", [use])
    return parts


def check_terminals(
    terminals: Mapping[str, list[str]], sizes: dict[str, int], places: Places, limits: Limits
) -> None:
    """Adds to `sizes` the parts of each terminal, once the terminals inside it are written out."""
    try:
        order = [name for name in TopologicalSorter(terminals).static_order() if name in terminals]
    except CycleError as error:
        name = error.args[1][0]
        raise places.error(name, f"terminal {name!r} contains itself; make it a rule", "definition") from None
    total = 0
    for name in order:
        sizes[name] = sum(sizes.get(part, _PART_COST) for part in terminals[name])
        total += sizes[name]
    if total > limits.rules:
        name = max(order, key=sizes.__getitem__)
        limits.check("rules", total, f"{places.where(name)}: writing out the terminals inside {name}")


def _count_instances(definitions: Definitions, places: Places, limits: Limits) -> Counter[str]:
    """Follows Lark's instantiation of templates, on the names of the instances alone."""
    templates = {name: parameters for name, parameters, _, _ in definitions.rule_defs if parameters}
    if not templates:
        return Counter()
    uses = {name: list(tree.find_data("template_usage")) for name, _, tree, _ in definitions.rule_defs}
    pending: list[tuple[str, Mapping[str, str]]] = [(name, {}) for name in uses if name not in templates]
    depths: dict[str, int] = {}
    counts: Counter[str] = Counter()
    for rule, bound in pending:
        names: dict[int, str] = {}
        for use in uses[rule]:  # Inner uses come first.
            template, *arguments = (_name(child, bound, names) for child in use.children)
            if len(arguments) != len(templates.get(template, ())):
                written = _name(use.children[0], {}, {})
                raise places.error(
                    written, f"{template!r} is not a template of {len(arguments)} arguments", "name"
                )
            names[id(use)] = instance = f"{template}{{{','.join(arguments)}}}"
            if instance not in depths:
                depths[instance] = 1 + max(depths.get(argument, 0) for argument in arguments)
                counts[template] += 1
                pending.append((template, dict(zip(templates[template], arguments, strict=True))))
                _check_instance(
                    template, depths[instance], len(depths) * _INSTANCE_COST + len(instance), places, limits
                )
    return counts


def _name(node: Any, bound: Mapping[str, str], instances: Mapping[int, str]) -> str:
    inner = node.children[0] if isinstance(node, Tree) else node
    if isinstance(inner, Symbol):
        return bound.get(inner.name, inner.name)
    return instances.get(id(inner)) or "..".join(map(str, inner.children))


def _check_instance(template: str, depth: int, cost: int, places: Places, limits: Limits) -> None:
    if depth > limits.nesting or cost > limits.rules:
        what = f"{places.where(template)}: writing out template {template!r}"
        remedy = "check that it does not use itself with ever larger arguments"
        limits.check("nesting", depth, what, remedy)
        limits.check("rules", cost, what, remedy)
