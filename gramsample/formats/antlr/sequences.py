"""Keeps only the token sequences that the lexer's modes allow, and in which nothing follows `EOF`.

Each symbol is split by its effect on the mode stack, by a product with an automaton whose states are
effects. An effect mentions only the modes that it touches, so rules
that push and pop in balance may nest to any depth, and come out unchanged if the modes forbid nothing.
Rules that are out of balance are followed to a bounded depth, with a warning. `EOF` enters a mode
of its own, in which there is no other token.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

from gramsample.errors import LimitError, SourceError, listed, warn
from gramsample.formats.antlr.modes import DEFAULT_MODE, Effect, Stack
from gramsample.grammar.product import Acceptor, restrict, work_limit
from gramsample.graphs import reachable
from gramsample.text.model import Grammar, Production

EOF = "EOF"
_ENDED = "(ended)"
_DEPTHS = (2, 3, 4, 6)
"""The bounds on the mode stack to try in turn. Each copies the rules many more times than the last."""


def restricted(grammar: Grammar, effects: Mapping[str, Sequence[Effect]], modes: Sequence[str]) -> Grammar:
    """`effects` holds those of the terminals. One that it lacks fits in every mode."""
    effects, reached = _simplified(
        {name: effects[name] for name in grammar.used_terminals() if name in effects}
    )
    modes = [mode for mode in modes if mode in reached]
    modeless = all(each == [Effect.staying(DEFAULT_MODE)] for each in effects.values())
    if modeless and _ends_come_last(grammar.productions):
        return _without_eof(grammar, grammar.productions)
    anywhere = [Effect.staying(mode) for mode in modes]
    known = {name: effects.get(name, anywhere) for name in grammar.terminals}
    known[EOF] = [Effect((mode,), (_ENDED,)) for mode in (*modes, _ENDED)]
    split = _Split(grammar, known, (*modes, _ENDED), _DEPTHS[0])
    for depth in _DEPTHS[1:]:
        if not split.cut:
            break
        try:
            split = _Split(grammar, known, (*modes, _ENDED), depth)
        except LimitError:
            break
    if not split.cfg.rules:
        raise SourceError(
            f"{grammar.name}: no text matches the start rule {grammar.start!r}: it always needs a token "
            f"after EOF, or a token from a mode that the lexer, starting in {DEFAULT_MODE}, is not in "
            "at that point; choose another rule with --start"
        )
    if split.cut:
        warn(
            f"{grammar.name}: some rules do not pop as many lexer modes as they push, so texts that "
            f"stack more than {split.depth} such modes are neither counted nor sampled"
        )
    productions = split.productions()
    kept = {production.rule for production in productions}
    if lost := list(dict.fromkeys(old.rule for old in grammar.productions if old.rule not in kept)):
        warn(
            f"{grammar.name}: these rules are left out: {listed(lost)}; every use of them recurses "
            "without end, needs a token after EOF, or needs a token from a mode that the lexer is not in "
            "at that point"
        )
    return _without_eof(grammar, productions)


def _simplified(effects: Mapping[str, Sequence[Effect]]) -> tuple[dict[str, list[Effect]], set[str]]:
    """Effects that allow the same words, and the modes that they reach.

    No token pushes a mode in which each token does just what it would do without that mode.
    """
    distinct = list(dict.fromkeys(map(tuple, effects.values())))

    @cache
    def behaviour(stack: Stack) -> list[set[tuple[Stack, Stack]]]:
        """For each token, what it needs beneath these modes, and what it leaves in the place of both."""
        joined = ((Effect(stack, stack).then(effect) for effect in each) for each in distinct)
        return [{(both.needs[len(stack) :], both.leaves) for both in each if both} for each in joined]

    def shortened(stack: Stack) -> Stack:
        while len(stack) > 1 and behaviour(stack) == behaviour(stack[1:]):
            stack = stack[1:]
        return stack

    short = {each: [Effect(needs, shortened(leaves)) for needs, leaves in each] for each in distinct}
    entered: dict[str, list[str]] = defaultdict(list)
    for needs, leaves in chain(*short.values()):
        entered[needs[0]] += leaves
    modes = reachable(entered.get, [DEFAULT_MODE])
    kept = {
        old: [effect for effect in dict.fromkeys(new) if all(mode in modes for mode in effect.needs)]
        for old, new in short.items()
    }
    return {name: kept[tuple(each)] for name, each in effects.items()}, set(modes)


def _ends_come_last(productions: Sequence[Production]) -> bool:
    """Whether every symbol that can hold `EOF` stands only at the end of a body."""
    users = defaultdict(list)
    for production in productions:
        for symbol in production.body:
            users[symbol].append(production.head)
    ending = reachable(users.get, [EOF])
    return all(ending.keys().isdisjoint(production.body[:-1]) for production in productions)


def _without_eof(grammar: Grammar, productions: Sequence[Production]) -> Grammar:
    shorn = (
        replace(old, body=tuple(name for name in old.body if name != EOF)) if EOF in old.body else old
        for old in productions
    )
    terminals = {name: terminal for name, terminal in grammar.terminals.items() if name != EOF}
    return replace(grammar, productions=tuple(dict.fromkeys(shorn)), terminals=terminals)


class _Split(Acceptor[Effect]):
    """A state is the effect of a body's first symbols."""

    start = Effect.staying(DEFAULT_MODE)

    def __init__(
        self, grammar: Grammar, terminals: Mapping[str, Sequence[Effect]], modes: Sequence[str], depth: int
    ) -> None:
        self.depth, self._grammar, self._terminals = depth, grammar, terminals
        self._cfg = cfg = grammar.cfg(grammar.terminals)
        self._too_deep: set[tuple[int, str]] = set()
        """Each symbol, with the mode before it, that lost an effect to the bound on the depth."""
        self._staying, self._then = cache(Effect.staying), cache(Effect.then)
        what = f"{grammar.name}: following the lexer's modes"
        spend = work_limit(grammar.limits, cfg.rules, what, len(modes))
        self.cfg, copies = restrict(cfg, self, spend)
        reached = ((copy.symbol, copy.before.needs[0]) for copy in copies)
        self.cut = bool(self._too_deep.intersection(reached) if self.cfg.rules else self._too_deep)

    def exits(self, symbol: int, state: Effect) -> list[Effect]:
        effects = self._terminals.get(self._cfg.names[symbol], ())
        return [effect for effect in effects if effect.needs[0] == state.leaves[0]]

    def entering(self, rule: int, position: int, state: Effect) -> Effect:
        return self._staying(state.leaves[0])

    def passing(self, rule: int, position: int, before: Effect, exit: Effect) -> Effect | None:
        both = self._then(before, exit)
        if both and (len(both.needs) > self.depth or len(both.leaves) > self.depth):
            self._too_deep.add((self._cfg.rules[rule].head, before.needs[0]))
            return None
        return both

    def accepts(self, state: Effect) -> bool:
        return len(state.needs) == 1

    def productions(self) -> tuple[Production, ...]:
        """A symbol with several copies gets a number for each, after a mark that no rule's name has."""
        cfg, written = self.cfg, self._grammar.productions
        counts, rules = Counter(cfg.names[: cfg.start]), {old.head: old.rule for old in written}
        names = [
            name if counts[name] == 1 else f"{name}@{at}" for at, name in enumerate(cfg.names[: cfg.start])
        ]
        names.append(self._grammar.start)
        productions = []
        for head, body, source in sorted(cfg.rules, key=lambda rule: rule.source):
            own, parts = cfg.names[head], tuple(names[each] for each in body)
            if source >= 0 or parts != (names[head],):
                copied = own if source >= 0 else ""
                productions.append(
                    Production(names[head], parts, rules[own], None if copied == names[head] else copied)
                )
        return tuple(productions)
