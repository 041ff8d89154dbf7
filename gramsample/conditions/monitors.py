"""For each kind of atom, an acceptor whose last state tells whether the atom is true of the tree.

All but those of a nondeterministic automaton have one run on each tree, so they add no ambiguity. They keep
their states relative where they can: a symbol's copy says what it adds to a count, and not where the count
stands. With `count(x) >= 2`, the rule `list -> list item` becomes

    list[0] -> list[0] item[0]
    list[1] -> list[0] item[1] | list[1] item[0]
    list[2] -> list[0] item[2] | list[1] item[1] | list[1] item[2] | list[2] item[0] | ...

where 2 stands for two or more. A symbol that can hold no `x` keeps one copy.
"""

from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, NamedTuple, TypeVar

from gramsample.automata.dfa import Automaton
from gramsample.conditions.model import Ancestry, Count, Depth, Formula, Names
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.narrowing import Narrowing
from gramsample.grammar.product import Acceptor
from gramsample.graphs import reachable

State = TypeVar("State")

GAP = " gap"
"""In char unit, the name of the nodes of ignored text. No rule has it."""

_DEAD = -1  # A state of any automaton, from which it accepts nothing.
_IDLE = -1  # In place of what a symbol inherits, where nothing in it bears on the atom.


class Labelled(NamedTuple):
    """A grammar, with the names that its trees show."""

    cfg: Cfg
    nodes: Sequence[tuple[str, ...]]
    """For each rule, the names of the nodes that it opens, outermost first."""
    letters: Sequence[int]
    """For each letter, the plain one of which it is a variant. Automata read the plain ones."""
    leaves: Sequence[tuple[str, ...]]
    """For each plain letter, its name if it is a token."""

    def leaf(self, symbol: int) -> tuple[str, ...] | None:
        return self.leaves[self.letters[symbol]] if symbol < len(self.letters) else None

    def holders(self, names: Names) -> dict[int, None]:
        """The symbols whose trees may have such a node."""
        heads = [rule.head for rule, own in zip(self.cfg.rules, self.nodes, strict=True) if names & {*own}]
        letters = [at for at, plain in enumerate(self.letters) if names & {*self.leaves[plain]}]
        return reachable(self.cfg.users().__getitem__, heads + letters)


@dataclass(frozen=True)
class Reads(Formula):
    """An automaton accepts the word; with `names`, the letters of every such node."""

    automaton: Automaton
    is_deterministic: bool = True
    names: Names | None = None


@dataclass(frozen=True)
class Measured(Formula):
    """Every node of these names passes a test of a measure, which is made from those of its parts."""

    names: Names
    empty: Hashable
    of_letter: Callable[[int], Hashable]
    joined: Callable[[Any, Any], Hashable]
    test: Callable[[Any], bool]
    ignored: Callable[[Any], Hashable] = lambda measure: measure
    """That of the same letters as a gap."""


class Monitor(Acceptor[State]):
    @abstractmethod
    def verdict(self, state: State) -> bool:
        """Of a tree that ends in this state."""

    @abstractmethod
    def is_final(self, state: State) -> bool:
        """Whether every tree in which this state comes up has its verdict."""


def monitor_for(atom: Formula, labelled: Labelled) -> Monitor[Any]:
    match atom:
        case Count():
            return _Counter(atom, labelled)
        case Depth():
            return _Depth(atom, labelled)
        case Ancestry():
            return _Ancestry(atom, labelled)
        case Measured():
            return _Measure(atom, labelled)
        case Reads(automaton, _, names):
            return _WordRun(automaton, labelled) if names is None else _NodeRuns(automaton, names, labelled)
    raise AssertionError(f"{atom} was not put in terms of letters")


class _Counter(Monitor[int]):
    start = 0

    def __init__(self, atom: Count, labelled: Labelled) -> None:
        self._atom, self._labelled = atom, labelled
        self._modulus, self._most = atom.bounds.modulus, atom.bounds.steps[-1]

    def _with(self, names: Iterable[str]) -> int:
        return self.passing(0, 0, 0, sum(map(self._atom.names.__contains__, names)))

    def exits(self, symbol: int, state: int) -> Iterable[int]:
        return () if (names := self._labelled.leaf(symbol)) is None else (self._with(names),)

    def opening(self, rule: int, state: int) -> int:
        return self._with(names) if (names := self._labelled.nodes[rule]) else 0

    def entering(self, rule: int, position: int, state: int) -> int:
        return 0

    def passing(self, rule: int, position: int, before: int, exit: int) -> int:
        return (before + exit) % self._modulus if self._modulus else min(before + exit, self._most)

    def verdict(self, state: int) -> bool:
        return state in self._atom.bounds

    def is_final(self, state: int) -> bool:
        return not self._modulus and state == self._most


