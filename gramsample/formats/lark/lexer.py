"""Lark's basic, contextual and dynamic lexers, as slots.

Where the user chose no lexer, a slot asks for text that the basic and the dynamic lexer both read
as intended, which the contextual one then does too. It falls back to the dynamic one, Lark's default.
The same goes for the rest of a word once the contextual lexer's parser has refused a letter.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from gramsample.automata import charset
from gramsample.automata.dfa import Dfa, explore, refine
from gramsample.formats.lark.contexts import Contexts
from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.scanner import Matcher, Scanner, Terminals
from gramsample.program.words import Words
from gramsample.text.lexer import SAME, SHORTER, Lexer, Outline, Slot, Sources
from gramsample.text.model import Grammar

_MOST_STATES = 5000  # Under a second. The short texts that are wanted are found first.
_State = tuple[tuple[int, int], ...]
"""The automata that are still running, each with its state. The terminal's own is number 0."""


class _DynamicSlot(Slot):
    def __init__(self, own: Matcher | None, ignored: Sequence[Matcher], complete: bool) -> None:
        self._own = own
        self._ignored = ignored
        self._complete = complete

    def skips(self, text: str, begin: int, end: int) -> bool:
        reached = [begin]
        for position in reached:
            if position == end:
                return True
            ends = (matcher.end(text, position) for matcher in self._ignored)
            reached += [stop for stop in ends if position < stop <= end and stop not in reached]
        return False

    def reads(self, text: str, begin: int, end: int) -> bool:
        if self._own is None:
            return True
        stop = self._own.end(text, begin)
        if self._complete and stop > end > begin:
            return self._own.end(text[begin:end], 0) == end - begin
        return stop == end > begin


class _ScannedSlot(Slot):
    def __init__(self, own: Matcher | None, scanner: Scanner) -> None:
        self._own = own
        self._scanner = scanner

    def skips(self, text: str, begin: int, end: int) -> bool:
        if begin == end:
            return True
        return self._scanner.skips(text, begin, end) and (
            not self.fallback or self.fallback.skips(text, begin, end)
        )

    def reads(self, text: str, begin: int, end: int) -> bool:
        if self._own is not None and self._scanner.token(text, begin) != (self._own, end, False):
            return False
        return not self.fallback or self.fallback.reads(text, begin, end)

    def narrowed(self, offered: Dfa) -> Dfa:
        return offered if self._own is None else _narrowed(offered, self._scanner.rivals(self._own))


class _Slots(dict[int, Slot]):
    """The slots of one context, by letter; -1 gives the last slot of a word."""

    def __init__(self, lexer: "LarkLexer", scanner: Scanner | None, lenient: bool) -> None:
        self._lexer, self._scanner, self._lenient = lexer, scanner, lenient

    def __missing__(self, letter: int) -> Slot:
        return self.setdefault(letter, self._lexer.new_slot(letter, self._scanner, self._lenient))


