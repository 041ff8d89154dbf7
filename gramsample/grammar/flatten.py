"""Rewrites a grammar to one of the same words with fewer derivations, in the hope that it has only one.

Each symbol's rules are an equation, whose right-hand side is kept as a minimal automaton over symbols.
Equations are solved from the bottom up, by two steps that keep the least solution:

- a solved symbol is replaced by its automaton;
- `A -> A x A | A y | z A | d` becomes `O (x O)*` with `O = z* d y*`, which extends Arden's lemma.

Only symbols that embed themselves remain. A deterministic automaton reads a sequence of symbols in one
way, so neither step adds a derivation. Automata are written back as right-linear rules, in which an LR
parser decides nothing before a symbol ends. Work is counted in steps, so the result is reproducible; a
symbol that takes too many keeps its rules.
"""

from collections import Counter
from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace

from gramsample.automata.dfa import Automaton, bits
from gramsample.automata.regular import Nfa, labels, substituted
from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.flatten_brackets import Bodies, uses, with_brackets
from gramsample.grammar.from_automata import quadratic_rules, written_out
from gramsample.grammar.lalr import is_lalr
from gramsample.grammar.shortest import live_rules
from gramsample.graphs import components, reachable
from gramsample.limits import Spend

_LARGEST = 60_000  # The most symbols in all the rules of a grammar that is worth trying.
_LARGEST_IN_PART = (
    10_000  # Past this, the steps reach too few symbols for a rewriting short of a proof to pay.
)
_STEPS = 200_000  # A fraction of a second, since it is spent on every grammar that is not LALR(1).
_REGULAR_STEPS = 2_000_000  # About two seconds, for a grammar that embeds nothing: success is then a proof.
_SMALL = 12  # When inlining sparingly: the most edges of an automaton that is copied everywhere.
_MODEST = 60  # The same, for one that is copied only within its own cycle of symbols.
_PROOF_RULES = 5_000
_PROOF_SIZE = 60_000  # A proof is not tried past this many rules, or this product of rules and brackets.


class _SpentError(Exception):
    pass


