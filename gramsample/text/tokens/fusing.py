"""Finds the words that have no text: neighbours must fuse, or the lexer takes a token for another.

The words with a text are those of an automaton whose states are the remainders after each token. In a free
slot the witness is assumed, and a separator after it, which saves its automata. That loses no word,
unless the next token could gain from another spelling of this one. Then this one is followed exactly too.

A pattern that has no automaton is widened, and a token that is met after the limit on work is taken to fit
anywhere. So a word with a text is never refused.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache

from gramsample.automata.dfa import bits
from gramsample.errors import LimitError
from gramsample.grammar.cfg import Cfg
from gramsample.grammar.first_follow import upcoming_bits
from gramsample.grammar.narrowing import Narrowing
from gramsample.grammar.resolved import BEGINNING, Tagged
from gramsample.text.lexer import Slot
from gramsample.text.speller import END
from gramsample.text.tokens.remainders import Remainder
from gramsample.text.tokens.slot_texts import SlotTexts

DEAD = -1  # The number of the remainder that holds no text.
_MANY_LETTERS = 100
"""With more, a demand that outlasts the next token, as that of an unclosed quote does, is not followed on."""

_Home = tuple[Slot, ...]
"""The slots that may hold a letter in one context."""
_Moves = tuple[int, ...]
"""For each remainder, the one after a letter."""
Row = tuple[tuple[int, _Moves], ...]
"""For one context of the lexer, the letters that move otherwise than they usually do."""


class Fusing:
    """`END` counts as a letter. `textless` has those that a postlexer adds."""

    def __init__(
        self, cfg: Cfg, texts: SlotTexts, contexts: Sequence[int], textless: Collection[int]
    ) -> None:
        self._texts, self.textless = texts, textless
        letters = [*(letter for letter in range(len(cfg.letters)) if letter not in textless), END]
        self._homes = {
            context: {each: home for each in letters if (home := tuple(texts.lexer.slots_in(context, each)))}
            for context in contexts
        }
        self._witnesses: dict[int, dict[_Home, str | None]] = {letter: {} for letter in letters}
        for letter, home in dict.fromkeys(each for homes in self._homes.values() for each in homes.items()):
            found = (texts.witness(slot, letter) for slot in home)
            self._witnesses[letter][home] = next((each for each in found if each is not None), None)
        self.is_exact = True
        """False if some token was taken to fit."""
        self.usual: dict[int, _Moves] = {}
        """Empty if every word has a text."""
        if any(None in each.values() for each in self._witnesses.values()):
            self._follow(cfg)

    def row(self, context: int) -> Row:
        homes = self._homes[context].items() if self.usual else ()
        return tuple(
            (each, moves) for each, home in homes if (moves := self._moves[each][home]) != self.usual[each]
        )

    def _follow(self, cfg: Cfg) -> None:
        remainders, separator = self._texts.remainders, self._texts.separator
        self._remainders: list[Remainder] = []
        self._numbers: dict[Remainder, int] = {}
        self._exactly = cache(self._exact_step)
        self.first, self._anything = self._number(remainders.first), self._number(remainders.anything)
        self._separated = self._number(remainders.beginning_with(separator)) if separator else DEAD
        opening, self._following = _neighbours(cfg, self.textless)
        if separator:
            self._follow_more_exactly()
        steps: dict[int, dict[int, list[int]]] = {letter: {} for letter in self._witnesses}
        pending, seen = [(self.first, opening)], {DEAD: -1}
        for before, mask in pending:
            mask, seen[before] = mask & ~seen.get(before, 0), mask | seen.get(before, 0)
            for letter in _letters(mask):
                afters = [self._step(before, letter, home) for home in self._witnesses[letter]]
                steps[letter][before] = afters
                pending += [(after, self._following[letter]) for after in dict.fromkeys(afters)]
        self.is_exact &= remainders.is_exact and not self._texts.lexing.doubts
        if not any(DEAD in afters for each in steps.values() for afters in each.values()):
            return
        # Where a letter cannot come, it moves as after anything, so that more states are alike.
        free = {
            each: [self._step(self._anything, each, home) for home in homes]
            for each, homes in self._witnesses.items()
        }
        self._moves: dict[int, dict[_Home, _Moves]] = {}
        for letter, homes in self._witnesses.items():
            rows = [steps[letter].get(before, free[letter]) for before in range(len(self._remainders))]
            self._moves[letter] = dict(zip(homes, zip(*rows, strict=True), strict=True))
            commonest = Counter(self._moves[letter].values()).most_common(1)
            self.usual[letter] = commonest[0][0] if commonest else (DEAD,) * len(rows)

    def _follow_more_exactly(self) -> None:
        """Takes the witnesses from the letters before each one that gains if no separator is assumed."""
        witnesses = self._witnesses
        pending = [
            (letter, home) for letter, homes in witnesses.items() for home in homes if homes[home] is None
        ]
        for letter, home in pending:
            if self._exactly(self._separated, letter, home) != self._exactly(self._anything, letter, home):
                for before in (each for each in witnesses if self._following[each] >> letter + 1 & 1):
                    pending += [
                        (before, each) for each, text in witnesses[before].items() if text is not None
                    ]
                    witnesses[before] = dict.fromkeys(witnesses[before])

    def _number(self, remainder: Remainder) -> int:
        if not any(rest.edges for rest in remainder):
            return DEAD
        number = self._numbers.setdefault(remainder, len(self._remainders))
        if number == len(self._remainders):
            self._remainders.append(remainder)
        return number

    def _step(self, before: int, letter: int, home: _Home) -> int:
        witness, gap = self._witnesses[letter][home], self._texts.separator or ""
        remainders, remainder = self._texts.remainders, self._remainders[before]
        if witness is None:
            return self._exactly(before, letter, home)
        if letter == END:
            fits = remainders.may_end(remainder) or remainders.may_end(remainder, gap)
            return self._anything if fits else self._exactly(before, letter, home)
        texts = gap + witness + gap, witness + gap
        if before == self._separated or any(remainders.allows_all_after(remainder, text) for text in texts):
            return self._separated
        if len(self._witnesses) > _MANY_LETTERS and remainders.allows_some_after(remainder, texts[0]):
            self.is_exact = False
            return self._anything
        return self._exactly(before, letter, home)

    def _exact_step(self, before: int, letter: int, home: _Home) -> int:
        try:
            return self._step_by_automata(before, letter, home)
        except LimitError:
            self.is_exact = False
            return self._anything

    def _step_by_automata(self, before: int, letter: int, home: _Home) -> int:
        remainders, found = self._texts.remainders, []
        for slot in home:
            if (readings := self._texts.readings(slot, letter)) is None:
                self.is_exact &= letter in self._texts.taken
                return self._anything
            after_gap = remainders.gaps(self._remainders[before], readings[0])[-1]
            if readings[1] is not None:
                found.append(remainders.after(after_gap, readings[1]))
            elif remainders.may_end(after_gap):
                return self._anything
        return self._number(remainders.either(found))

    def pairs(self) -> Iterator[tuple[int | None, int]]:
        """Neighbours that have no text in some context. The first is None if the second has none at all."""
        for letter, homes in self._moves.items():
            if letter != END and any(moves[self._anything] == DEAD for moves in homes.values()):
                yield None, letter
            for after in sorted({moves[self._anything] for moves in homes.values()} - {DEAD}):
                for then in _letters(self._following[letter]):
                    if any(
                        each[after] == DEAD != each[self._anything] for each in self._moves[then].values()
                    ):
                        yield letter, then


def _letters(mask: int) -> Iterator[int]:
    """`END`, which is -1, has the lowest bit."""
    return (bit - 1 for bit in bits(mask))


def _neighbours(cfg: Cfg, textless: Collection[int]) -> tuple[int, list[int]]:
    """As bit sets: the letters that can come first, and for each letter those that can come next."""
    begins = [1 if letter in textless else 2 << letter for letter in range(len(cfg.letters))]
    before, after, _ = upcoming_bits(cfg.rules, cfg.start, begins + [0] * (len(cfg.names) - len(begins)), 1)
    return before[cfg.start], [*after[: len(begins)], 0]


class WithText(Narrowing):
    """Accepts the words that have a text. A state stands for a tag and a remainder."""

    def __init__(self, tagged: Tagged, rows: Sequence[Row], fusing: Fusing) -> None:
        self._tagged, self._fusing = tagged, fusing
        self._rows = [fusing.usual | dict(row) for row in rows]
        self._bits = {letter: 1 << at for at, letter in enumerate(fusing.usual)}
        self._count = len(fusing.usual[END])
        self._alike: dict[object, int] = {}
        self._narrowed, self._unusual = cache(self._first_alike), cache(self._unusual_moves)
        self.has_refused = False
        begins = [
            self._bits[END if letter == BEGINNING or letter in fusing.textless else letter]
            for letter in tagged.letters
        ]
        begins += [0] * (len(tagged.cfg.names) - len(begins))
        super().__init__(tagged.cfg.rules, tagged.cfg.start, begins, self._bits[END], fusing.first)

    def narrowed(self, state: int, upcoming: int) -> int:
        return self._narrowed(state, upcoming)

    def _first_alike(self, state: int, upcoming: int) -> int:
        moves = tuple((bit, after) for bit, after in self._unusual(state) if bit & upcoming)
        return self._alike.setdefault((upcoming, moves), state)

    def _unusual_moves(self, state: int) -> list[tuple[int, int]]:
        (tag, before), usual = divmod(state, self._count), self._fusing.usual
        moves = self._rows[tag].items()
        return [
            (self._bits[each], row[before])
            for each, row in moves
            if row[before] != usual[each][self._fusing.first]
        ]

    def exits(self, symbol: int, state: int) -> Iterable[int]:
        if symbol >= len(self._tagged.letters):
            return ()
        letter, (tag, after) = self._tagged.letters[symbol], divmod(state, self._count)
        if letter != BEGINNING and letter not in self._fusing.textless:
            after = self._rows[tag][letter][after]
        self.has_refused |= after == DEAD
        return (
            ()
            if after == DEAD
            else (self.narrowed(self._tagged.tags[symbol] * self._count + after, self.after[symbol]),)
        )

    def accepts(self, state: int) -> bool:
        tag, before = divmod(state, self._count)
        self.has_refused |= self._rows[tag][END][before] == DEAD
        return self._rows[tag][END][before] != DEAD
