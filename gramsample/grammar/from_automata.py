"""From automata back to rules."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from gramsample.automata.dfa import Automaton, bits
from gramsample.grammar.cfg import Cfg, Rule
from gramsample.graphs import components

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


def right_linear(
    automaton: Automaton, head: int, spell: Callable[[int], Sequence[int]], fresh: Callable[[], int]
) -> Iterator[Rule]:
    """Rules for `head`, with one derivation for each path. `spell` gives the symbols that stand for a mask.

    A state that only passes its one edge in on to its one edge out gets no symbol.
    """
    edges, accepting = automaton
    entering = Counter(target for row in edges for _, target in row)
    passing = [
        state > 0 and entering[state] == len(row) == 1 == len(spell(row[0][0])) and not accepting[state]
        for state, row in enumerate(edges)
    ]
    symbols = {state: fresh() for state, row in enumerate(edges) if state and row and not passing[state]}
    if edges:
        symbols = {0: head, **symbols}
    for state, symbol in symbols.items():
        if accepting[state]:
            yield Rule(symbol, ())
        for mask, target in edges[state]:
            rest: list[int] = []
            while passing[target]:
                ((step, target),) = edges[target]
                rest += spell(step)
            rest += [symbols[target]] if target in symbols else []
            yield from (Rule(symbol, (label, *rest)) for label in spell(mask))
