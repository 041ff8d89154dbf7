"""Keeps only the token sequences that the lexer's modes allow, and in which nothing follows `EOF`.

Each symbol is split by its effect on the mode stack, as in the intersection of a grammar with an
automaton (Bar-Hillel, Perles and Shamir). An effect mentions only the modes that it touches, so rules
that push and pop in balance may nest to any depth, and come out unchanged if the modes forbid nothing.
Rules that are out of balance are followed to a bounded depth, with a warning. `EOF` enters a mode
of its own, in which there is no other token.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from gramsample.errors import LimitError, SourceError, listed, warn
from gramsample.grammar.model import Grammar, Production
from gramsample.readers.rules import reachable
from gramsample.text.lexers.antlr_modes import DEFAULT_MODE, Effect

EOF = "EOF"
_ENDED = "(ended)"
_DEPTHS = (2, 3, 4, 6)

Variant = tuple[str, Effect]
Layer = dict[Effect, list[tuple[Effect, Effect]]]
"""For each effect of a body's first symbols: the effects of all but the last of them, and of the last."""


def restricted(grammar: Grammar, effects: Mapping[str, Sequence[Effect]], modes: Sequence[str]) -> Grammar:
    """`effects` holds those of the terminals. One that it lacks fits in every mode."""
    modeless = len(modes) == 1 and all(effect.stays for each in effects.values() for effect in each)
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
    if not split.roots:
        raise SourceError(
            f"{grammar.name}: the lexer can give no sequence of tokens that {grammar.start!r} matches: "
            f"from {DEFAULT_MODE}, each needs a token outside that token's mode, or after EOF; "
            "try another rule with --start"
        )
    if split.cut:
        warn(
            f"{grammar.name}: the rules push and pop lexer modes out of balance; "
            f"words that stack more than {split.depth} such modes are left out"
        )
    productions = split.productions()
    kept = {production.rule for production in productions}
    if lost := list(dict.fromkeys(old.rule for old in grammar.productions if old.rule not in kept)):
        warn(
            f"{grammar.name}: left out {listed(lost)}: every word that uses them never ends, "
            "or needs a token after EOF or outside that token's mode"
        )
    return _without_eof(grammar, productions)


def _ends_come_last(productions: Sequence[Production]) -> bool:
    """Whether every symbol that can hold `EOF` stands only at the end of a body."""
    users = defaultdict(list)
    for production in productions:
        for symbol in production.body:
            users[symbol].append(production.head)
    ending = reachable(users, [EOF])
    return all(ending.isdisjoint(production.body[:-1]) for production in productions)


def _without_eof(grammar: Grammar, productions: Sequence[Production]) -> Grammar:
    shorn = (replace(old, body=tuple(name for name in old.body if name != EOF)) for old in productions)
    terminals = {name: terminal for name, terminal in grammar.terminals.items() if name != EOF}
    return replace(
        grammar, productions=tuple(dict.fromkeys(shorn)), terminals=terminals, parsed=grammar.productions
    )


class _Split:
    def __init__(
        self, grammar: Grammar, terminals: Mapping[str, Sequence[Effect]], modes: Sequence[str], depth: int
    ) -> None:
        self.depth = depth
        self._grammar = grammar
        self._modes = modes
        # Work in proportion to the grammar is free; only what the modes multiply counts toward the limit.
        self._work = -20 * len(modes) * sum(len(production.body) for production in grammar.productions)
        self._cuts: set[tuple[str, str]] = set()
        self._effects: dict[tuple[str, str], dict[Effect, None]] = defaultdict(dict)
        """By symbol and the mode before it."""
        for name, effects in terminals.items():
            for effect in effects:
                self._effects[name, effect.needs[0]][effect] = None
        self._find_effects()
        starts = self._effects[grammar.start, DEFAULT_MODE]
        self.roots = [(grammar.start, effect) for effect in starts if len(effect.needs) == 1]
        self._bodies = self._find_bodies()
        reached = [(grammar.start, DEFAULT_MODE), *((name, effect.needs[0]) for name, effect in self._bodies)]
        self.cut = bool(self._cuts.intersection(reached) if self.roots else self._cuts)

    def _spend(self, work: int) -> None:
        self._work += work
        self._grammar.limits.check("rules", self._work, f"{self._grammar.name}: following the lexer's modes")

    def _layers(self, production: Production, mode: str) -> list[Layer]:
        layers: list[Layer] = [{Effect.staying(mode): []}]
        for symbol in production.body:
            layer: Layer = {}
            for before in layers[-1]:
                effects = self._effects[symbol, before.leaves[0]]
                self._spend(len(effects))
                for effect in effects:
                    if (both := before.then(effect)) and both.depth > self.depth:
                        self._cuts.add((production.head, mode))
                    elif both:
                        layer.setdefault(both, []).append((before, effect))
            layers.append(layer)
            if not layer:
                break
        return layers

    def _find_effects(self) -> None:
        users = defaultdict(list)
        for production in self._grammar.productions:
            for symbol in dict.fromkeys(production.body):
                users[symbol].append(production)
        pending = deque(dict.fromkeys(reversed(self._grammar.productions)))
        waiting = set(pending)
        while pending:
            production = pending.popleft()
            waiting.remove(production)
            for mode in self._modes:
                effects, found = self._effects[production.head, mode], self._layers(production, mode)[-1]
                if not found.keys() <= effects.keys():
                    effects.update(dict.fromkeys(found))
                    pending.extend(user for user in users[production.head] if user not in waiting)
                    waiting.update(users[production.head])

    def _find_bodies(self) -> dict[Variant, dict[Production, list[tuple[Variant, ...]]]]:
        """The bodies of every variant that the roots reach, by the production that they come from."""
        by_head = defaultdict(list)
        for production in self._grammar.productions:
            by_head[production.head].append(production)
        bodies: dict[Variant, dict[Production, list[tuple[Variant, ...]]]] = {}
        pending = deque(self.roots)
        while pending:
            head, effect = variant = pending.popleft()
            if head in by_head and variant not in bodies:
                bodies[variant] = {old: list(self._paths(old, effect)) for old in by_head[head]}
                pending.extend(part for paths in bodies[variant].values() for path in paths for part in path)
        return bodies

    def _paths(self, production: Production, effect: Effect) -> Iterator[tuple[Variant, ...]]:
        layers = self._layers(production, effect.needs[0])
        chosen = [effect] * len(layers)
        pending = [(len(layers) - 1, effect, effect)] if effect in layers[-1] else []
        while pending:
            index, prefix, chosen_here = pending.pop()
            chosen[index] = chosen_here
            pending += [(index - 1, before, last) for before, last in layers[index][prefix]]
            if index == 0:
                self._spend(len(layers))
                yield tuple(zip(production.body, chosen, strict=False))

    def productions(self) -> tuple[Production, ...]:
        variants = defaultdict(list)
        for variant in self._bodies:
            variants[variant[0]].append(variant)
        names = {
            variant: f"{name}@{number}" if len(group) > 1 else name
            for name, group in variants.items()
            for number, variant in enumerate(group)
        }
        start = self._grammar.start
        productions = [
            Production(start, (names[root],), start) for root in self.roots if names[root] != start
        ]
        for old in self._grammar.productions:
            for variant in variants[old.head]:
                for path in self._bodies[variant][old]:
                    body = tuple(names.get(part, part[0]) for part in path)
                    productions.append(Production(names[variant], body, old.rule))
        return tuple(productions)
