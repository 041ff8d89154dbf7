"""Lark's basic, contextual and dynamic lexers, as slots.

Where the user chose no lexer, a slot asks for text that the basic and the dynamic lexer both read
as intended, which the contextual one then does too. It falls back to the dynamic one, Lark's default.
The same goes for the rest of a near miss, once the contextual lexer's parser has refused a letter.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial, reduce
from operator import or_

import numpy as np

from gramsample.automata import charset
from gramsample.automata.dfa import Automaton, Dfa, bits, explore, refine
from gramsample.automata.patterns.syntax import Pattern
from gramsample.formats.lark.contexts import Contexts
from gramsample.formats.lark.parser import LarkParser
from gramsample.formats.lark.readings import scanned, with_shorter
from gramsample.formats.lark.scanner import Matcher, Scanner, Terminals, shorter_matches
from gramsample.program.words import Words
from gramsample.text.lexer import SAME, SHORTER, Lexer, Outline, Slot, Sources
from gramsample.text.model import Grammar
from gramsample.text.readings.atoms import NOTHING
from gramsample.text.readings.matches import Matches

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
            alone = self._own.end(text[begin:end], 0) == end - begin
            return alone or (
                not self._own.texts.exact and end in shorter_matches(self._own.texts, text, begin)
            )
        return stop == end > begin

    def settles(self, text: str, begin: int) -> bool:
        return all(each.texts.settles(text, begin) for each in (self._own, *self._ignored) if each)

    def reading(self, matches: Matches) -> Automaton:
        if self._own is None:
            return NOTHING
        return matches.once(with_shorter, self._own.name) if self._complete else matches.own(self._own.name)

    def ignorable(self, matches: Matches) -> Mapping[str, Automaton]:
        return {matcher.name: matches.own(matcher.name) for matcher in self._ignored}


class _ScannedSlot(Slot):
    def __init__(self, own: Matcher | None, ignored: Sequence[Matcher], scanner: Scanner) -> None:
        self._own = own
        self._ignored = ignored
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

    def settles(self, text: str, begin: int) -> bool:
        return self._scanner.settles(text, begin)

    def reading(self, matches: Matches) -> Automaton:
        return NOTHING if self._own is None else scanned(matches, self._scanner, self._own, ignored=False)

    def ignorable(self, matches: Matches) -> Mapping[str, Automaton]:
        return {each.name: scanned(matches, self._scanner, each, ignored=True) for each in self._ignored}

    def narrowed(self, offered: Dfa) -> Dfa:
        return offered if self._own is None else _narrowed(offered, self._scanner.rivals(self._own))


class _Slots(dict[int, Slot]):
    """The slots of one context, by letter; -1 gives the last slot of a word."""

    def __init__(self, new_slot: Callable[[int], Slot]) -> None:
        self._new_slot = new_slot

    def __missing__(self, letter: int) -> Slot:
        return self.setdefault(letter, self._new_slot(letter))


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
        self.looks_behind = any(matcher.texts.reach.behind for matcher in matchers)
        everything = None if self._dynamic else Scanner(self._terminals, range(len(matchers)))
        self._anywhere = _Slots(partial(self._new_slot, everything, lenient=parser.lexer != "basic"))
        self._among = cache(
            lambda letter, rivals: self._new_slot(Scanner(terminals, {*bits(rivals)}), letter)
        )

    def _own(self, letter: int) -> int | None:
        return None if letter < 0 else self._terminals.numbers.get(self._letters[letter])

    def _new_slot(self, scanner: Scanner | None, letter: int, lenient: bool = False) -> Slot:
        number = self._own(letter)
        own = None if number is None else self._terminals.matchers[number]
        slot: Slot
        if scanner is None:
            slot = _DynamicSlot(own, self._ignored, complete=self._parser.lexer == "dynamic_complete")
        else:
            slot = _ScannedSlot(own, self._ignored, scanner)
            slot.fallback = self._new_slot(None, letter) if lenient else None
        slot.sources = [] if own is None else [own.pattern]
        slot.fillers = self._fillers
        return slot

    @cached_property
    def _contexts(self) -> Contexts:
        return Contexts(self._parser, self._letters, self._terminals.numbers)

    @cached_property
    def _rows(self) -> list[_Slots]:
        """Contexts share a slot if they have the same terminals near its own and near the ignored ones."""
        near, numbers = self._terminals.near, self._terminals.numbers
        near_gap = reduce(or_, (near[numbers[matcher.name]] for matcher in self._ignored), 0)

        def slot(present: int, letter: int) -> Slot:
            own = self._own(letter)
            return self._among(letter, present & (near_gap | (0 if own is None else near[own])))

        return [self._anywhere, *(_Slots(partial(slot, present)) for present in self._contexts.present[1:])]

    def context(self, state: int) -> int:
        return self._contexts.by_state[state] if self._contextual else 0

    def slots_in(self, context: int, letter: int) -> Sequence[Slot]:
        if not context:
            return [self._anywhere[letter].relaxed]
        own = self._own(letter)
        is_present = own is None or self._contexts.present[context] >> own & 1
        return [self._rows[context][letter]] if is_present else []

    def patterns(self) -> Mapping[str, Pattern]:
        matchers, used = self._terminals.matchers, {*self._letters}
        competing = self._parser.lexer in ("basic", "contextual")
        return {
            each.name: each.pattern for each in matchers if competing or each.ignored or each.name in used
        }

    def slots(self, word: Sequence[int], key: int) -> Sequence[Slot]:
        letters = [*word, -1]
        if not self._contextual:
            return list(map(self._anywhere.__getitem__, letters))
        contexts = self._contexts.of(Words(np.array(word, np.int32), np.array([0, len(word)], np.int64)))
        return list(map(_Slots.__getitem__, map(self._rows.__getitem__, contexts.tolist()), letters))

    def homes(self, letter: int) -> Iterator[Slot]:
        slot = self._anywhere[letter]
        yield slot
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
            present[context, list(bits(numbers))] = 1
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
