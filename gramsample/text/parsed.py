"""The words that a grammar's parser takes: all of them, or those of its LALR table."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import Generic, NamedTuple, TypeVar

from gramsample.grammar.cfg import Cfg
from gramsample.grammar.product import Acceptor, restrict, work_limit
from gramsample.grammar.resolved import Resolution, Tagged
from gramsample.text.lexer import Lexer
from gramsample.text.model import Grammar

Row = TypeVar("Row", bound=Hashable)


class Parsed(NamedTuple, Generic[Row]):
    tagged: Tagged
    rows: list[Row]
    """For each tag."""
    unambiguous: bool


def contexts_of(grammar: Grammar, lexer: Lexer) -> list[int]:
    moves = table.moves if (table := grammar.table()) else grammar.frontend.context_moves()
    return list(dict.fromkeys(map(lexer.context, range(len(moves))))) or [0]


def resolution(
    grammar: Grammar, cfg: Cfg, tag_of: Callable[[int], int] = lambda state: 0
) -> Resolution | None:
    """For a `cfg` of the grammar's own productions. None if it has no table."""
    table = grammar.table()
    return (
        Resolution(cfg, table, grammar.parser_names(cfg.names[: len(cfg.letters)]), tag_of) if table else None
    )


def has_conflicts(grammar: Grammar) -> bool:
    found = resolution(grammar, grammar.cfg(grammar.used_terminals()))
    return found is not None and not found.changes_nothing


def parsed(grammar: Grammar, cfg: Cfg, lexer: Lexer, row_of: Callable[[int], Row]) -> Parsed[Row]:
    """`row_of` gives all that matters of one of the lexer's contexts. Those with equal rows share a tag."""
    rows: dict[Row, int] = {}
    tag_of = cache(lambda context: rows.setdefault(row_of(context), len(rows)))
    if moves := grammar.frontend.context_moves():
        tags = [tag_of(lexer.context(state)) for state in range(len(moves))]
        return Parsed(_tagged_by(grammar, cfg, moves, tags), list(rows), False)
    if not (table := grammar.table()) or not (
        found := resolution(grammar, cfg, lambda state: tag_of(lexer.context(state)))
    ):
        return Parsed(Tagged.plain(cfg), [row_of(0)], False)
    what = f"{grammar.name}: modelling its LALR parser"
    tagged = Tagged.plain(cfg) if found.changes_nothing else found.accepted(grammar.limits, what)
    return Parsed(tagged, list(rows), len(table.starts) == 1)


def _tagged_by(grammar: Grammar, cfg: Cfg, moves: Sequence[Mapping[str, int]], tags: Sequence[int]) -> Tagged:
    """For a lexer that goes by the state of an automaton. Each state has a tag, and the first has 0."""
    if not any(tags):
        return Tagged.plain(cfg)
    acceptor = _Moves(moves, grammar.parser_names(cfg.names[: len(cfg.letters)]))
    spend = work_limit(grammar.limits, cfg.rules, f"{grammar.name}: modelling the contexts of its lexer")
    tagged, copies = restrict(cfg, acceptor, spend, tag=lambda copy: tags[copy.after or 0])
    letters = copies[: len(tagged.letters)]
    return Tagged(tagged, [copy.symbol for copy in letters], [tags[copy.after or 0] for copy in letters])


class _Moves(Acceptor[int]):
    start = 0

    def __init__(self, moves: Sequence[Mapping[str, int]], names: Sequence[str | None]) -> None:
        """A letter without a name is ignored text."""
        self._moves, self._names = moves, names

    def exits(self, symbol: int, state: int) -> Iterable[int]:
        if symbol >= len(self._names):
            return ()
        name = self._names[symbol]
        after = state if name is None else self._moves[state].get(name)
        return () if after is None else (after,)
