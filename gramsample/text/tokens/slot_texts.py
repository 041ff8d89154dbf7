"""Whether a slot always has a text, and its readings for when that is not plain.

A slot is *free* if it has a witness: a text that is read rightly between two separators, whatever stands
around those. Any row of free slots has a text, so most lexers need no automata at all.
"""

import threading
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache, cached_property

from gramsample.automata import charset
from gramsample.automata.patterns.texts import Library
from gramsample.errors import LimitError, SourceError
from gramsample.limits import Spend
from gramsample.text.lexer import Lexer, Slot
from gramsample.text.model import Grammar
from gramsample.text.readings.lexing import ByClass, Lexing
from gramsample.text.speller import END
from gramsample.text.tokens.remainders import NoText, Remainders

_SEPARATORS = " \n\t"
_STEPS_PER_RULE = 2  # So that the default limit gives up within a few seconds.


class SlotTexts:
    """`taken` has the letters whose texts are written whether they lex or not."""

    def __init__(
        self, grammar: Grammar, letters: Sequence[str], lexer: Lexer, library: Library, taken: Collection[int]
    ) -> None:
        self.lexer, self._grammar, self._letters, self._library, self.taken = (
            lexer,
            grammar,
            letters,
            library,
            taken,
        )
        self._lock, self._allowance = threading.Lock(), self._new_allowance()
        self.witness = cache(self._witness)
        self.readings = cache(self._readings)

    def _new_allowance(self) -> Spend:
        what = f"{self._grammar.name}: finding the sequences of tokens that the lexer can produce"
        return self._grammar.limits.allowance("rules", what, steps_a_unit=_STEPS_PER_RULE)

    @cached_property
    def separator(self) -> str | None:
        slots = (slot for letter in range(len(self._letters)) for slot in self.lexer.slots_in(0, letter))
        fillers = list(map(self._library.written, {source for slot in slots for source in slot.fillers}))
        return next((char for char in _SEPARATORS if any(texts.has(char) for texts in fillers)), None)

    @cached_property
    def lexing(self) -> Lexing:
        sets = [charset.of(char) for char in self.separator or ""]
        return Lexing(self._grammar, self.lexer, sets, lambda steps: self._allowance(steps))

    @cached_property
    def remainders(self) -> Remainders:
        return Remainders(self.lexing)

    def _witness(self, slot: Slot, letter: int) -> str | None:
        gap = self.separator
        if gap is None or not any(self._library.written(source).has(gap) for source in slot.fillers):
            return None
        if letter == END:
            return "" if slot.skips(gap, 0, 1) and not self.lexer.looks_behind else None
        pool = self._grammar.tokens.get(self._letters[letter])
        offered = (
            text for texts in map(self._library.written, slot.sources) if texts for text in texts.plain
        )
        for token in pool or offered:
            text = gap + token + gap
            fits = token and slot.skips(text, 0, 1) and slot.reads(text, 1, len(text) - 1)
            if fits and slot.settles(text, 0) and slot.settles(text, 1):
                return token
        return None

    def _readings(self, slot: Slot, letter: int) -> tuple[ByClass, ByClass | None] | None:
        """Of an ignorable token and of the token, which the last slot lacks. None if they lack automata."""
        pool = "".join(self._grammar.tokens.get(self._letters[letter], ())) if letter != END else ""
        if letter in self.taken or not all(map(self.lexing.atoms.bit, pool)):
            return None
        try:
            token = None if letter == END else self.lexing.token([slot], self._letters[letter])
            return self.lexing.ignorable([slot]), token
        except SourceError:
            return None

    def has_text(self, slot: Slot, letter: int) -> bool:
        """As far as automata can tell."""
        with suppress(LimitError):
            readings = self.readings(slot, letter)
            token = readings[1] if readings and not self.lexing.doubts else None
            return any(reading.edges for reading in token or ())
        return False

    def spelled(self, word: Sequence[int], slots: Sequence[Slot]) -> list[tuple[str, str]] | None:
        """Each token's text and the gap before it; None if there are none, or no automata can tell.

        The slots' own demands are tried before those of their fallbacks.
        """
        has_fallback = any(slot.fallback for slot in slots)
        with self._lock:
            for strict in (True, False) if has_fallback else (False,):
                self._allowance = self._new_allowance()
                with suppress(LimitError, NoText):
                    found = [
                        self.readings(self._strictest(slot, letter) if strict else slot.relaxed, letter)
                        for slot, letter in zip(slots, [*word, END], strict=True)
                    ]
                    if all(found) and (spellings := self.remainders.spelled([*filter(None, found)])):
                        return spellings
        return None

    def _strictest(self, slot: Slot, letter: int) -> Slot:
        """The slot, or its fallback if the slot reads no text at all.

        A free slot gives way too: a second automaton for every keyword would pass the limit on work.
        """
        readings = self.readings(slot, letter) if self.witness(slot, letter) is None else None
        token = readings[1] if readings else None
        return slot if any(reading.edges for reading in token or ()) else slot.relaxed