class LarkLexer(Lexer):
    def __init__(
        self, grammar: Grammar, parser: LarkParser, letters: Sequence[str], terminals: Terminals
    ) -> None:
        self._parser, self._letters, self._terminals = parser, letters, terminals
        matchers, numbers = self._terminals.matchers, self._terminals.numbers
        self._ignored = [matchers[numbers[name]] for name in grammar.ignored if name in numbers]
        pools = grammar.pool_patterns()
        self._fillers = [pools.get(each.name, each.pattern) for each in self._ignored]
        self._contextual = parser.lexer == "contextual"
        self._dynamic = parser.stated and parser.lexer.startswith("dynamic")
        self.greedy = parser.lexer != "dynamic_complete"
        self.looks_behind = any(matcher.texts.reach.behind for matcher in matchers)
        everything = None if self._dynamic else Scanner(self._terminals, range(len(matchers)))
        self._anywhere = _Slots(self, everything, lenient=parser.lexer != "basic")

    def _own(self, letter: int) -> int | None:
        return None if letter < 0 else self._terminals.numbers.get(self._letters[letter])

    def new_slot(self, letter: int, scanner: Scanner | None, lenient: bool) -> Slot:
        number = self._own(letter)
        own = None if number is None else self._terminals.matchers[number]
        slot: Slot
        if scanner is None:
            slot = _DynamicSlot(own, self._ignored, complete=self._parser.lexer == "dynamic_complete")
        else:
            slot = _ScannedSlot(own, scanner)
            slot.fallback = self.new_slot(letter, None, False) if lenient else None
        slot.sources = [] if own is None else [own.pattern]
        slot.fillers = self._fillers
        return slot

    @cached_property
    def _contexts(self) -> Contexts:
        return Contexts(self._parser, self._letters, self._terminals.numbers)

    @cached_property
    def _rows(self) -> list[_Slots]:
        scanners = (Scanner(self._terminals, present) for present in self._contexts.present[1:])
        return [self._anywhere, *(_Slots(self, scanner, lenient=False) for scanner in scanners)]

    def slots(self, word: Sequence[int], key: int) -> Sequence[Slot]:
        letters = [*word, -1]
        if not self._contextual:
            return list(map(self._anywhere.__getitem__, letters))
        contexts = self._contexts.of(Words(np.array(word, np.int32), np.array([0, len(word)], np.int64)))
        return list(map(_Slots.__getitem__, map(self._rows.__getitem__, contexts.tolist()), letters))

    def homes(self, letter: int) -> Iterator[Slot]:
        slot = self._anywhere[letter]
        yield slot
        # Only a terminal that the basic lexer never yields is worth the time that Lark takes for a table.
        if self._contextual:
            yield from (self._rows[context][letter] for context in self._contexts.expecting(letter))
        elif slot.fallback:
            yield slot.fallback

    def outline(self) -> Outline:
        matchers = self._terminals.matchers
        owners = map(self._own, range(len(self._letters)))
        outline = Outline(
            letters=[Sources([] if own is None else [matchers[own].pattern], own) for own in owners],
            fillers=[
                Sources([source], self._terminals.numbers[matcher.name])
                for source, matcher in zip(self._fillers, self._ignored, strict=True)
            ],
            patterns=[matcher.pattern for matcher in matchers],
        )
        if self._dynamic:
            return outline
        if not self._contextual:
            return replace(outline, fatal=self._terminals.fatal, lenient=self._parser.lexer != "basic")
        present = np.zeros((len(self._contexts.present), len(matchers) + 1), np.uint8)
        for context, numbers in enumerate(self._contexts.present):
            present[context, list(numbers)] = 1
        return replace(outline, fatal=self._terminals.fatal, present=present, contexts=self._contexts.of)


def _narrowed(own: Dfa, rivals: Sequence[tuple[Dfa, int]]) -> Dfa:
    """The texts that rivals leave to a terminal. Random ones would miss `/[a-z]/` beside 25 literals.

    Each rival comes with the matches of it that are fatal. A huge product is explored only in part.
    """
    automata = [own, *(dfa for dfa, _ in rivals)]
    fatal = [0, *(matches for _, matches in rivals)]
    sets = list(dict.fromkeys(chars for dfa in automata for row in dfa.edges for chars, _ in row))
    atoms, masks = charset.partition(sets)
    mask_of = dict(zip(sets, masks, strict=True))
    edges = [[[(mask_of[chars], target) for chars, target in row] for row in dfa.edges] for dfa in automata]
    explored = 0

    def taken(state: _State, how: int) -> bool:
        return any(fatal[index] & how and automata[index].accepting[at] for index, at in state)

    def moves(state: _State) -> Iterator[tuple[int, _State]]:
        nonlocal explored
        explored += 1
        if explored > _MOST_STATES or taken(state, SHORTER):
            return
        steps = [(mask, index, target) for index, at in state for mask, target in edges[index][at]]
        whole = sum(mask for mask, index, _ in steps if index == 0)
        for part in refine(whole, (mask for mask, _, _ in steps)):
            yield part, tuple((index, target) for mask, index, target in steps if mask & part)

    def accepts(state: _State) -> bool:
        return own.accepting[state[0][1]] and not taken(state, SAME)

    return Dfa.of(explore(tuple((index, 0) for index in range(len(automata))), moves, accepts), atoms)
