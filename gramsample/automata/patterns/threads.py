"""Runs a backtracking matcher's every path at once, so that its configurations form a finite automaton.

This is Pike's simulation, whose threads stand in the order in which backtracking would try them,
with conditions added. A condition is a look-ahead that is still running: itself a set of threads.
A thread counts only if all its conditions come true. Within an atomic group, a later alternative
has the condition that the earlier one never reaches the group's end. Each look-behind is matched
forwards from every position. The match is that of the first thread that ends with its conditions true.

Conditions are numbered, and `-c` is the opposite of `c`.
"""

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

from gramsample.automata.dfa import refine
from gramsample.automata.patterns.code import Code, Op, StateBudget

Conditions = frozenset[int]
Thread = tuple[int, Conditions]
Behinds = tuple[frozenset[Thread], ...]
"""For each look-behind, its running threads."""
Verdicts = tuple[int, ...]
"""For each look-behind, the condition that it matches at this position."""

_TRUE, _FALSE, _UNKNOWN = 1, -1, 2
_NONE: Conditions = frozenset()
# In place of an instruction: the thread ended here, ended elsewhere, or ended at the token's marked end.
_HERE, _ELSEWHERE, _MARKED = -1, -2, -3


class Configuration(NamedTuple):
    threads: tuple[Thread, ...]
    behinds: Behinds
    marked: bool = False
    """Whether the token has ended, so that what is read now is the text after it."""


_SETTLED = Configuration(((_MARKED, _NONE),), (), marked=True)  # The token is the match, whatever follows.


