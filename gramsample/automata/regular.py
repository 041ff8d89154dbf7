"""Operations on regular languages, as minimal automata. Bit i of a mask is symbol i."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from gramsample.automata.dfa import Automaton, bits, explore, minimise
from gramsample.automata.minimal import filtered
from gramsample.limits import Spend

_STEPS_PER_EDGE = 6  # The fixed cost of a subset, where each of its members costs 1.


class Nfa:
    """State 0 is the start and state 1 accepts."""

    def __init__(self, spend: Spend) -> None:
        self.edges: list[list[tuple[int, int]]] = [[], []]
        self.jumps: list[list[int]] = [[], []]
        self._spend = spend

    def states(self, count: int = 1) -> int:
        """Adds states, and returns the first."""
        self._spend(count)
        self.edges += [[] for _ in range(count)]
        self.jumps += [[] for _ in range(count)]
        return len(self.edges) - count

    def insert(self, source: int, automaton: Automaton, target: int) -> None:
        base = self.states(len(automaton.edges))
        for state, row in enumerate(automaton.edges, base):
            self.edges[state] = [(mask, base + to) for mask, to in row]
            if automaton.accepting[state - base]:
                self.jumps[state].append(target)
        if automaton.edges:
            self.jumps[source].append(base)

    def path(self, source: int, body: Sequence[int], target: int, inlined: Mapping[int, Automaton]) -> None:
        for index, symbol in enumerate(body, 1):
            after = target if index == len(body) else self.states()
            if symbol in inlined:
                self.insert(source, inlined[symbol], after)
            else:
                self.edges[source].append((1 << symbol, after))
            source = after
        if not body:
            self.jumps[source].append(target)

    def minimal(self) -> Automaton:
        """By the subset construction."""
        return minimise(explore(self._closure([0]), self._moves, lambda subset: 1 in subset))

    def _closure(self, states: Iterable[int]) -> frozenset[int]:
        seen = set(states)
        pending = list(seen)
        while pending:
            for state in self.jumps[pending.pop()]:
                if state not in seen:
                    seen.add(state)
                    pending.append(state)
        self._spend(_STEPS_PER_EDGE + len(seen))
        return frozenset([state for state in seen if state == 1 or self.edges[state]])

    def _moves(self, subset: frozenset[int]) -> Iterator[tuple[int, frozenset[int]]]:
        by_mask: dict[int, list[int]] = {}
        for state in subset:
            for mask, target in self.edges[state]:
                by_mask.setdefault(mask, []).append(target)
        parts: dict[int, list[int]] = {}
        covered = 0
        for mask, targets in by_mask.items():
            for part in [part for part in parts if part & mask] if mask & covered else ():
                earlier = parts.pop(part)
                parts[part & mask] = earlier + targets
                if part & ~mask:
                    parts[part & ~mask] = earlier
            if mask & ~covered:
                parts[mask & ~covered] = targets
            covered |= mask
        return ((part, self._closure(targets)) for part, targets in parts.items())


def labels(automaton: Automaton) -> int:
    used = 0
    for row in automaton.edges:
        for mask, _ in row:
            used |= mask
    return used


def substituted(automaton: Automaton, inlined: Mapping[int, Automaton], spend: Spend) -> Automaton:
    """With an automaton in the place of each of some symbols."""
    replaced = sum(1 << symbol for symbol in inlined)
    nfa = Nfa(spend)
    nfa.insert(0, automaton, 1)
    entries: dict[tuple[int, int], int] = {}
    for state in range(2, len(nfa.edges)):
        for mask, target in nfa.edges[state]:
            for symbol in bits(mask & replaced):
                if (symbol, target) not in entries:
                    entries[symbol, target] = nfa.states()
                    nfa.insert(entries[symbol, target], inlined[symbol], target)
                nfa.jumps[state].append(entries[symbol, target])
        nfa.edges[state] = [(mask & ~replaced, to) for mask, to in nfa.edges[state] if mask & ~replaced]
    return nfa.minimal()


def union(automata: Sequence[Automaton], spend: Spend) -> Automaton:
    if len(automata) == 1:
        return automata[0]
    nfa = Nfa(spend)
    for automaton in automata:
        nfa.insert(0, automaton, 1)
    return nfa.minimal()


def intersection(first: Automaton, second: Automaton, spend: Spend) -> Automaton:
    return Automaton(*filtered(first, second, True, spend)) if first.edges else first


def difference(first: Automaton, second: Automaton, spend: Spend) -> Automaton:
    return Automaton(*filtered(first, second, False, spend)) if first.edges else first


def initials(automaton: Automaton) -> int:
    """The symbols that a word can begin with."""
    return sum(mask for mask, _ in automaton.edges[0]) if automaton.edges else 0
