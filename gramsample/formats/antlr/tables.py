"""An ANTLR lexer without modes, as the tables from which the speller's kernel proves most texts right."""

from collections.abc import Sequence
from typing import NamedTuple

from gramsample.automata.patterns.syntax import Pattern
from gramsample.text.lexer import LONGER, SAME, Entry, Outline


class Contender(NamedTuple):
    """The exact texts of one rule."""

    type: str
    hidden: bool
    pattern: Pattern
    at_end: bool = False
    """Whether these are its texts at the end of the input. The kernel cannot tell, so it doubts them."""


def outline_of(
    contenders: Sequence[Contender], letters: Sequence[str], fillers: Sequence[tuple[str, Pattern]]
) -> Outline | None:
    """The contenders are in order of preference. None if several rules give one type."""
    plain = [(index, each) for index, each in enumerate(contenders) if not each.at_end]
    numbers = {(each.type, each.hidden): index for index, each in plain}
    if len(numbers) < len(plain):
        return None

    def letter(name: str) -> Entry:
        number = numbers.get((name, False))
        return Entry([] if number is None else [contenders[number].pattern], number)

    def fatal(own: int, rival: int, ignorable: bool) -> int:
        return 0 if rival == own else LONGER | (SAME if rival < own or contenders[rival].at_end else 0)

    return Outline(
        [letter(name) for name in letters],
        [Entry([pattern], numbers[name, True]) for name, pattern in fillers],
        [each.pattern for each in contenders],
        fatal,
    )
