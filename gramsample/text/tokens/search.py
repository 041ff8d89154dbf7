"""Finds a text for one word by asking the lexer's slots. Whatever it returns, they have confirmed.

Tokens are placed from right to left, each with the gap after it, so what a pattern sees ahead is
already final. What it sees behind is guessed, and checked again once the token before is placed.
When nothing fits, the next one or two tokens are chosen again. The search is bounded, so it may
miss a text that needs a rare spelling, or changes further away.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from random import Random
from typing import NamedTuple

from gramsample.automata.patterns.packing import EDGY, TAME, WILD
from gramsample.text.tokens.candidates import Candidates
from gramsample.text.tokens.spacing import in_word

_DRAWS = 24  # Texts tried for a token. If one in five fits, all fail once in 200 times.
_FEW = 4  # The same, while later tokens are being varied too.
_VARIANTS = 8  # Ways to write the later tokens. They multiply with the draws.
_DEPTH = 2  # Later tokens that may be written anew. Few patterns look further ahead.
_STRICT, _RELAXED, _UNSEEN = range(3)
"""With `_UNSEEN`, a token that may look behind is not checked until the one before it is there."""


class Position(NamedTuple):
    """A token to be written, and the gap before it. The last position of a word has only the gap."""

    candidates: Candidates
    gap: str | None = None
    token: str | None = None
    """The gap and the text to keep, if they lex back."""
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


def confirmed(positions: Sequence[Position], found: Sequence[tuple[str, str]]) -> bool:
    whole, done = "".join(gap + text for text, gap in found), 0
    for position, (text, gap) in zip(positions, found, strict=True):
        slot, begin = position.candidates.relaxed.slot, done + len(gap)
        if not slot.skips(whole, done, begin):
            return False
        done = begin + len(text)
        if position is not positions[-1] and not slot.reads(whole, begin, done):
            return False
    return True


class TextSearch:
    """With `plain`, the simplest texts come first, and given ones are kept at their neighbours' cost."""

    def __init__(
        self, positions: Sequence[Position], key: int, *, plain: bool, looks_behind: bool, sight: int
    ) -> None:
        """Only `sight` characters after each gap are shown to the slots until the text is complete."""
        self._positions = positions
        self._random = Random(key)
        self._plain = plain
        self._looks_behind = looks_behind
        self._sight = sight
        self._fell_back = False

    def run(self) -> list[tuple[str, str]] | None:
        """Each token's text and the gap before it; None if one has no text. The caller confirms the whole."""
        placed: _Placed | None = _Placed("", "", "", None)
        for index in range(len(self._positions) - 2, -2, -1):
            if placed is None:
                return None
            placed = self._place(index, placed)
        found = []
        while placed is not None and placed.next is not None:
            found.append((placed.next.token, placed.gap))
            placed = placed.next
        return found or None

    def _place(self, index: int, after: _Placed) -> _Placed | None:
        """Index -1 stands for the start of the text, which has a gap after it and no token."""
        if (obvious := self._obvious(index, after)) is not None:
            return obvious
        for rigour, keep, keep_later in self._ladder(index):
            # A word that fell back once is likely to again, so the first choice gets one quick try.
            hasty = self._fell_back and rigour == _STRICT and self._has_fallback(index)
            for depth in range(1 if hasty else _DEPTH + 1):
                draws = _FEW if depth or hasty else _DRAWS
                for variant in islice(self._variants(index + 1, after, depth, keep_later), _VARIANTS):
                    for placed in self._options(index, variant, rigour, keep, draws):
                        self._fell_back |= rigour != _STRICT
                        return placed
        return None

    def _obvious(self, index: int, after: _Placed) -> _Placed | None:
        """The first of all options, which nearly always fits, without the cost of listing the others."""
        position = self._positions[index]
        simplest = position.candidates.plain
        token = simplest[0] if position.token is None and simplest else position.token
        if index >= 0 and token is not None and position.indentation is None:
            gap = self._near_gaps(position, token, self._positions[index + 1], after)[0]
            if self._fits(index, token, gap, after, _STRICT):
                return self._joined(token, gap, after, _STRICT)
        return None

    def _has_fallback(self, index: int) -> bool:
        return any(self._positions[at].candidates.slot.fallback for at in (index, index + 1))

    def _ladder(self, index: int) -> Iterator[tuple[int, bool, bool]]:
        """Ever lower demands: the rigour, and whether the given text here and the later ones must be kept."""
        position = self._positions[index]
        rigours = [_STRICT]
        if self._has_fallback(index):
            rigours.append(_RELAXED)
        if self._looks_behind and index >= 0 and position.candidates.looks_around:
            rigours.append(_UNSEEN)
        if self._plain and index >= 0 and position.token is not None:
            yield from ((rigour, True, True) for rigour in rigours if rigour != _UNSEEN)
        yield from ((rigour, False, self._plain) for rigour in rigours)
        later = self._positions[index + 1 : index + 1 + _DEPTH]
        if self._plain and any(each.token is not None for each in later):
            yield rigours[-1], False, False

    def _variants(self, index: int, placed: _Placed, depth: int, keep: bool) -> Iterator[_Placed]:
        """Other ways to write the `depth` tokens from `index` on."""
        if depth == 0:
            yield placed
        elif placed.next is not None:
            kept = keep and placed.token == self._positions[index].token
            for after in self._variants(index + 1, placed.next, depth - 1, keep):
                options = self._options(index, after, placed.rigour, kept, _DRAWS)
                others = (option for option in options if option.text != placed.text)
                yield from islice(others, _VARIANTS if after is placed.next else 1)

    def _options(self, index: int, after: _Placed, rigour: int, keep: bool, draws: int) -> Iterator[_Placed]:
        position, following = self._positions[index], self._positions[index + 1]
        tokens: list[str] = []
        done: set[str] = set()
        for token in self._tokens(index, rigour, keep, draws):
            if token not in tokens:
                tokens.append(token)
                for gap in self._near_gaps(position, token, following, after):
                    if self._fits(index, token, gap, after, rigour):
                        done.add(token)
                        yield self._joined(token, gap, after, rigour)
                        if not position.candidates.single:
                            break
        for token in tokens[: _FEW if draws > _FEW else 1]:
            for gap in following.candidates.other_gaps if token not in done else ():
                if self._fits(index, token, gap, after, rigour):
                    yield self._joined(token, gap, after, rigour)
                    break

    def _joined(self, token: str, gap: str, after: _Placed, rigour: int) -> _Placed:
        return _Placed(token, gap, token + gap + after.text[: len(after.token) + self._sight], after, rigour)

    def _tokens(self, index: int, rigour: int, keep: bool, draws: int) -> Iterator[str]:
        if index < 0:
            yield ""
            return
        position = self._positions[index]
        candidates = position.candidates.relaxed if rigour else position.candidates
        for token in self._spellings(position, candidates, keep, draws):
            if position.indentation is not None:
                head, feed, _ = token.rpartition("\n")
                token = f"{head if feed else token}\n{position.indentation}"
            yield token

    def _spellings(self, position: Position, candidates: Candidates, keep: bool, draws: int) -> Iterator[str]:
        if position.token is not None:
            yield position.token
        if keep:
            return
        if position.indentation is not None and not candidates.single:
            yield "\n"
        if self._plain or candidates.single:
            yield from candidates.plain if candidates.single else candidates.plain[:draws]
        for attempt in range(0 if candidates.single else draws):
            mood = TAME if attempt < 2 else (TAME, WILD, EDGY)[attempt % 3]
            yield self._random.choice(candidates.texts).draw(self._random.getrandbits(64), mood)
            yield from candidates.marks if attempt == 1 else ()
        if not self._plain and not candidates.single:
            yield from candidates.plain[: draws // _FEW]

    def _near_gaps(
        self, position: Position, token: str, following: Position, after: _Placed
    ) -> Sequence[str]:
        blanks = following.candidates.blanks
        glued = position.wordy and " " in blanks and in_word(token[-1:]) and in_word(after.text[:1])
        gaps = (*blanks[:1], "", *blanks[1:]) if glued else ("", *blanks)
        # A draft's lack of a gap was meant for the draft's own tokens.
        if following.gap or (following.gap == "" and self._plain):
            return (following.gap, *(gap for gap in gaps if gap != following.gap))
        return gaps

    def _fits(self, index: int, token: str, gap: str, after: _Placed, rigour: int) -> bool:
        candidates, following = self._positions[index].candidates, self._positions[index + 1].candidates
        slot = (candidates.relaxed if rigour else candidates).slot
        next_slot = (following.relaxed if rigour else following).slot
        for lead in self._leads[index] if self._looks_behind and index >= 0 else ("",):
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

    @cached_property
    def _leads(self) -> list[tuple[str, ...]]:
        """For each token, guesses at the text before it."""
        tokens = [each.token or next(iter(each.candidates.relaxed.plain), "") for each in self._positions]
        return [
            (" ", "".join(tokens[max(0, at - _FEW) : at]), *(["\n"] if each.candidates.looks_around else []))
            for at, each in enumerate(self._positions)
        ]
