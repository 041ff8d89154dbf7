"""The lexer as slots. Its context 0 is for a word that the parser has refused, and has no rivals."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from gramsample.automata.charset import CharSet
from gramsample.automata.dfa import Automaton
from gramsample.automata.patterns.syntax import Pattern
from gramsample.formats.lexemes.contexts import Context, Rivals
from gramsample.formats.lexemes.scanner import Scanner, reading
from gramsample.text.lexer import Lexer, Slot
from gramsample.text.readings.atoms import NOTHING
from gramsample.text.readings.matches import Matches
from gramsample.text.speller import END


class _LexemeSlot(Slot):
    def __init__(
        self, scanner: Scanner, own: str | None, rivals: Rivals, gap: Rivals | None, may_end: bool
    ) -> None:
        """`own` is None for the last slot, and for a terminal that has no pattern."""
        self._scanner, self._own, self._may_end = scanner, own, may_end
        self._ignored = () if gap is None else scanner.lexemes.ignored
        self._token = scanner.start([own, *rivals] if own else ())
        self._gap = scanner.start([*self._ignored, *(gap or ())])
        self.sources = [scanner.lexemes.patterns[own]] if own else []

    def skips(self, text: str, begin: int, end: int) -> bool:
        while begin < end and self._may_end:
            begin, names = self._scanner.token(text, begin, self._gap)
            if not names or names[0] not in self._ignored:
                return False
        return begin == end

    def reads(self, text: str, begin: int, end: int) -> bool:
        stop, names = self._scanner.token(text, begin, self._token)
        return self._own is None or (stop == end and self._own in names)

    def settles(self, text: str, begin: int) -> bool:
        return all(self._scanner.is_settled(text, begin, each) for each in (self._token, self._gap))

    def reading(self, matches: Matches) -> Automaton:
        if not self._own or not self._scanner.first[self._own]:
            return NOTHING
        found: Automaton = matches.once(reading, self._scanner, self._own, self._token, True)
        return found

    def ignorable(self, matches: Matches) -> Mapping[str, Automaton]:
        names = filter(self._scanner.first.get, self._ignored)
        return {name: matches.once(reading, self._scanner, name, self._gap, self._may_end) for name in names}


class LexemeLexer(Lexer):
    def __init__(
        self,
        scanner: Scanner,
        contexts: Sequence[Context],
        letters: Sequence[str],
        pools: Mapping[str, Pattern],
    ) -> None:
        self._scanner, self._letters = scanner, letters
        lexemes = scanner.lexemes
        self._fillers = [pools.get(name, lexemes.patterns[name]) for name in lexemes.ignored]
        anywhere = Context(dict.fromkeys(letters, frozenset()), {}, frozenset(), True)
        self._contexts = [anywhere, *contexts]
        self._slot, self._shared = cache(self._slot_in), cache(self._new_slot)

    def _slot_in(self, number: int, letter: int) -> Slot | None:
        context, name = self._contexts[number], self._letters[letter] if letter != END else None
        if name not in self._scanner.dfas:
            return self._shared(None, frozenset(), context.gap, context.may_end or letter != END)
        return self._shared(name, context.rivals[name], context.gap, True) if name in context.rivals else None

    def _new_slot(self, own: str | None, rivals: Rivals, gap: Rivals | None, may_end: bool) -> Slot:
        slot = _LexemeSlot(self._scanner, own, rivals, gap, may_end)
        slot.fillers = self._fillers if gap is not None and may_end else ()
        return slot

    def context(self, state: int) -> int:
        return state + 1

    def slots_in(self, context: int, letter: int) -> Sequence[Slot]:
        slot = self._slot(context, letter)
        return [slot] if slot else []

    def slots(self, word: Sequence[int], key: int) -> Sequence[Slot]:
        slots: list[Slot] = []
        context = self.context(0)
        for letter in word:
            slots += self.slots_in(context, letter) or self.slots_in(0, letter)
            if (name := self._letters[letter]) in self._scanner.dfas:
                context = self.context(self._contexts[context].moves.get(name, -1))
        return [*slots, *self.slots_in(context, END)]

    def homes(self, letter: int) -> Iterable[Slot]:
        slots = [slot for context in range(1, len(self._contexts)) for slot in self.slots_in(context, letter)]
        return dict.fromkeys(slots or self.slots_in(0, letter))

    def character_sets(self) -> Iterable[CharSet]:
        return self._scanner.character_sets()