def flatten(cfg: Cfg, *, sparingly: bool = False) -> Cfg:
    """The same letters and words. Unless it is LALR(1), the result is about as cheap to count as `cfg`."""
    size = sum(len(rule.body) + 1 for rule in cfg.rules)
    if size > _LARGEST:
        return cfg
    plain = _useful_bodies(cfg)
    if not plain[cfg.start]:
        return replace(cfg, rules=())
    bodies, owners = with_brackets(plain, len(cfg.letters))
    if owners and size > _LARGEST_IN_PART and len(cfg.rules) > _PROOF_RULES:
        return cfg
    names = (*cfg.names, *(cfg.names[owner] for owner in owners))
    with suppress(_SpentError):
        solver = _Solver(bodies, len(cfg.letters), len(plain), free=True)
        automata = {} if sparingly else solver.solve(cfg.start)
        for classes in () if sparingly else (True, False):
            flat = written_out(cfg, names, bodies, automata, classes=classes)
            if not labels(automata[cfg.start]) >> len(cfg.letters):
                return flat
            if len(flat.rules) <= min(_PROOF_RULES, _PROOF_SIZE // (1 + len(owners))) and is_lalr(flat):
                return flat
    if size > _LARGEST_IN_PART:
        return cfg
    automata = _Solver(bodies, len(cfg.letters), len(plain), free=False).solve(cfg.start)
    flat = written_out(cfg, names, bodies, automata, classes=True)
    return flat if quadratic_rules(flat) <= 1.5 * quadratic_rules(cfg) + 20 else cfg


def flatten_between(cfg: Cfg, kept: Collection[int]) -> tuple[Cfg, dict[int, int]]:
    """Trees keep their nodes of some symbols, whose new numbers are also given.

    Each use of such a symbol becomes a letter. One start leads to all their rules, each after a mark.
    """
    letters, heads = len(cfg.letters), [*dict.fromkeys([*kept, cfg.start])]
    added, top = 2 * len(heads), len(cfg.names) + 2 * len(heads)
    used = {symbol: letters + at for at, symbol in enumerate(heads) if symbol in kept}
    rules = [
        Rule(head + added, tuple(used.get(each, each + added * (each >= letters)) for each in body))
        for head, body, _ in cfg.rules
    ]
    rules += [Rule(top, (letters + len(heads) + at, head + added)) for at, head in enumerate(heads)]
    own_names = tuple(cfg.names[head] for head in heads)
    names = (*cfg.names[:letters], *own_names, *own_names, *cfg.names[letters:], "")
    marked = Cfg((*cfg.letters, *[Letter()] * added), names, tuple(rules), top)

    def unmarked(flat: Cfg) -> Cfg:
        """Those letters become the symbols again. An edge of several marks is a symbol of its own."""
        options, rules = flat.rules_by_head(), [rule for rule in flat.rules if rule.head != flat.start]
        for _, (first, *rest), _ in options[flat.start]:
            marks = [rule.body[0] for rule in options[first]] or [first]
            rules += [Rule(mark - len(heads), tuple(rest)) for mark in marks]
        return Cfg(cfg.letters, flat.names, tuple(rules), letters + heads.index(cfg.start))

    # Inlining everything makes many times the rules, which only a proof is worth.
    small = unmarked(flatten(marked, sparingly=True))
    return small if is_lalr(small) or not is_lalr(large := unmarked(flatten(marked))) else large, used


def _useful_bodies(cfg: Cfg) -> Bodies:
    bodies: Bodies = [[] for _ in cfg.names]
    for head, body, _ in live_rules(len(cfg.names), len(cfg.letters), cfg.rules):
        bodies[head].append(body)
    reached = reachable(uses(bodies, len(bodies)).__getitem__, [cfg.start])
    return [list(dict.fromkeys(group)) if head in reached else [] for head, group in enumerate(bodies)]


class _Solver:
    """Symbols from `brackets` on are never inlined.

    If `free`, all others are, and running out of steps is an error. If not, they are inlined where that
    is cheap, and a symbol that takes too many steps is left without an automaton.
    """

    def __init__(self, bodies: Bodies, letters: int, brackets: int, *, free: bool) -> None:
        self._automata: dict[int, Automaton] = {}
        self._inlined: dict[int, Automaton] = {}
        self._bodies = bodies
        self._letters = letters
        self._brackets = brackets
        self._free = free
        self._uses = uses(bodies, brackets)
        self._users = Counter(symbol for used in self._uses for symbol in set(used))
        self._steps = _REGULAR_STEPS if free and brackets == len(bodies) else _STEPS
        self._floor = 0

    def solve(self, start: int) -> dict[int, Automaton]:
        for component in components(self._uses):
            inside = Counter(symbol for head in component for symbol in set(self._uses[head]))
            entries = {head for head in component if head == start or self._users[head] > inside[head]}
            side = self._linear_side(set(component)) if len(component) > 1 else None
            # Helpers go first, so that the symbol whose operators they hold is solved last.
            order = sorted(component, key=lambda head: (head in entries, inside[head], -head))
            for head in order:
                if self._bodies[head] and (side is None or head in entries):
                    with self._share():
                        right = self._equation(head) if side is None else self._linear(head, component, side)
                        self._keep(head, solved(self._resolved(right), head, self._spend), head in entries)
            # Symbols that were solved early name those that were solved later.
            for head in reversed(order):
                if head in self._automata:
                    with self._share():
                        self._keep(head, self._resolved(self._automata[head]), head in entries)
        return self._automata

    def _share(self) -> AbstractContextManager[None]:
        """Sets aside the steps for one symbol."""
        self._floor = 0 if self._free else self._steps * 7 // 8
        return nullcontext() if self._free else suppress(_SpentError)

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < self._floor:
            raise _SpentError

    def _keep(self, head: int, automaton: Automaton, entry: bool) -> None:
        self._automata[head] = automaton
        named = labels(automaton)
        most = _MODEST if not entry else 0 if named >> self._letters else _SMALL
        cheap = self._free or self._users[head] == 1 or sum(map(len, automaton.edges)) <= most
        if head in self._inlined or (cheap and head < self._brackets and not named >> head & 1):
            self._inlined[head] = automaton

    def _resolved(self, automaton: Automaton) -> Automaton:
        # This ends, since an inlined automaton names only symbols that were inlined after it, if at all.
        while found := {s: self._inlined[s] for s in bits(labels(automaton)) if s in self._inlined}:
            automaton = substituted(automaton, found, self._spend)
        return automaton

    def _equation(self, head: int) -> Automaton:
        nfa = Nfa(self._spend)
        for body in self._bodies[head]:
            nfa.path(0, body, 1, self._inlined)
        return nfa.minimal()

    def _linear_side(self, members: set[int]) -> int | None:
        """0 or -1, if the members name one another only first, or only last, in a body."""
        bodies = [body for head in members for body in self._bodies[head]]
        if all(members.isdisjoint(body[:-1]) for body in bodies):
            return -1
        return 0 if all(members.isdisjoint(body[1:]) for body in bodies) else None

    def _linear(self, head: int, component: list[int], side: int) -> Automaton:
        """A left- or right-linear component is an automaton already, with a state for each member."""
        nfa = Nfa(self._spend)
        state = {member: nfa.states() for member in component}
        for member in component:
            for body in self._bodies[member]:
                linked = state.get(body[side]) if body else None
                if side == 0:
                    nfa.path(linked or 0, body[1:] if linked else body, state[member], self._inlined)
                else:
                    nfa.path(state[member], body[:-1] if linked else body, linked or 1, self._inlined)
        nfa.path(*((state[head], (), 1) if side == 0 else (0, (), state[head])), {})
        return nfa.minimal()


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
                nfa.edges[state].append((mask & ~own, base + target))
                nfa.edges[state] += [(mask & ~own, 1)] if ends else []
    nfa.edges[0] = [edge for edge in nfa.edges[base] if edge[0] != own]
    nfa.jumps[0] += [1] if automaton.accepting[0] else []
    nfa.jumps[1] += [base + target for mask, target in automaton.edges[0] if mask & own]
    return nfa.minimal()
