"""Which lexemes the parser expects after each beginning of a word, as far as that bears on the lexer.

That is not a regular question, so the answer comes from a `Network` of the rules, which may expect too much.
A lexer with more rivals reads fewer texts as a token, so every text that passes here is right. Where a rival
may have been assumed wrongly, some texts may be missing, and that is recorded.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.errors import LimitError
from gramsample.formats.expressions import Reference
from gramsample.formats.lexemes.scanner import Scanner
from gramsample.formats.network import Network, Recursion, Rules
from gramsample.graphs import reachable
from gramsample.limits import Spend

_LARGEST = 200  # Leaves of a rule that is copied for each use: most small rules, and few enough to be quick.
_STEPS_PER_RULE = 4  # So that the default limit gives up within a few seconds.

Rivals = frozenset[str]


class Context(NamedTuple):
    rivals: Mapping[str, Rivals]
    """For each lexeme that may come next, the others that may take some of its texts."""
    moves: Mapping[str, int]
    gap: Rivals | None
    """Those that may take ignored text. None if there can be none."""
    may_end: bool
    """Whether the text may end with that gap."""


class _Row(NamedTuple):
    """What the parser expects for certain, once it has come to some place in a rule."""

    reads: frozenset[tuple[str, int]]
    guesses: frozenset[int]
    accepts: bool


class _State(NamedTuple):
    rows: frozenset[_Row]
    """The parser has come to at least one of these."""
    is_exact: bool
    """Whether it has come to all."""
    is_first: bool = False


class _Subsets:
    """The subset construction. A token that may be several lexemes is taken to be all of them."""

    def __init__(self, scanner: Scanner, network: Network, spend: Spend) -> None:
        self._network, self._spend = network, spend
        self._reads: dict[int, list[tuple[str, int]]] = defaultdict(list)
        for source, leaf, target in network.reads:
            if isinstance(leaf, Reference) and scanner.first.get(leaf.name):
                self._reads[source].append((leaf.name, target))
        self.row_at, self._state_at = cache(self._row), cache(self._state)
        self._tied = cache(
            lambda own: {name for name in scanner.dfas if name != own and scanner.ties(own, name)}
        )
        self.has_ties = False
        self.moves: dict[_State, dict[str, _State]] = {}
        reachable(self._successors, [self._state(frozenset([0]), True)._replace(is_first=True)])

    def _row(self, place: int) -> _Row:
        closure = reachable(self._network.nfa.jumps.__getitem__, [place])
        self._spend(len(closure))
        reads = frozenset(edge for each in closure for edge in self._reads.get(each, ()))
        guesses = frozenset(target for each in closure for target in self._network.guesses.get(each, ()))
        return _Row(reads, guesses, 1 in closure)

    def _state(self, places: frozenset[int], is_exact: bool) -> _State:
        rows = [*map(self.row_at, reachable(lambda place: self.row_at(place).guesses, places))]
        self._spend(len(rows))
        is_exact = is_exact and not any(row.guesses for row in rows)
        return _State(frozenset(row for row in rows if row.reads or row.accepts), is_exact)

    def _successors(self, state: _State) -> Iterable[_State]:
        targets = defaultdict(set)
        for row in state.rows:
            self._spend(len(row.reads))
            for name, target in row.reads:
                targets[name].add(target)
        moves = self.moves[state] = {}
        for name in sorted(targets):
            others = [targets[other] for other in self._tied(name) & targets.keys()]
            self.has_ties |= bool(others)
            moves[name] = self._state_at(
                frozenset(targets[name].union(*others)), state.is_exact and not others
            )
        return moves.values()

    def is_optional(self, name: str, row: _Row) -> bool:
        """Whether all that may follow the lexeme there may also come in its place."""
        afters = (self.row_at(target) for each, target in row.reads if each == name)
        return all(after.reads <= row.reads and after.guesses <= row.guesses for after in afters)


def _subsets(scanner: Scanner, rules: Rules, start: str, what: str) -> _Subsets:
    def explored(largest: int) -> _Subsets:
        spend = scanner.lexemes.limits.allowance("rules", what, steps_a_unit=_STEPS_PER_RULE)
        return _Subsets(scanner, Network(Recursion(rules), Reference(start), spend, largest), spend)

    try:
        return explored(_LARGEST)
    except LimitError:
        return explored(1)


class Contexts:
    """`all` is a deterministic automaton over the lexemes, which begins in its first context."""

    def __init__(self, scanner: Scanner, rules: Rules, start: str, name: str) -> None:
        self._scanner, ignored = scanner, scanner.lexemes.ignored
        self._subsets = _subsets(
            scanner, rules, start, f"{name}: finding the terminals that its lexer expects"
        )
        self.has_ties, moves = self._subsets.has_ties, self._subsets.moves
        self.assumed: set[tuple[str, str]] = set()
        """Each lexeme and a rival of it that the parser may not always expect with it."""
        self.cuts_last_gap = False
        """Whether ignored text may be missing at the end of some words."""
        self._following = {name: set(scanner.dfas if name in ignored else ignored) for name in scanner.dfas}
        for row in moves.values():
            for name, after in row.items():
                self._following[name].update(moves[after])
        self._takes_from, self._first = cache(self._may_take), cache(self._first_characters)
        numbers = {state: number for number, state in enumerate(moves)}
        rows = ({name: numbers[after] for name, after in row.items()} for row in moves.values())
        self.all = _merged([*map(self._context, moves, rows)])

    def _may_take(self, own: str, rival: str, but: str = "") -> bool:
        return own != rival and self._scanner.takes_from(own, rival, self._first(own, but))

    def _first_characters(self, own: str, but: str) -> CharSet:
        """Of the lexemes that may follow, `but` for one."""
        return charset.union(*(self._scanner.first[name] for name in self._following[own] - {but}))

    def _context(self, state: _State, moves: dict[str, int]) -> Context:
        lexemes = self._scanner.lexemes
        ignored = lexemes.ignored if lexemes.skips_first or not state.is_first else ()
        present = [*moves, *ignored]
        rivals = {own: frozenset(each for each in present if self._takes_from(own, each)) for own in present}
        for row in () if state.is_exact else state.rows:
            sure = {name for name, _ in row.reads}.union(ignored)
            for own, rival in [(name, other) for name in sure for other in rivals[name] - sure]:
                # Where the rival follows an optional lexeme, it was expected before that lexeme too.
                if (
                    own in ignored
                    or self._takes_from(own, rival, rival)
                    or not self._subsets.is_optional(own, row)
                ):
                    self.assumed.add((own, rival))
        expects_more = bool(moves) if state.is_exact else all(row.reads for row in state.rows if row.accepts)
        may_end = lexemes.backtracks or not ignored or expects_more
        self.cuts_last_gap |= not may_end and bool(moves)
        gap = frozenset[str]().union(*(rivals[name] for name in ignored)) if ignored else None
        return Context({name: rivals[name] for name in moves}, moves, gap, may_end)


def _merged(contexts: list[Context]) -> list[Context]:
    """Contexts are one if they agree on every lexeme that both expect. By partition refinement."""
    blocks = _numbered([(context.gap, context.may_end) for context in contexts])
    users: dict[str, list[int]] = defaultdict(list)
    for number, context in enumerate(contexts):
        for name in context.moves:
            users[name].append(number)
    count = 0
    while count < (count := max(blocks) + 1):
        fresh = count
        for name, numbers in users.items():
            # In each block, the first outcome stays, with the contexts that do not expect the lexeme.
            outcomes = [
                (blocks[at], contexts[at].rivals[name], blocks[contexts[at].moves[name]]) for at in numbers
            ]
            kept: dict[int, Hashable] = {}
            parts: dict[Hashable, int] = {}
            for number, outcome in zip(numbers, outcomes, strict=True):
                if kept.setdefault(outcome[0], outcome) != outcome:
                    blocks[number] = parts.setdefault(outcome, fresh + len(parts))
            fresh += len(parts)
    blocks = _numbered(blocks)
    merged: dict[int, Context] = {}
    for block, context in zip(blocks, contexts, strict=True):
        known = merged.get(block, context)
        moves = {name: blocks[target] for name, target in context.moves.items()}
        merged[block] = context._replace(
            rivals={**known.rivals, **context.rivals}, moves={**known.moves, **moves}
        )
    return list(merged.values())


def _numbered(keys: Sequence[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]
