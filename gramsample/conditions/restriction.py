"""Builds conditions into a grammar, by one product for each.

The words of the result are those with a tree that meets them all. Each of its derivations is a copy of such
a tree, and unless an automaton is nondeterministic, each such tree has one copy.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from gramsample.conditions.model import FALSE, TRUE, Formula, atoms_of, holds, mapped
from gramsample.conditions.monitors import Labelled, Monitor, Reads, monitor_for
from gramsample.errors import LimitError
from gramsample.grammar.cfg import Cfg, Rule
from gramsample.grammar.merging import merged
from gramsample.grammar.product import Acceptor, restrict
from gramsample.limits import Limits

_STEPS_PER_RULE = 3  # About what the product takes for each rule that it writes.
_MOST_MERGED = 20_000  # Rules. Larger products come from counters and long texts, whose copies all differ.
_FIRST_SHARE = 5  # Where an NFA can stand in, the product with a DFA gets one part in so many of the limit.


class Stage(NamedTuple):
    """One product."""

    text: str
    """The conditions, as messages show them."""
    formula: Formula
    fallback: Formula | None = None
    """The same with nondeterministic automata, for when those of `formula` are too large."""


class Restriction(NamedTuple):
    cfg: Cfg
    origins: Sequence[int]
    """For each rule, the index of the one of which it is a copy, or -1 for a helper."""
    adds_ambiguity: bool = False
    """Whether it may. It does not if it has one copy of a tree, and none differ only by a rule `A -> A`."""


def restricted(labelled: Labelled, stages: Sequence[Stage], limits: Limits, name: str) -> Restriction:
    """`name` is that of the grammar. Rules keep their sources."""
    given = labelled.cfg
    if not (stages := [stage for stage in stages if stage.formula != TRUE]):
        return Restriction(given, range(len(given.rules)))
    cfg = _folded(labelled)
    adds_ambiguity = any(body == (head,) for head, body, _ in cfg.rules)
    for stage in stages:
        nodes = [labelled.nodes[source] if source >= 0 else () for _, _, source in cfg.rules]
        cfg, formula = _product(labelled._replace(cfg=cfg, nodes=nodes), stage, limits, name)
        adds_ambiguity |= any(isinstance(a, Reads) and not a.is_deterministic for a, _ in atoms_of(formula))
    origins = [rule.source for rule in cfg.rules]
    rules = tuple(
        [Rule(head, body, given.rules[at].source if at >= 0 else -1) for head, body, at in cfg.rules]
    )
    return Restriction(replace(cfg, rules=rules, weights=given.weights), origins, adds_ambiguity)


def _folded(labelled: Labelled) -> Cfg:
    """With at most two nonterminals in a body, or its copies would multiply. A source is a rule's index.

    Copies of a rule `A -> A` could lead to one another, so it is dropped unless it opens a node.
    """
    cfg, prefixes = labelled.cfg, dict[tuple[int, ...], int]()
    names, rules = list(cfg.names), []
    for index, (head, body, _) in enumerate(cfg.rules):
        if body == (head,) and not labelled.nodes[index]:
            continue
        folded: list[int] = []
        nonterminals = 0
        for symbol in body:
            nonterminals += symbol >= len(cfg.letters)
            if nonterminals > 2:
                if prefixes.setdefault(prefix := tuple(folded), len(names)) == len(names):
                    rules.append(Rule(len(names), prefix))
                    names.append(f"part of {cfg.names[head]}")
                folded, nonterminals = [prefixes[prefix]], 2
            folded.append(symbol)
        rules.append(Rule(head, tuple(folded), index))
    return replace(cfg, names=tuple(names), rules=tuple(rules))


def _product(labelled: Labelled, stage: Stage, limits: Limits, name: str) -> tuple[Cfg, Formula]:
    """And the formula that it was made with."""
    if stage.formula == FALSE:
        return replace(labelled.cfg, rules=()), FALSE
    own = replace(limits, rules=limits.rules // _FIRST_SHARE) if stage.fallback else limits
    what = f"{name}: building in the condition {stage.text}"
    remedy = "use smaller numbers, shorter texts or fewer conditions, or check this one in a hook"
    spend = own.allowance("rules", what, steps_a_unit=_STEPS_PER_RULE, remedy=remedy)
    monitors = {atom: monitor_for(atom, labelled) for atom, _ in atoms_of(stage.formula)}
    try:
        cfg = restrict(labelled.cfg, _Pruned(stage.formula, monitors), spend).cfg
    except LimitError:
        if stage.fallback is None:
            raise
    else:
        return merged(cfg) if len(cfg.rules) <= _MOST_MERGED else cfg, stage.formula
    return _product(labelled, Stage(stage.text, stage.fallback), limits, name)


class _Pruned(Acceptor[Any]):
    """Accepts the trees of which a formula holds, and gives up on one as soon as it cannot."""

    def __init__(self, formula: Formula, monitors: dict[Formula, Monitor[Any]]) -> None:
        self._formula, self._monitors = formula, monitors
        self._inner = _Joint(list(monitors.values())) if len(monitors) > 1 else next(iter(monitors.values()))
        self.start, self._is_open = self._inner.start, cache(self._may_hold)

    def _each(self, state: Any) -> dict[Formula, Any]:
        return dict(zip(self._monitors, state if len(self._monitors) > 1 else (state,), strict=True))

    def _may_hold(self, state: Any) -> bool:
        monitors, states = self._monitors, self._each(state)
        final = {
            atom: monitors[atom].verdict(own) for atom, own in states.items() if monitors[atom].is_final(own)
        }
        return mapped(self._formula, lambda atom: final.get(atom, atom)) != FALSE

    def exits(self, symbol: int, state: Any) -> Iterable[Any]:
        return filter(self._is_open, self._inner.exits(symbol, state))

    def opening(self, rule: int, state: Any) -> Any:
        return state if self._is_open(state := self._inner.opening(rule, state)) else None

    def entering(self, rule: int, position: int, state: Any) -> Any:
        return self._inner.entering(rule, position, state)

    def passing(self, rule: int, position: int, before: Any, exit: Any) -> Any:
        return state if self._is_open(state := self._inner.passing(rule, position, before, exit)) else None

    def closing(self, state: Any) -> Any:
        return self._inner.closing(state)

    def accepts(self, state: Any) -> bool:
        states = self._each(state)
        return holds(self._formula, lambda atom: self._monitors[atom].verdict(states[atom]))


_States = tuple[Any, ...]


class _Joint(Acceptor[_States]):
    """Runs monitors side by side."""

    def __init__(self, monitors: Sequence[Monitor[Any]]) -> None:
        self._monitors, self.start = monitors, tuple(each.start for each in monitors)

    def exits(self, symbol: int, state: _States) -> Iterable[_States]:
        return product(*(each.exits(symbol, own) for each, own in zip(self._monitors, state, strict=True)))

    def opening(self, rule: int, state: _States) -> _States:
        return tuple([each.opening(rule, own) for each, own in zip(self._monitors, state, strict=True)])

    def entering(self, rule: int, position: int, state: _States) -> _States:
        return tuple(
            [each.entering(rule, position, own) for each, own in zip(self._monitors, state, strict=True)]
        )

    def passing(self, rule: int, position: int, before: _States, exit: _States) -> _States:
        triples = zip(self._monitors, before, exit, strict=True)
        return tuple([each.passing(rule, position, own, end) for each, own, end in triples])

    def closing(self, state: _States) -> _States:
        return tuple([each.closing(own) for each, own in zip(self._monitors, state, strict=True)])