_Path = tuple[int, int]
"""What a node inherits from those above it, and the greatest finding in its parts so far."""


class _PathMonitor(Monitor[_Path]):
    start = 0, 0

    def __init__(self, names: Names, labelled: Labelled) -> None:
        self._labelled, self._holders = labelled, labelled.holders(names)

    @abstractmethod
    def _step(self, name: str, inherited: int) -> _Path:
        """Into a node: what its parts inherit, and what is found there."""

    def _into(self, names: Iterable[str], inherited: int) -> _Path:
        found = 0
        for name in names:
            if inherited != _IDLE:
                inherited, own = self._step(name, inherited)
                found = max(found, own)
        return inherited, found

    def exits(self, symbol: int, state: _Path) -> Iterable[_Path]:
        names = self._labelled.leaf(symbol)
        return () if names is None else (self.closing(self._into(names, state[0])),)

    def opening(self, rule: int, state: _Path) -> _Path:
        return self._into(self._labelled.nodes[rule], state[0])

    def entering(self, rule: int, position: int, state: _Path) -> _Path:
        return state[0] if self._labelled.cfg.rules[rule].body[position] in self._holders else _IDLE, 0

    def passing(self, rule: int, position: int, before: _Path, exit: _Path) -> _Path:
        return before[0], max(before[1], exit[1])

    def closing(self, state: _Path) -> _Path:
        return _IDLE, state[1]


class _Depth(_PathMonitor):
    """A node inherits its depth. The finding is the last of the bounds' steps that this has reached."""

    def __init__(self, atom: Depth, labelled: Labelled) -> None:
        super().__init__(atom.names, labelled)
        self._atom, self._steps = atom, atom.bounds.steps

    def _step(self, name: str, inherited: int) -> _Path:
        depth = inherited + (name in self._atom.names)
        return depth if depth < self._steps[-1] else _IDLE, self._steps[bisect_right(self._steps, depth) - 1]

    def verdict(self, state: _Path) -> bool:
        return state[1] in self._atom.bounds

    def is_final(self, state: _Path) -> bool:
        return state[1] == self._steps[-1]


class _Ancestry(_PathMonitor):
    """A node inherits whether such an ancestor is above it. The finding is a node in the wrong place."""

    def __init__(self, atom: Ancestry, labelled: Labelled) -> None:
        super().__init__(atom.names, labelled)
        self._atom = atom

    def _step(self, name: str, inherited: int) -> _Path:
        atom, is_below = self._atom, inherited or name in self._atom.above
        is_wrong = name in atom.names and bool(inherited) != atom.is_inside
        return _IDLE if is_wrong or (is_below and atom.is_inside) else int(is_below), int(is_wrong)

    def verdict(self, state: _Path) -> bool:
        return not state[1]

    def is_final(self, state: _Path) -> bool:
        return bool(state[1])


class _Text(NamedTuple):
    """The state of a monitor of the texts of nodes."""

    so_far: Any = None
    """What is known of the text; None if no open node asks."""
    is_node: bool = False
    is_gap: bool = False
    is_wanted: bool = False
    """Whether a node further up asks."""
    has_failed: bool = False


_FAILED = _Text(has_failed=True)


class _TextMonitor(Monitor[_Text]):
    start = _Text()

    def __init__(self, names: Names, labelled: Labelled) -> None:
        self._names, self._labelled, self._holders = names, labelled, labelled.holders(names)

    def _is_idle(self, rule: int, position: int, state: _Text) -> bool:
        return state.so_far is None and self._labelled.cfg.rules[rule].body[position] not in self._holders

    def verdict(self, state: _Text) -> bool:
        return not state.has_failed

    def is_final(self, state: _Text) -> bool:
        return state.has_failed


class _Measure(_TextMonitor):
    def __init__(self, atom: Measured, labelled: Labelled) -> None:
        super().__init__(atom.names, labelled)
        self._atom = atom

    def _into(self, names: tuple[str, ...], state: _Text) -> _Text:
        is_node, is_wanted = not self._names.isdisjoint(names), state.so_far is not None
        if state.has_failed or not (is_node or is_wanted):
            return state
        return _Text(self._atom.empty, is_node, GAP in names, is_wanted)

    def exits(self, symbol: int, state: _Text) -> Iterable[_Text]:
        if (names := self._labelled.leaf(symbol)) is None:
            return ()
        if (state := self._into(names, state)).so_far is not None:
            state = state._replace(so_far=self._atom.of_letter(self._labelled.letters[symbol]))
        return (self.closing(state),)

    def opening(self, rule: int, state: _Text) -> _Text:
        return self._into(self._labelled.nodes[rule], state)

    def entering(self, rule: int, position: int, state: _Text) -> _Text:
        if self._is_idle(rule, position, state):
            return self.start
        return state if state.so_far is None else _Text(self._atom.empty)

    def passing(self, rule: int, position: int, before: _Text, exit: _Text) -> _Text:
        if exit.has_failed or before.so_far is None:
            return _FAILED if exit.has_failed else before
        return _Text(self._atom.joined(before.so_far, exit.so_far), *before[1:])

    def closing(self, state: _Text) -> _Text:
        if state.is_node and not self._atom.test(state.so_far):
            return _FAILED
        if not state.is_wanted:
            return _Text(has_failed=state.has_failed)
        return _Text(self._atom.ignored(state.so_far) if state.is_gap else state.so_far)


