"""Lark's LALR table as an `LrTable`, so that conflicts are resolved as they are in the user's parser."""

from collections.abc import Sequence
from typing import Any

import lark
from lark.parsers.lalr_analysis import Shift

from gramsample.grammar.lr_table import LrTable


def table_of(parser: lark.Lark, starts: Sequence[str]) -> LrTable:
    """Lark's own numbers for the states differ between processes, so they are numbered from the starts on."""
    table: Any = parser.parse_interactive(None, starts[0]).parser_state.parse_conf.parse_table
    states = [table.start_states[start] for start in starts]
    numbers = {state: number for number, state in enumerate(states)}
    productions = {id(rule): index for index, rule in enumerate(parser.rules)}
    moves: list[dict[str, int]] = []
    reductions = []
    for state in states:
        row = table.states[state]
        moves.append({})
        for name in sorted([name for name, (action, _) in row.items() if action is Shift]):
            target = row[name][1]
            moves[-1][str(name)] = numbers.setdefault(target, len(states))
            if len(numbers) > len(states):
                states.append(target)
        reductions.append(
            {str(name): productions[id(rule)] for name, (action, rule) in row.items() if action is not Shift}
        )
    return LrTable(
        moves,
        reductions,
        [(str(rule.origin.name), tuple(str(each.name) for each in rule.expansion)) for rule in parser.rules],
        {start: (first, numbers[table.end_states[start]]) for first, start in enumerate(starts)},
    )
