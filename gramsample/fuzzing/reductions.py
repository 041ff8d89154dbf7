"""Ways to make a specimen simpler. Each only proposes; the shrinker checks what is proposed.

The first three follow a derivation, as Perses does (Sun and others, 2018), and the boldest come first.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeVar

from gramsample.drawing.membership import Part
from gramsample.fuzzing.plainest import Plainest
from gramsample.fuzzing.specimen import Cell, Specimen, Token, cells_of

Item = TypeVar("Item")

_SHORT = 24
"""Up to this many letters, every span is tried."""
_WIDEST = 6


def _spread(items: Sequence[Item], most: int) -> Sequence[Item]:
    return items[:: len(items) // most + 1]


def _size(part: Part) -> int:
    return part.end - part.begin


def _by_span(parts: Sequence[Part]) -> list[Part]:
    """The last of the parts over each span."""
    return list({part[1:]: part for part in parts}.values())


def isolated(specimen: Specimen, parts: Sequence[Part], plainest: Plainest) -> Iterator[Specimen]:
    """One part, in the plainest surroundings that the grammar has for it."""
    for symbol, begin, end in _spread(sorted(_by_span(parts), key=_size), 2 * _SHORT):
        if context := plainest.context(symbol, len(specimen.cells) - (end - begin)):
            yield Specimen([*cells_of(context[0]), *specimen.cells[begin:end], *cells_of(context[1])])


def pruned(specimen: Specimen, parts: Sequence[Part], plainest: Plainest) -> Iterator[Specimen]:
    """A part replaced by the plainest word of its symbol."""
    for symbol, begin, end in sorted(_by_span(parts[::-1]), key=_size, reverse=True):
        if word := plainest.word(symbol, end - begin):
            # The gap before the part may be what the failure needs.
            gap = next((token.gap for token in specimen.cells[begin].shown), None)
            yield specimen.spliced(begin, end, [Cell(word[0], (Token(word[0], gap),)), *cells_of(word[1:])])


def hoisted(specimen: Specimen, parts: Sequence[Part]) -> Iterator[Specimen]:
    """A part replaced by one inside it: one of the same symbol, or a large one."""
    begins = [part.begin for part in parts]
    for place, outer in sorted(enumerate(parts), key=lambda each: -_size(each[1])):
        if place and parts[place - 1][1:] == outer[1:]:
            continue
        below = parts[place : bisect_left(begins, outer.end)]
        symbols = {part.symbol for part in below if _size(part) == _size(outer)}
        inner = sorted((part for part in below if _size(part) < _size(outer)), key=_size)
        alike = _spread([part for part in inner if part.symbol in symbols], _SHORT)
        for _, begin, end in _by_span([*alike, *_by_span(inner)[-_SHORT:]]):
            yield specimen.spliced(outer.begin, outer.end, specimen.cells[begin:end])


def deleted(specimen: Specimen) -> Iterator[Specimen]:
    """Without a run of letters, or without two letters, such as a pair of brackets."""
    size = len(specimen.cells)
    for width in range(size if size <= _SHORT else _WIDEST, 0, -1):
        for begin in range(size - width + 1):
            yield specimen.spliced(begin, begin + width)
    for first, second in combinations(range(size if size <= _SHORT else 0), 2):
        yield specimen.spliced(second, second + 1).spliced(first, first + 1)


def relettered(specimen: Specimen, letters: Sequence[int]) -> Iterator[Specimen]:
    """A letter replaced by one that comes earlier in `letters`, so that like failures end alike."""
    for place, cell in enumerate(specimen.cells):
        for letter in letters[:_SHORT]:
            if letter == cell.letter:
                break
            yield specimen.spliced(place, place + 1, cells_of([letter]))


def respelled(specimen: Specimen) -> Iterator[Specimen]:
    """The plainest spelling for all pieces, for all gaps, for all tokens, and for ever shorter runs."""
    pieces = specimen.pieces
    for plain in (slice(None), slice(0, None, 2), slice(1, None, 2), *_runs(len(pieces))):
        wishes = pieces.copy()
        wishes[plain] = [None] * len(wishes[plain])
        if any(pieces[plain]):
            yield specimen.spelled(wishes)


def trimmed(specimen: Specimen) -> Iterator[Specimen]:
    """Within one token or gap: without a run of characters, or with a plainer character."""
    pieces = specimen.pieces
    for place, piece in enumerate(pieces):
        text = piece or ""
        shorter = (text[: run.start] + text[run.stop :] for run in _runs(len(text)))
        plainer = (
            text[:at] + plain + text[at + 1 :]
            for at in range(len(text))
            for plain in ("a", "0", text[at].lower())
        )
        for wishes in shorter, plainer:
            for wish in wishes:
                yield specimen.spelled([*pieces[:place], wish, *pieces[place + 1 :]])


def _runs(size: int) -> Iterator[slice]:
    """Halves, quarters and so on. The narrowest begin everywhere, since an escape must go as a whole."""
    width = size // 2
    while width > _WIDEST:
        yield from (slice(begin, begin + width) for begin in range(0, size, width))
        width //= 2
    for width in range(min(size, _WIDEST), 0, -1):
        yield from (slice(begin, begin + width) for begin in range(size - width + 1))
