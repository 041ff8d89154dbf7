"""From automata over a grammar's symbols back to rules."""

from collections.abc import Mapping, Sequence
from functools import partial

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.graphs import components
from gramsample.grammar.minimal import Automaton, bits
from gramsample.grammar.regular import right_linear

Body = tuple[int, ...]


def written_out(
    cfg: Cfg,
    names: Sequence[str],
    bodies: Sequence[Sequence[Body]],
    automata: Mapping[int, Automaton],
    *,
    classes: bool,
) -> Cfg:
    """The symbols that the start needs, from their automata or else their bodies.

    With `classes`, an edge of several symbols is one rule. That is smaller, but an LR parser must then
    choose between overlapping classes at once.
    """
    letters = len(cfg.letters)
    new_names = list(names[:letters])
    numbers = {letter: letter for letter in range(letters)}
    shared: dict[int, list[int]] = {}
    needed: list[int] = []
    rules: list[Rule] = []

    def fresh(name: str) -> int:
        new_names.append(name)
        return len(new_names) - 1

    def number(symbol: int) -> int:
        if symbol not in numbers:
            numbers[symbol] = fresh(names[symbol])
            needed.append(symbol)
        return numbers[symbol]

    def labels(mask: int) -> list[int]:
        if mask not in shared:
            members = shared[mask] = [number(symbol) for symbol in bits(mask)]
            if classes and len(members) > 1:
                shared[mask] = [fresh(" | ".join(new_names[member] for member in members))]
                rules.extend(Rule(shared[mask][0], (member,)) for member in members)
        return shared[mask]

    start = number(cfg.start)
    for symbol in needed:
        head = numbers[symbol]
        if symbol in automata:
            rules += list(right_linear(automata[symbol], head, labels, partial(fresh, names[symbol])))
        else:
            rules += [Rule(head, tuple(map(number, body))) for body in bodies[symbol]]
    return Cfg(cfg.letters, tuple(new_names), tuple(rules), start)


def quadratic_rules(cfg: Cfg) -> int:
    """How many joins of two parts of unbounded length there are. Each costs n^2 in a count table."""
    uses = [[symbol for rule in rules for symbol in rule.body] for rules in cfg.rules_by_head()]
    unbounded = [False] * len(uses)
    for component in components(uses):
        first = component[0]
        endless = len(component) > 1 or any(symbol == first or unbounded[symbol] for symbol in uses[first])
        for symbol in component:
            unbounded[symbol] = endless
    joins: set[Body] = set()
    for _, body, _ in cfg.rules:
        places = [index for index, symbol in enumerate(body) if unbounded[symbol]]
        joins.update(body[: index + 1] for index in places[1:])
    return len(joins)
