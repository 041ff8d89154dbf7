"""What is left of a token's text once the levels of some of its characters are low.

Level 0 drops a character, and the next few put a plainer one in its place. If the terminal's
automaton does not accept the result, the fewest characters that make it do so are filled in.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from gramsample.text import charset
from gramsample.text.dfa import CharSet, Dfa
from gramsample.text.patterns.packing import plainest

from .choices import GONE

_PLAIN_CHARACTERS = "aA01 "
_FIRST_OF_THEIR_WIDTH = "\x80\u0100\U00010000"
"""The first characters beyond ASCII, Latin-1 and one unit of UTF-16."""

UNTOUCHED = 1 + len(_PLAIN_CHARACTERS) + len(_FIRST_OF_THEIR_WIDTH)
"""From this level up, a character stays as it is."""


def respelled(text: str, levels: Sequence[int], dfa: Dfa | None) -> str:
    """Without an automaton, the speller must judge the result."""
    if min(levels, default=UNTOUCHED) >= UNTOUCHED:
        return text
    left = [(char, level) for char, level in zip(text, levels, strict=True) if level != GONE]
    if dfa is None:
        return "".join(_plainer(char, level, charset.of(char + " a")) for char, level in left)
    text, state = "", 0
    for char, level in left:
        way = _shortest_way(dfa, state, partial(_edge, dfa, char))
        if way and (edge := _edge(dfa, char, way[1])):
            text, state = text + way[0] + _plainer(char, level, edge[0]), edge[1]
    ending = _shortest_way(dfa, state, dfa.accepting.__getitem__)
    return text + (ending[0] if ending else "")


def _edge(dfa: Dfa, char: str, state: int) -> tuple[CharSet, int] | None:
    return next((edge for edge in dfa.edges[state] if charset.contains(edge[0], ord(char))), None)


def _plainer(char: str, level: int, chars: CharSet) -> str:
    """One of `chars`, which can all stand in for this character."""
    ladder = [*_PLAIN_CHARACTERS, *(first for first in _FIRST_OF_THEIR_WIDTH if first <= char)]
    allowed = [plain for plain in ladder if charset.contains(chars, ord(plain))]
    if char in allowed:
        allowed = allowed[: allowed.index(char)]
    return allowed[level - 1] if level <= len(allowed) else char


def _shortest_way(dfa: Dfa, start: int, arrived: Callable[[int], object]) -> tuple[str, int] | None:
    """The shortest text from the start to a state that will do, and that state."""
    ways, seen = [("", start)], {start}
    for text, state in ways:
        if arrived(state):
            return text, state
        steps = sorted((_plainest_character(chars), target) for chars, target in dfa.edges[state])
        for (_, char), target in steps:
            if target not in seen:
                seen.add(target)
                ways.append((text + char, target))
    return None


@lru_cache(maxsize=4096)
def _plainest_character(chars: CharSet) -> tuple[int, str]:
    char = next(plainest(Dfa((((chars, 1),), ()), (False, True))))
    return (_PLAIN_CHARACTERS + char).index(char), char


def width(dfa: Dfa | None) -> int:
    """The length of a terminal's shortest text."""
    way = _shortest_way(dfa, 0, dfa.accepting.__getitem__) if dfa and dfa.edges else None
    return len(way[0]) if way else 1
