"""A slot of a lexer, with the texts that may be tried in it."""

import string
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from gramsample.automata.dfa import Automaton
from gramsample.automata.patterns.packing import EDGY, TAME, WILD
from gramsample.automata.patterns.texts import Library, Texts
from gramsample.text.lexer import Slot
from gramsample.text.readings.matches import Matches

_PROBES = 96  # Random texts that must all be misread before a terminal is taken to have none.
_SURROUNDINGS = ("", " ", "\n", "(", "a", "0")
_FEW_MARKS = 3  # A class with more has them by the way, as `[^,]` does.
_BLANKS = (" ", "\n", "\t", "\r\n")


class Unchecked(Slot):
    """Takes the user's word for the text of a token."""

    def __init__(self, slot: Slot) -> None:
        self._slot = slot
        self.fillers = slot.fillers
        self.fallback = slot.fallback and Unchecked(slot.fallback)

    def skips(self, text: str, begin: int, end: int) -> bool:
        return self._slot.skips(text, begin, end)

    def reads(self, text: str, begin: int, end: int) -> bool:
        return True

    def settles(self, text: str, begin: int) -> bool:
        return False

    def reading(self, matches: Matches) -> Automaton:
        return self._slot.reading(matches)

    def ignorable(self, matches: Matches) -> Mapping[str, Automaton]:
        return self._slot.ignorable(matches)


class Candidates:
    def __init__(self, slot: Slot, library: Library, fixed: Sequence[Texts] | None = None) -> None:
        self.slot = slot
        self._library = library
        self._fixed = fixed
        fallback = slot.fallback and Candidates(slot.fallback, library, fixed)
        self.relaxed: Candidates = fallback.relaxed if fallback else self
        """The least demanding slot that is still right."""

    @cached_property
    def looks_around(self) -> bool:
        return any(any(self._library.matched(source).reach) for source in self.slot.sources)

    @cached_property
    def texts(self) -> Sequence[Texts]:
        """Empty if the slot reads nothing."""
        own = [texts for texts in map(self._library.written, self.slot.sources) if texts]
        offered = own if self._fixed is None else self._fixed
        if all(texts.loose or self._mostly_reads(texts) for texts in offered):
            return offered
        narrow = [self._library.written(self.slot.narrowed(texts.dfa)) for texts in offered]
        if self.looks_around and any(narrow):
            return offered  # Other surroundings than those that were tried may suit it.
        # What the narrow automata leave out may still be right, so the others stay on offer.
        return [
            texts for texts in (*narrow, *offered) if texts and any(map(self._reads_alone, _samples(texts)))
        ]

    def _mostly_reads(self, texts: Texts) -> bool:
        if texts.only is not None:
            return self._reads_alone(texts.only)
        return all(
            any(self._reads_alone(texts.draw(key, TAME)) for key in keys) for keys in (range(3), range(3, 6))
        )

    def _reads_alone(self, text: str) -> bool:
        return any(
            self.slot.reads(around + text + around, len(around), len(around) + len(text))
            for around in _SURROUNDINGS
        )

    @cached_property
    def plain(self) -> list[str]:
        return sorted(dict.fromkeys(text for texts in self.texts for text in texts.plain), key=len)

    @cached_property
    def marks(self) -> list[str]:
        """Its few texts of one punctuation mark. A neighbour may ask for one, and chance seldom draws it."""
        found = [
            mark for mark in string.punctuation if mark != "_" and any(each.has(mark) for each in self.texts)
        ]
        return found if len(found) <= _FEW_MARKS else []

    @cached_property
    def single(self) -> bool:
        """Whether `plain` holds all the texts."""
        return all(texts.only is not None for texts in self.texts)

    @cached_property
    def fillers(self) -> list[Texts]:
        return [texts for texts in map(self._library.written, self.slot.fillers) if texts]

    @cached_property
    def blanks(self) -> list[str]:
        """The gaps of plain white space."""
        return [blank for blank in _BLANKS if any(texts.has(blank) for texts in self.fillers)][:2]

    @cached_property
    def other_gaps(self) -> list[str]:
        """Plain texts of the other fillers, alone and beside white space."""
        plain = [text for texts in self.fillers for text in texts.plain[: 2 + 4 // len(self.fillers)]]
        ended = [text + blank for text in plain if text.strip() for blank in self.blanks]
        begun = [blank + text for text in plain + ended if text.strip() for blank in self.blanks[:1]]
        gaps = dict.fromkeys(sorted(plain, key=len) + ended + begun)
        return [gap for gap in gaps if gap and gap not in self.blanks]


def _samples(texts: Texts) -> Iterator[str]:
    yield from texts.plain
    if texts.only is None:
        yield from (texts.draw(key, (TAME, WILD, EDGY)[key % 3]) for key in range(_PROBES))
