"""Words from the root of a table, each kept with the probability that undoes its overlap."""

from gramsample.counting.table import Table
from gramsample.counting.walk import Walker
from gramsample.errors import LimitError
from gramsample.program.keys import Keys
from gramsample.program.oracle import Oracle
from gramsample.program.words import Words


def draw_words(table: Table, oracle: Oracle | None, words: Words, keys: Keys) -> None:
    """Fill in blank words. Without an oracle, every walk is kept."""
    program = table.layout.program
    budget = program.limits.trials
    if program.start is not None and not Walker(table, oracle).draw(program.start, words, keys, budget):
        raise LimitError(
            f"one sample was rejected {budget:,} times, which is the limit trials={budget:,}; "
            f"use --method fpras, or raise it with --limit trials={4 * budget}"
        )