class _NodeRuns(_TextMonitor):
    """`so_far` has a run for each open node: its state, and its verdict at the last letter outside a gap.

    A symbol is entered with each distinct state once, and without verdicts, so nested nodes share copies.
    That needs a deterministic automaton.
    """

    def __init__(self, automaton: Automaton, names: Names, labelled: Labelled) -> None:
        super().__init__(names, labelled)
        self._edges, self._accepting = (*automaton.edges, ()), (*automaton.accepting, False)

    def exits(self, symbol: int, state: _Text) -> Iterable[_Text]:
        if self._labelled.leaf(symbol) is None:
            return ()
        if state.so_far is None:
            return (state,)
        letter = self._labelled.letters[symbol]
        options = [
            [to for mask, to in self._edges[at] if mask >> letter & 1] or [_DEAD] for at, _ in state.so_far
        ]
        if not state.is_gap and [_DEAD] in options:
            return (_FAILED,)
        return [
            _Text(tuple((to, None if state.is_gap else self._accepting[to]) for to in targets))
            for targets in product(*options)
        ]

    def opening(self, rule: int, state: _Text) -> _Text:
        names, runs = self._labelled.nodes[rule], state.so_far
        if not state.has_failed and not self._names.isdisjoint(names):
            return _Text((*(runs or ()), (0, self._accepting[0])), is_node=True)
        return state._replace(is_gap=True) if runs and GAP in names else state

    def entering(self, rule: int, position: int, state: _Text) -> _Text:
        if self._is_idle(rule, position, state):
            return self.start
        if state.so_far is None:
            return state
        return _Text(tuple((at, None) for at in sorted({at for at, _ in state.so_far})), is_gap=state.is_gap)

    def passing(self, rule: int, position: int, before: _Text, exit: _Text) -> _Text:
        if exit.has_failed or before.so_far is None:
            return _FAILED if exit.has_failed else before
        after = dict(zip(sorted({at for at, _ in before.so_far}), exit.so_far, strict=True))
        runs = ((after[at][0], old if after[at][1] is None else after[at][1]) for at, old in before.so_far)
        return _Text(tuple(runs), *before[1:])

    def closing(self, state: _Text) -> _Text:
        if not state.is_node:
            return _Text(state.so_far, has_failed=state.has_failed)
        return _Text(state.so_far[:-1] or None) if state.so_far[-1][1] else _FAILED


class _WordRun(Narrowing, Monitor[int]):
    def __init__(self, automaton: Automaton, labelled: Labelled) -> None:
        self._edges, self._accepting = (*automaton.edges, ()), (*automaton.accepting, False)
        self._letters, self._end, cfg = labelled.letters, 1 << len(labelled.leaves), labelled.cfg
        self._alike: dict[Hashable, int] = {}
        self._narrowed = cache(self._first_alike)
        begins = [1 << plain for plain in self._letters] + [0] * (len(cfg.names) - len(self._letters))
        super().__init__(cfg.rules, cfg.start, begins, self._end, 0)

    def narrowed(self, state: int, upcoming: int) -> int:
        return self._narrowed(state, upcoming)

    def _first_alike(self, state: int, upcoming: int) -> int:
        moves = frozenset((mask & upcoming, to) for mask, to in self._edges[state] if mask & upcoming)
        ends = self._accepting[state] and bool(upcoming & self._end)
        return self._alike.setdefault((upcoming, moves, ends), state) if moves or ends else _DEAD

    def exits(self, symbol: int, state: int) -> Iterable[int]:
        if symbol >= len(self._letters):
            return ()
        targets = [to for mask, to in self._edges[state] if mask >> self._letters[symbol] & 1]
        return dict.fromkeys(self._narrowed(to, self.after[symbol]) for to in targets or [_DEAD])

    def verdict(self, state: int) -> bool:
        return self._accepting[state]

    def is_final(self, state: int) -> bool:
        return state == _DEAD
