"""Finds a text for one word by asking the lexer's slots. Whatever it returns, they have confirmed.

Tokens are placed from right to left, each with the gap after it, so what a pattern sees ahead is
already final. What it sees behind is guessed, and checked again once the token before is placed.
When nothing fits, the next one or two tokens are chosen again. The search is bounded, so it may
miss a text that needs a rare spelling, or changes further away.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random
from typing import NamedTuple

from gramsample.text.spelling_packing import EDGY, TAME, WILD
from gramsample.text.spelling_places import Place

_DRAWS = 24
_FEW = 4
_VARIANTS = 8
_DEPTH = 2
_STRICT, _RELAXED, _UNSEEN = range(3)
"""With `_UNSEEN`, a token that may look behind is not checked until the one before it is there."""


class Cell(NamedTuple):
    """A token to be written, and the gap before it. The last cell of a word has only the gap."""

    place: Place
    gap: str | None = None
    token: str | None = None
    """These two are wishes."""
    wordy: bool = False
    indentation: str | None = None
    """For a newline, what must follow its last line feed."""


class _Placed(NamedTuple):
    token: str
    gap: str
    """The gap after the token."""
    text: str
    """The token, the gap and the start of what follows."""
    next: "_Placed | None"
    rigour: int = _STRICT


def confirmed(cells: Sequence[Cell], pieces: Sequence[str]) -> bool:
    text, begin = "".join(pieces), 0
    for index, piece in enumerate(pieces):
        slot = cells[index // 2].place.relaxed.slot
        end = begin + len(piece)
        if not (slot.reads if index % 2 else slot.skips)(text, begin, end):
            return False
        begin = end
    return True


def _in_word(char: str) -> bool:
    return char.isalnum() or char == "_"


class Search:
    """With `plain`, the plainest texts come first, and wishes are kept at the cost of their neighbours."""

    def __init__(
        self, cells: Sequence[Cell], key: int, *, plain: bool, looks_behind: bool, sight: int
    ) -> None:
        """Only `sight` characters after each gap are shown to the slots until the text is complete."""
        self._cells = cells
        self._random = Random(key)
        self._plain = plain
        self._looks_behind = looks_behind
        self._sight = sight

    def pieces(self) -> list[str] | None:
        """None if some token found no text. The caller confirms the whole."""
        placed: _Placed | None = _Placed("", "", "", None)
        for index in range(len(self._cells) - 2, -2, -1):
            if placed is None:
                return None
            placed = self._place(index, placed)
        pieces: list[str] = []
        while placed is not None and placed.next is not None:
            pieces += placed.token, placed.gap
            placed = placed.next
        return pieces[1:] if pieces else None

    def _place(self, index: int, after: _Placed) -> _Placed | None:
        """Index -1 stands for the start of the text, which has a gap after it and no token."""
        for rigour, keep, keep_later in self._ladder(index):
            for depth in range(_DEPTH + 1):
                for variant in islice(self._variants(index + 1, after, depth, keep_later), _VARIANTS):
                    for placed in self._options(index, variant, rigour, keep, _FEW if depth else _DRAWS):
                        return placed
        return None

    def _ladder(self, index: int) -> Iterator[tuple[int, bool, bool]]:
        """Ever lower demands: the rigour, and whether this wish and the later ones must be kept."""
        cell, following = self._cells[index], self._cells[index + 1]
        rigours = [_STRICT]
        if cell.place.relaxed is not cell.place or following.place.relaxed is not following.place:
            rigours.append(_RELAXED)
        if self._looks_behind and index >= 0 and cell.place.peeks:
            rigours.append(_UNSEEN)
        if self._plain and index >= 0 and cell.token is not None:
            yield from ((rigour, True, True) for rigour in rigours if rigour != _UNSEEN)
        yield from ((rigour, False, self._plain) for rigour in rigours)
        if self._plain and any(
            cell.token is not None for cell in self._cells[index + 1 : index + 1 + _DEPTH]
        ):
            yield rigours[-1], False, False

    def _variants(self, index: int, placed: _Placed, depth: int, keep: bool) -> Iterator[_Placed]:
        """Other ways to write the `depth` tokens from `index` on."""
        if depth == 0:
            yield placed
        elif placed.next is not None:
            kept = keep and placed.token == self._cells[index].token
            for after in self._variants(index + 1, placed.next, depth - 1, keep):
                options = self._options(index, after, placed.rigour, kept, _DRAWS)
                others = (option for option in options if option.text != placed.text)
                yield from islice(others, _VARIANTS if after is placed.next else 1)

    def _options(self, index: int, after: _Placed, rigour: int, keep: bool, draws: int) -> Iterator[_Placed]:
        cell, following = self._cells[index], self._cells[index + 1]
        tokens: list[str] = []
        done: set[str] = set()
        for token in self._tokens(index, rigour, keep, draws):
            if token not in tokens:
                tokens.append(token)
                for gap in self._near_gaps(cell, token, following, after):
                    if self._fits(index, token, gap, after, rigour):
                        done.add(token)
                        yield self._joined(token, gap, after, rigour)
                        if not cell.place.single:
                            break
        for token in tokens[:_FEW]:
            for gap in following.place.other_gaps if token not in done else ():
                if self._fits(index, token, gap, after, rigour):
                    yield self._joined(token, gap, after, rigour)
                    break

    def _joined(self, token: str, gap: str, after: _Placed, rigour: int) -> _Placed:
        return _Placed(token, gap, token + gap + after.text[: len(after.token) + self._sight], after, rigour)

    def _tokens(self, index: int, rigour: int, keep: bool, draws: int) -> Iterator[str]:
        if index < 0:
            yield ""
            return
        cell = self._cells[index]
        for token in self._spellings(cell, cell.place.relaxed if rigour else cell.place, keep, draws):
            if cell.indentation is not None:
                head, feed, _ = token.rpartition("\n")
                token = f"{head if feed else token}\n{cell.indentation}"
            yield token

    def _spellings(self, cell: Cell, place: Place, keep: bool, draws: int) -> Iterator[str]:
        if cell.token is not None:
            yield cell.token
        if keep:
            return
        if cell.indentation is not None:
            yield "\n"
        if self._plain or place.single:
            yield from place.plain if place.single else place.plain[:draws]
        for attempt in range(0 if place.single else draws):
            mood = TAME if 3 * attempt < draws else (WILD, EDGY)[attempt % 2]
            yield self._random.choice(place.texts).draw(self._random.getrandbits(64), mood)
        if not self._plain and not place.single:
            yield from place.plain[: draws // _FEW]

    def _near_gaps(self, cell: Cell, token: str, following: Cell, after: _Placed) -> Iterator[str]:
        if following.gap is not None:
            yield following.gap
        blanks = following.place.blanks
        glued = cell.wordy and " " in blanks and _in_word(token[-1:]) and _in_word(after.text[:1])
        for gap in (*blanks[:1], "", *blanks[1:]) if glued else ("", *blanks):
            if gap != following.gap:
                yield gap

    def _fits(self, index: int, token: str, gap: str, after: _Placed, rigour: int) -> bool:
        place, following = self._cells[index].place, self._cells[index + 1].place
        slot = (place.relaxed if rigour else place).slot
        next_slot = (following.relaxed if rigour else following).slot
        for lead in self._leads(index) if self._looks_behind and index >= 0 else ("",):
            text = f"{lead}{token}{gap}{after.text}"
            end = len(lead) + len(token)
            if index >= 0 and rigour != _UNSEEN and not slot.reads(text, len(lead), end):
                continue
            begin = end + len(gap)
            if not next_slot.skips(text, end, begin):
                continue
            if not self._looks_behind or after.next is None:
                return True
            if (following.relaxed.slot if after.rigour else next_slot).reads(
                text, begin, begin + len(after.token)
            ):
                return True
        return False

    def _leads(self, index: int) -> Iterator[str]:
        """Guesses at the text before a token."""
        yield " "
        before = self._cells[max(0, index - _FEW) : index]
        yield "".join(cell.token or next(iter(cell.place.relaxed.plain), "") for cell in before)
        if self._cells[index].place.peeks:
            yield "\n"