class Threads:
    def __init__(
        self, code: Code, masks: list[int], everything: int, budget: StateBudget, first: bool
    ) -> None:
        self.unsure = False
        """Whether some look-behind has needed text that is not known."""
        self._code = code
        self._masks = {
            at: masks[step.other] for at, step in enumerate(code.instructions) if step.op is Op.CHAR
        }
        self._everything = everything
        self._budget = budget
        self._first = first
        self._running: dict[int, tuple[int, frozenset[Thread]]] = {}
        self._numbers: dict[tuple[int, frozenset[Thread]], int] = {}
        self._watched: dict[int, frozenset[int]] = {}
        self._opened: dict[tuple[int, int, int, Verdicts], int] = {}
        self._advanced: dict[tuple[int, int, Verdicts], int] = {}
        self._closed: dict[tuple[int, frozenset[Thread], Verdicts], int] = {}
        self._parts: dict[tuple[int, frozenset[int]], list[int]] = {}

    def start(self, *, alone: bool, previous: int = 0) -> Configuration:
        """At the start of the text if `alone`; else after unknown text that may end in atom `previous`."""
        behinds: list[frozenset[Thread]] = []
        verdicts: Verdicts = ()
        for entry, end in self._code.behinds:
            midway = [] if alone else self._reach(entry)
            seeds = [(self._code.instructions[at].next, frozenset([_UNKNOWN])) for at in midway]
            verdicts += (self._look_behind([(entry, _NONE), *seeds], end, verdicts, behinds),)
        running = tuple(behinds)
        if previous:
            running, verdicts = self._step_behinds(running, previous)
        threads = self._close([(self._code.entry, _NONE)], self._code.end, verdicts)
        return Configuration(self._contenders(threads), running)

    def moves(self, state: Configuration) -> Iterator[tuple[int, Configuration]]:
        """The configurations after each group of atoms, leaving out those that cannot match."""
        self._budget.spend(len(state.threads), states=1)
        own = [self._masks.get(at, 0) for at, _ in state.threads]
        whole = self._everything if state.marked else reduce(or_, own, 0)
        key = whole, self._watched_by([*state.threads, *(each for some in state.behinds for each in some)])
        if key not in self._parts:
            self._parts[key] = refine(*key)
        for part in self._parts[key]:
            if target := self._step(state, part & -part):
                yield part, target

    def mark(self, state: Configuration) -> Configuration | None:
        """The configuration that accepts what may follow the token, if the token ends here."""
        threads = [(_MARKED if at == _HERE else at, conditions) for at, conditions in state.threads]
        if not self._first:
            threads = [thread for thread in threads if thread[0] == _MARKED]
        return self._after_token(threads, state.behinds)

    def may_end(self, state: Configuration) -> bool:
        """False only if the match cannot end here, whatever follows."""
        return any(at == _HERE for at, _ in state.threads)

    def accepts(self, state: Configuration) -> bool:
        """Whether the match ends here, or at the mark, if the text ends here."""
        ended = (at for at, conditions in state.threads if at < 0 and all(map(self._holds, conditions)))
        return next(ended, None) == (_MARKED if state.marked else _HERE)

    def _holds(self, condition: int) -> bool:
        threads = self._running[abs(condition)][1] if condition != _UNKNOWN else ()
        return any(at < 0 and all(map(self._holds, needs)) for at, needs in threads) == (condition > 0)

    def _step(self, state: Configuration, atom: int) -> Configuration | None:
        behinds, verdicts = self._step_behinds(state.behinds, atom)
        threads = self._close(self._consume(state.threads, atom, verdicts), self._code.end, verdicts)
        if state.marked:
            threads = [(_ELSEWHERE if at == _HERE else at, conditions) for at, conditions in threads]
            return self._after_token(threads, behinds)
        contenders = self._contenders(threads)
        return Configuration(contenders, behinds) if contenders else None

    def _step_behinds(self, earlier: Behinds, atom: int) -> tuple[Behinds, Verdicts]:
        behinds: list[frozenset[Thread]] = []
        verdicts: Verdicts = ()
        for (entry, end), running in zip(self._code.behinds, earlier, strict=False):
            seeds = [(entry, _NONE), *self._consume(running, atom, verdicts)]
            verdicts += (self._look_behind(seeds, end, verdicts, behinds),)
        return tuple(behinds), verdicts

    def _contenders(self, threads: list[Thread]) -> tuple[Thread, ...]:
        """Drops the threads that can neither give the match nor keep another from giving it."""
        if not self._first:
            return tuple(sorted((thread for thread in threads if thread[0] != _ELSEWHERE), key=_order))
        threads = _until_sure(threads)
        while threads and threads[-1][0] == _ELSEWHERE:
            threads.pop()
        return tuple(threads)

    def _after_token(self, threads: list[Thread], behinds: Behinds) -> Configuration | None:
        threads = _until_sure(threads)
        while threads and threads[-1][0] != _MARKED:
            threads.pop()
        if threads and threads[0] == (_MARKED, _NONE):
            return _SETTLED
        return Configuration(tuple(threads), behinds, marked=True) if threads else None

    def _look_behind(
        self, seeds: list[Thread], end: int, verdicts: Verdicts, behinds: list[frozenset[Thread]]
    ) -> int:
        """Adds a look-behind's running threads to `behinds`, and returns its verdict on this position."""
        threads = self._close(seeds, end, verdicts)
        behinds.append(frozenset(thread for thread in threads if thread[0] >= 0))
        return self._condition(end, [thread for thread in threads if thread[0] < 0])

    def _reach(self, entry: int) -> list[int]:
        """The instructions that consume a character, on the paths from `entry`."""
        seen, pending = {entry}, [entry]
        while pending:
            step = self._code.instructions[pending.pop()]
            found = {step.next, step.other if step.op is Op.SPLIT else -1} - seen - {-1}
            seen |= found
            pending += found
        return sorted(seen & self._masks.keys())

    def _consume(self, threads: Iterable[Thread], atom: int, verdicts: Verdicts) -> list[Thread]:
        moved = []
        for at, conditions in threads:
            if at < 0:
                at = _ELSEWHERE if at == _HERE else at
            elif self._masks[at] & atom:
                at = self._code.instructions[at].next
            else:
                continue
            needs: Conditions | None = _NONE
            for condition in conditions:
                needs = _with(needs, self._advance(condition, atom, verdicts))
            if needs is not None:
                moved.append((at, needs))
        return moved

    def _advance(self, condition: int, atom: int, verdicts: Verdicts) -> int:
        if condition == _UNKNOWN:
            return condition
        key = abs(condition), atom, verdicts
        if key not in self._advanced:
            end, threads = self._running[abs(condition)]
            moved = self._consume(threads, atom, verdicts)
            # Many conditions and atoms leave the same threads.
            if (seeds := (end, frozenset(moved), verdicts)) not in self._closed:
                self._closed[seeds] = self._condition(end, self._close(moved, end, verdicts))
            self._advanced[key] = self._closed[seeds]
        self._budget.spend(1)
        return _signed(self._advanced[key], condition > 0)

    def _open(self, entry: int, end: int, verdicts: Verdicts, rounds: int = 0) -> int:
        """The condition that the code from `entry` reaches `end`."""
        key = entry, end, rounds, verdicts
        if key not in self._opened:
            self._opened[key] = self._condition(end, self._close([(entry, _NONE)], end, verdicts, rounds))
        return self._opened[key]

    def _condition(self, end: int, threads: list[Thread]) -> int:
        running = frozenset((max(at, _HERE), conditions) for at, conditions in threads)
        if (_HERE, _NONE) in running:
            return _TRUE
        if not running:
            return _FALSE
        if len(running) == 1 and threads[0][0] < 0 and len(threads[0][1]) == 1:
            return min(threads[0][1])
        number = self._numbers.setdefault((end, running), len(self._numbers) + _UNKNOWN + 1)
        if number not in self._running:
            self._running[number] = end, running
            self._watched[number] = self._watched_by(running)
        return number

    def _watched_by(self, threads: Iterable[Thread]) -> frozenset[int]:
        """The masks that the next character is tested against."""
        masks = set()
        for at, conditions in threads:
            masks.add(self._masks.get(at, 0))
            for condition in conditions:
                masks.update(self._watched.get(abs(condition), ()))
        return frozenset(masks)

    def _close(self, seeds: list[Thread], goal: int, verdicts: Verdicts, rounds: int = 0) -> list[Thread]:
        """Runs threads up to their next character, in order. `rounds` were opened at this position."""
        threads: list[Thread] = []
        seen: dict[tuple[int, int], list[Conditions]] = {}
        stack: list[tuple[int, int, Conditions | None]]
        stack = [(at, rounds, needs) for at, needs in reversed(seeds)]
        while stack:
            at, rounds, needs = stack.pop()
            waits = at < 0 or at == goal or at in self._masks
            earlier = seen.setdefault((at, 0 if waits else rounds), [])
            self._budget.spend(1 + len(earlier))
            if needs is None or (earlier and any(other <= needs for other in earlier)):
                continue
            earlier.append(needs)
            if waits:
                threads.append((_HERE if at == goal else at, needs))
                continue
            op, then, other, end, positive = self._code.instructions[at]
            if op is Op.SPLIT:
                committed = _FALSE if end in (-1, goal) else self._open(then, end, verdicts, rounds)
                stack.append((other, rounds, _with(needs, _signed(committed, False))))
            elif op is Op.ENTER:
                rounds += 1
            elif op is Op.LEAVE and rounds:
                then, rounds = other, rounds - 1
            elif op is Op.AHEAD:
                needs = _with(needs, _signed(self._open(other, end, verdicts), positive))
            elif op is Op.BEHIND:
                self.unsure |= abs(verdicts[other]) != _TRUE and self._is_unsure(verdicts[other])
                needs = _with(needs, _signed(verdicts[other], positive))
            elif op is Op.GUESS:
                needs = _with(needs, _UNKNOWN)
            stack.append((then, rounds, needs))
        return threads

    def _is_unsure(self, condition: int) -> bool:
        threads = () if condition == _UNKNOWN else self._running[abs(condition)][1]
        return condition == _UNKNOWN or any(_UNKNOWN in needs for _, needs in threads)


def _signed(condition: int, positive: bool) -> int:
    return condition if positive or condition == _UNKNOWN else -condition


def _with(conditions: Conditions | None, condition: int) -> Conditions | None:
    """One more condition; None if they cannot all come true."""
    if conditions is None or condition == _FALSE or -condition in conditions:
        return None
    return conditions if condition == _TRUE else conditions | {condition}


def _until_sure(threads: list[Thread]) -> list[Thread]:
    """Backtracking never gets past a thread that has ended without conditions."""
    for index, (at, conditions) in enumerate(threads):
        if at < 0 and not conditions:
            return threads[: index + 1]
    return threads


def _order(thread: Thread) -> tuple[int, list[int]]:
    return thread[0], sorted(thread[1])
