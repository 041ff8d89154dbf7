"""The readings of ANTLR's tokens, from the machine that simulates its lexer.

A match ends where a rule is complete, if no rule is complete later. So each match leaves the machine's state
behind as a *watcher*, which reads on through the text and must never complete a rule.
"""

from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

from gramsample.automata.dfa import Automaton, refine
from gramsample.automata.regular import Nfa
from gramsample.formats.antlr.machine import END, Action, Machine, State
from gramsample.formats.antlr.modes import Effect, Stack, moved
from gramsample.formats.antlr.texts import RECURSION
from gramsample.text.readings.matches import Doubt, Matches

_CLOSURE = 30  # A thread costs about so many steps when it is made, besides one for each edge.
_STACKED = 6  # Modes that one token may push. Each multiplies the states.


class Wanted(NamedTuple):
    type: str
    hidden: bool
    effect: Effect
    rules: frozenset[int]
    """Those that may give it, or begin it with `more`."""


class _Place(NamedTuple):
    state: State | None
    """None after the mark."""
    watchers: frozenset[State]
    stack: Stack = ()
    hidden: bool = False


def reading(matches: Matches, machine: Machine, start: Callable[[str], State], wanted: Wanted) -> Automaton:
    """`start` gives the state in which a mode's rules compete."""
    nfa, mark, needs = Nfa(matches.spend), matches.atoms.mark, wanted.effect.needs
    places = [(_Place(start(needs[0]), frozenset(), needs), 0)]
    numbers = {places[0][0]: 0}

    def number(place: _Place, length: int) -> int:
        if place not in numbers:
            numbers[place] = nfa.states()
            places.append((place, length))
        return numbers[place]

    def edges(state: State) -> list[tuple[int, State]]:
        found: list[tuple[int, State]] = matches.once(_edges, machine, state)
        return found

    for place, length in places:
        state, watchers, here = place.state, place.watchers, numbers[place]
        running = [*watchers, state] if state else watchers
        if any(each.depth > RECURSION for each in running) or len(place.stack) > _STACKED:
            cause = (
                f"{wanted.type}, or a token that competes with it, can be nested, "
                f"and --unit char follows only {RECURSION} levels of nesting"
            )
            matches.doubt(Doubt(f"{cause}, so counts may be too low", "use --unit token", length))
            continue
        steps = [(matches.atoms.characters, place._replace(watchers=frozenset()))]
        if state:
            steps = [
                (mask, steps[0][1]._replace(state=to)) for mask, to in edges(state) if to.rules & wanted.rules
            ]
        for watcher in watchers:
            steps = list(_watched(steps, edges(watcher)))
        matches.spend(len(steps))
        nfa.edges[here] = [(mask, number(then, length + 1)) for mask, then in steps]
        may_end = not any(machine.step(watcher, END).action for watcher in watchers)
        if state is None:
            nfa.jumps[here] += [1] if may_end else []
            continue
        if may_end and _is_wanted(_after(place, machine.step(state, END).action), wanted):
            nfa.edges[here].append((mark, 1))
        if state.action and (after := _after(place, state.action)):
            if state.action.command == "more":
                nfa.jumps[here].append(
                    number(_Place(start(after[2][0]), watchers | {state}, after[2], after[1]), length)
                )
            elif _is_wanted(after, wanted):
                nfa.edges[here].append((mark, number(_Place(None, watchers | {state}), length)))
    return nfa.minimal()


def _after(place: _Place, action: Action | None) -> tuple[str | None, bool, Stack] | None:
    """The type of the token, if it is finished; whether it is hidden; and the modes."""
    if action is None or (stack := moved(place.stack, action.moves)) is None:
        return None
    hidden = action.command == "skip" or (place.hidden if action.hidden is None else action.hidden)
    return None if action.command == "more" else action.type, hidden, stack


def _is_wanted(after: tuple[str | None, bool, Stack] | None, wanted: Wanted) -> bool:
    return after == (wanted.type, wanted.hidden, wanted.effect.leaves)


def _watched(steps: list[tuple[int, _Place]], edges: list[tuple[int, State]]) -> Iterator[tuple[int, _Place]]:
    for mask, place in steps:
        for other, watcher in edges:
            if mask & other and not watcher.action:
                yield mask & other, place._replace(watchers=place.watchers | {watcher})
            mask &= ~other
        if mask:
            yield mask, place


def _edges(matches: Matches, machine: Machine, state: State) -> list[tuple[int, State]]:
    atoms = matches.atoms
    masks = [atoms.masks[chars] for chars in machine.sets_of(state)]
    parts = refine(reduce(or_, masks, 0), masks)
    matches.spend(len(state.threads) * (len(parts) + _CLOSURE))
    return [(part, machine.step(state, atoms.example(part))) for part in parts]
