"""A slot of a lexer, with the texts that may be tried in it."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from gramsample.text.lexer import Slot
from gramsample.text.spelling_packing import EDGY, TAME, WILD
from gramsample.text.spelling_texts import Library, Texts

_PROBES = 96
_SURROUNDINGS = ("", " ", "\n", "(", "a", "0")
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


class Place:
    def __init__(self, slot: Slot, library: Library, fixed: Texts | None = None) -> None:
        self.slot = slot
        self._library = library
        self._fixed = fixed
        self.relaxed: Place = Place(slot.fallback, library, fixed).relaxed if slot.fallback else self
        """The least demanding place that is still right."""

    @cached_property
    def _offered(self) -> list[Texts]:
        return [texts for texts in map(self._library.written, self.slot.sources) if texts]

    @cached_property
    def peeks(self) -> bool:
        return any(any(self._library.matched(source).reach) for source in self.slot.sources)

    @cached_property
    def texts(self) -> Sequence[Texts]:
        """Empty if the slot reads nothing."""
        offered = self._offered if self._fixed is None else [self._fixed]
        if self.peeks or any(texts.loose for texts in offered):
            return offered
        if all(texts.only is not None for texts in offered):
            return offered if any(map(self._reads_alone, _samples(offered))) else []
        if all(
            any(self._reads_alone(texts.draw(key + shift, TAME)) for key in range(3))
            for texts in offered
            for shift in (0, 3)
        ):
            return offered
        # What the narrow automata leave out may still be right, so the others stay on offer.
        narrow = [self._library.written(self.slot.narrowed(texts.dfa)) for texts in offered]
        return [
            texts for texts in (*narrow, *offered) if texts and any(map(self._reads_alone, _samples([texts])))
        ]

    def _reads_alone(self, text: str) -> bool:
        return any(
            self.slot.reads(around + text + around, len(around), len(around) + len(text))
            for around in _SURROUNDINGS
        )

    @cached_property
    def plain(self) -> list[str]:
        return sorted(dict.fromkeys(text for texts in self.texts for text in texts.plain), key=len)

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
        sure = [texts.automaton for texts in self.fillers if not texts.loose]
        return [blank for blank in _BLANKS if any(automaton.accepts(blank) for automaton in sure)][:2]

    @cached_property
    def other_gaps(self) -> list[str]:
        """Plain texts of the other fillers, alone and beside white space."""
        plain = [text for texts in self.fillers for text in texts.plain[: 2 + 4 // len(self.fillers)]]
        ended = [text + blank for text in plain if text.strip() for blank in self.blanks]
        begun = [blank + text for text in plain + ended if text.strip() for blank in self.blanks[:1]]
        gaps = dict.fromkeys(sorted(plain, key=len) + ended + begun)
        return [gap for gap in gaps if gap and gap not in self.blanks]


def _samples(offered: Sequence[Texts]) -> Iterator[str]:
    for texts in offered:
        yield from texts.plain
        if texts.only is None:
            yield from (texts.draw(key, (TAME, WILD, EDGY)[key % 3]) for key in range(_PROBES))
