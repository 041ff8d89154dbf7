"""Solves a symbol's equation for its left and right recursion."""

from gramsample.automata.minimal import Automaton
from gramsample.automata.regular import Nfa, labels, substituted
from gramsample.limits import Spend


def solved(automaton: Automaton, head: int, spend: Spend) -> Automaton:
    """An equivalent right-hand side for `head`, with `head` only where it embeds itself."""
    if not labels(automaton) >> head & 1:
        return automaton
    flat = _operators(automaton, head, spend, middles=True)
    if labels(flat) >> head & 1:
        # Without the words that have the head in the middle, the solution can only be smaller. If it
        # still satisfies the whole equation, it is the least solution.
        guess = _operators(automaton, head, spend, middles=False)
        if substituted(automaton, {head: guess}, spend) == guess:
            return guess
    return flat


def _operators(automaton: Automaton, head: int, spend: Spend, *, middles: bool) -> Automaton:
    """From `A -> A x A | A y | z A | d` to `O (x O)*` with `O = z* d y*`.

    State 0 stands before an operand and state 1 after one. A leading A is read as "from state 1",
    and a trailing A as "back to state 0".
    """
    own = 1 << head
    nfa = Nfa(spend)
    base = nfa.states(len(automaton.edges))
    for state, row in enumerate(automaton.edges, base):
        for mask, target in row:
            ends = automaton.accepting[target]
            if mask & own and ends:
                nfa.jumps[state].append(0)
            if mask & own and middles:
                nfa.edges[state].append((own, base + target))
            if mask & ~own:
                nfa.edges[state] += [(mask & ~own, to) for to in (base + target, 1)[: 1 + ends]]
    nfa.edges[0] = [edge for edge in nfa.edges[base] if edge[0] != own]
    nfa.jumps[0] += [1] * automaton.accepting[0]
    nfa.jumps[1] += [base + target for mask, target in automaton.edges[0] if mask & own]
    return nfa.minimal()
