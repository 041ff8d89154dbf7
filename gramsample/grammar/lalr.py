"""A proof of unambiguity: the grammar has no LALR(1) conflict.

True is a proof, and False proves nothing. Lark's own tables would not do, since it resolves
conflicts silently. Lookaheads are computed as by DeRemer and Pennello.
"""

from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.shortest import live_rules, shortest_lengths
from gramsample.graphs import gathered

_ITEM_BUDGET = 1_500_000
"""The LR(0) automaton can be exponential; past this many items the proof is given up."""


def is_lalr(cfg: Cfg) -> bool:
    symbols, letters = len(cfg.names), len(cfg.letters)
    # The normal form drops repeated rules and A -> A, so they need not count as ambiguity.
    distinct = dict.fromkeys(Rule(head, body) for head, body, _ in cfg.rules if body != (head,))
    rules = live_rules(symbols, letters, list(distinct))
    end = symbols
    bodies: list[list[tuple[int, ...]]] = [[] for _ in range(symbols + 1)]
    for head, body, _ in rules:
        bodies[head].append(body)
    moves = _automaton(bodies, (cfg.start, end))
    if moves is None:
        return False

    nullable = [length == 0 for length in shortest_lengths(symbols + 1, letters, rules)]
    shifts = [
        sum(1 << min(symbol, letters) for symbol in state if symbol < letters or symbol == end)
        for state in moves
    ]
    gotos = [(state, symbol) for state, row in enumerate(moves) for symbol in row if letters <= symbol < end]
    number = {goto: index for index, goto in enumerate(gotos)}
    targets = [moves[state][symbol] for state, symbol in gotos]
    readable = gathered([[row[symbol] for symbol in row if nullable[symbol]] for row in moves], shifts)

    includes: list[list[int]] = [[] for _ in gotos]
    lookback: dict[tuple[int, int, int], list[int]] = {}
    for index, (origin, head) in enumerate(gotos):
        for choice, body in enumerate(bodies[head]):
            state = origin
            trailing: list[int] = []
            for symbol in body:
                if not nullable[symbol]:
                    trailing.clear()
                if symbol >= letters:
                    trailing.append(number[state, symbol])
                state = moves[state][symbol]
            for goto in trailing:
                includes[goto].append(index)
            lookback.setdefault((state, head, choice), []).append(index)
    follow = gathered(includes, [readable[target] for target in targets])

    taken = list(shifts)
    for (state, _, _), sources in lookback.items():
        lookahead = 0
        for index in sources:
            lookahead |= follow[index]
        if taken[state] & lookahead:
            return False
        taken[state] |= lookahead
    return True


def _automaton(bodies: list[list[tuple[int, ...]]], top: tuple[int, ...]) -> list[dict[int, int]] | None:
    """The moves of each LR(0) state. An item is a place in the list of all bodies, each ended by -1."""
    after = [*top, -1]
    openings: list[list[int]] = [[] for _ in bodies]
    for head, group in enumerate(bodies):
        for body in group:
            openings[head].append(len(after))
            after += [*body, -1]

    kernels: list[tuple[int, ...]] = [(0,)]
    number = {kernels[0]: 0}
    moves = []
    spent = 0
    for kernel in kernels:
        items = list(kernel)
        advanced: dict[int, list[int]] = {}
        for item in items:
            symbol = after[item]
            if symbol in advanced:
                advanced[symbol].append(item + 1)
            elif symbol >= 0:
                advanced[symbol] = [item + 1]
                items += openings[symbol]
        spent += len(items)
        if spent > _ITEM_BUDGET:
            return None
        row = {}
        for symbol, group_items in advanced.items():
            target = tuple(sorted(group_items))
            row[symbol] = number.setdefault(target, len(kernels))
            if row[symbol] == len(kernels):
                kernels.append(target)
        moves.append(row)
    return moves
