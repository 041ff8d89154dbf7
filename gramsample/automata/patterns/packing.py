"""Lays a `Dfa` out for the kernels, with its characters ranked from readable to rare."""

import heapq
import string
from array import array
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from operator import itemgetter
from typing import NamedTuple

from gramsample.automata import charset
from gramsample.automata.charset import UNICODE, CharSet, contains
from gramsample.automata.dfa import Dfa
from gramsample.automata.patterns.automaton import MARK
from gramsample.automata.patterns.packed import PackedDfa

TAME, WILD, EDGY = range(3)  # Moods of a draw: mostly readable, anything, and mostly the ends of classes.

_ACCEPTS_ALL = 2  # See `packed.pxd`.
_READABLE = (string.ascii_lowercase, string.ascii_uppercase, string.digits, " ", "\n", string.punctuation)
_FOREIGN = "éüñßçøÉλΩжЯאあ中한€→😀"
_ENDS = 12  # Ranges of a class whose ends are favoured. A Unicode category has hundreds.
_PLAIN_CHOICES = 6  # Room for one character of each readable kind.


class _Class(NamedTuple):
    block: bytes
    """In 32 bits each: six offsets, then the five tiers of ranges. The last tier is the whole class."""
    weight: int
    simplest: str
    rank: int


def _among(chars: CharSet, wanted: str) -> str:
    return "".join(char for char in wanted if contains(chars, ord(char)))


@lru_cache(maxsize=4096)
def _ranked(chars: CharSet, upper: bool) -> _Class:
    groups = [_among(chars, group) for group in _READABLE]
    rank = next((index for index, group in enumerate(groups) if group), len(groups))
    printable = "".join(groups).replace("\n", "")
    foreign = _among(chars, _FOREIGN)
    ends = "".join(chr(end) for pair in (*chars[:_ENDS], *chars[_ENDS:][-1:]) for end in pair)
    readable = groups[rank] if rank < len(groups) else foreign or ends
    if len(set(printable.lower())) == 1:
        # One letter in either case: a keyword reads best in the case in which it was written.
        printable = readable = printable[-1] if upper else printable[0]
    # A few marks among many letters, like the `_` of a name, are what sets a class apart.
    marks = groups[-1] * (len(printable) // (4 * len(groups[-1])) if groups[-1] else 0)
    tiers = [
        [point for char in tier for point in (ord(char), ord(char))]
        for tier in (readable, printable + marks or readable, foreign or printable or readable, ends)
    ]
    tiers.append([end for pair in chars for end in pair])
    offsets = [6]
    for tier in tiers:
        offsets.append(offsets[-1] + len(tier))
    variety = len({char.lower() for char in printable if char.isalnum()})
    weight = 4 * min(max(variety, 1), 24) if printable.strip() else 1
    # Where one character does not fit, one of another kind is the likeliest to.
    kinds = "".join(group[:1] for group in groups if group[:1].lower() not in readable[:2].lower())
    simplest = "".join(dict.fromkeys(readable[:2] + kinds + readable[2:] + ends))[:_PLAIN_CHOICES]
    block = array("i", [*offsets, *(point for tier in tiers for point in tier)]).tobytes()
    return _Class(block, weight, simplest, rank)


def _distances(dfa: Dfa) -> list[int]:
    """For each state, the fewest characters to an accepting one."""
    sources: list[list[int]] = [[] for _ in dfa.edges]
    for state, edges in enumerate(dfa.edges):
        for _, target in edges:
            sources[target].append(state)
    distances = [0 if accepting else -1 for accepting in dfa.accepting]
    queue = deque(state for state, accepting in enumerate(dfa.accepting) if accepting)
    while queue:
        state = queue.popleft()
        for source in sources[state]:
            if distances[source] < 0:
                distances[source] = distances[state] + 1
                queue.append(source)
    return distances


def only_text(dfa: Dfa) -> str | None:
    sets = dfa.only_path
    return None if sets is None or MARK in sets else charset.only_text(sets)


def packed(dfa: Dfa, upper: bool = False) -> PackedDfa:
    """`dfa` has some word. With `upper`, a letter that may have either case is mostly a capital.

    One with `MARK` in it is from `in_context`. It can match, but not draw.
    """
    distances, rows = _distances(dfa), []
    for state, edges in enumerate(dfa.edges):
        row, ahead = [], -1
        for chars, target in edges:
            if chars == MARK:
                ahead = target
            else:
                block, weight, _, _ = _ranked(chars, upper)
                row.append((distances[target] >= distances[state], target, weight, block))
        row.sort(key=itemgetter(0))
        accepting = _ACCEPTS_ALL if edges == ((UNICODE, state),) else int(dfa.accepting[state])
        rows.append((accepting, ahead, row))
    return PackedDfa(rows, max(distances), only_text(dfa))


def simplest(dfa: Dfa, upper: bool = False) -> Iterator[str]:
    """Some of the texts, shortest first, and among equals those of plainer characters first."""
    if (sets := dfa.only_path) is not None:
        yield from map("".join, product(*(_ranked(chars, upper).simplest for chars in sets)))
        return
    distances = _distances(dfa)
    heap = [(distances[0], "", "", 0)]
    while heap:
        _, order, text, state = heapq.heappop(heap)
        if dfa.accepting[state]:
            yield text
        for chars, target in dfa.edges[state]:
            ranked = _ranked(chars, upper)
            for index, char in enumerate(ranked.simplest):
                place = order + chr(ranked.rank * _PLAIN_CHOICES + index) + char
                heapq.heappush(heap, (len(text) + 1 + distances[target], place, text + char, target))
