"""The speller of token unit. Every text that it returns lexes back to its word.

A kernel drafts the text and proves what automata can prove. The lexer's slots are asked about the
rest, and if one objects, a search mends the draft. If that finds nothing, automata decide.
Each step depends only on the word and its key.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import accumulate, chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gramsample.automata.dfa import Dfa
from gramsample.automata.patterns.syntax import Pattern
from gramsample.automata.patterns.texts import Library, Texts
from gramsample.collector import collector_paused
from gramsample.program.keys import Keys
from gramsample.program.words import Words
from gramsample.text.lexer import Outline, Slot, Sources
from gramsample.text.model import Grammar
from gramsample.text.speller import END, Speller, Token, text_of, word_of
from gramsample.text.style import DEFAULT_STYLE, Style
from gramsample.text.tokens.candidates import Candidates, Unchecked
from gramsample.text.tokens.drafter import Drafter
from gramsample.text.tokens.drafts import Spelling, build_drafter
from gramsample.text.tokens.indentation import IMPOSSIBLE, UNWRITTEN, Indenter
from gramsample.text.tokens.search import Position, TextSearch, confirmed
from gramsample.text.tokens.slot_texts import SlotTexts
from gramsample.text.tokens.spacing import Spacing, in_word, spacings

_SIGHTS = (200, 200, 5000)
"""For each try at a word, how far ahead its tokens are checked while it is being written."""


class _Draft(NamedTuple):
    """One word as the kernel wrote it."""

    word: Sequence[int]
    text: str
    spans: NDArray[np.int64]
    levels: list[int] | None
    doubted: bool

    def tokens(self) -> list[Token]:
        word, text, spans, levels, _ = self
        tokens, size, done, new = [], len(text), 0, tuple.__new__  # Twice as fast as calling `Token`.
        for index, (begin, end, _) in enumerate(spans.tolist()):
            if levels and levels[index] == UNWRITTEN:
                tokens.append(Token(word[index], "", ""))
            else:
                fields = (
                    word[index],
                    text[size - begin : size - end],
                    text[done : size - begin],
                    (),
                    None,
                    None,
                )
                tokens.append(new(Token, fields))
                done = size - end
        return [*tokens, Token(END, "", text[done:])]


class TokenSpeller(Speller):
    def __init__(
        self,
        grammar: Grammar,
        letters: Sequence[str],
        library: Library | None = None,
        narrowed: Mapping[int, Texts] | None = None,
    ) -> None:
        """`narrowed` has, for some letters, the only texts to draw."""
        self._grammar = grammar
        self._letters, self._narrowed = tuple(letters), narrowed or {}
        self._library = library or grammar.library()
        self._lexer = grammar.frontend.lexer_model(grammar, grammar.lexed_as(letters), self._library)
        self.indenter = Indenter.of(grammar, letters, self._library)
        gaps = (grammar.terminals[name].gap for name in letters)
        self._gaps = {letter: gap for letter, gap in enumerate(gaps) if gap is not None}
        self._known_candidates: dict[tuple[Slot, int], Candidates] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return TokenSpeller, (self._grammar, self._letters)

    def with_variants(self, variants: Sequence[tuple[int, Texts | None]]) -> "TokenSpeller":
        """With more letters after its own: each is one of those, with only some of its texts."""
        letters = [*self._letters, *(self._letters[letter] for letter, _ in variants)]
        narrowed = {
            at: texts for at, (_, texts) in enumerate(variants, len(self._letters)) if texts is not None
        }
        return TokenSpeller(self._grammar, letters, self._library, narrowed)

    def spell(self, words: Words, keys: Keys, *, style: Style = DEFAULT_STYLE) -> list[str | None]:
        if self._grammar.separator or self._gaps:
            each = map(partial(self.tokens, style=style), words, keys.tolist())
            return [None if tokens is None else text_of(tokens) for tokens in each]
        texts, doubted = self._draft(words, keys, style)
        for index in doubted:
            word = words.letters[words.bounds[index] : words.bounds[index + 1]]
            draft = self._drafted(word, key := int(keys[index]), style)
            if not self._confirms(draft, key):
                tokens = self._search(draft.tokens(), key, draft.levels, plain=False)
                texts[index] = None if tokens is None else text_of(tokens)
        return texts

    def tokens(self, word: Sequence[int], key: int, *, style: Style = DEFAULT_STYLE) -> list[Token] | None:
        draft = self._drafted(np.array(word, np.int32), key, style)
        if draft.levels and draft.levels[0] == IMPOSSIBLE:
            return None
        if not self._gaps.keys().isdisjoint(draft.word):
            return self.arrange(draft.tokens())
        if not draft.doubted or self._confirms(draft, int(key)):
            return self._separated(draft.tokens())
        return self._search(draft.tokens(), int(key), draft.levels, plain=False)

    def arrange(self, tokens: Sequence[Token]) -> list[Token] | None:
        levels = None if self.indenter is None else self.indenter.levels(Words.of([word_of(tokens)])).tolist()
        if levels and levels[0] == IMPOSSIBLE:
            return None
        if self._gaps:
            tokens = [token._replace(gap=self._gaps.get(token.letter, token.gap)) for token in tokens]
        return (levels is None and self._as_given(tokens)) or self._search(tokens, 0, levels, plain=True)

    def _as_given(self, tokens: Sequence[Token]) -> list[Token] | None:
        """Most edits leave a text that lexes back as it is, which the kernel proves many times as fast."""
        (drafter, outline), spacings, has_space = self._drafting, self._spacings, self._has_space
        found: list[Token] = []
        pieces: list[str] = []
        before, new = "", tuple.__new__
        for letter, text, gap, *_ in tokens:
            if text is None and letter != END:
                return None
            if gap is None:
                gap = " " if has_space and in_word(before) and in_word((text or "")[:1]) else ""
            found.append(new(Token, (letter, text or "", gap, (), None, None)))
            pieces += gap, text or ""
            before = text[-1:] if text and spacings[letter].wordy else ""
        if len(found) == 1 or pieces[0] or self._grammar.separator:
            return None
        text, word = "".join(pieces), word_of(found)
        rests = list(accumulate(map(len, reversed(pieces))))
        spans = np.zeros((len(word), 3), np.int64)
        spans[:, 0], spans[:, 1] = rests[-2:1:-2], rests[-3:0:-2]
        letters = np.array(word, np.int32)
        contexts = outline.contexts(Words(letters, np.array([0, len(word)]))) if outline.contexts else None
        doubted = drafter.doubts(letters, contexts, text, spans)
        return found if not doubted or self._confirms(_Draft(word, text, spans, None, doubted), 0) else None

    @cached_property
    def _has_space(self) -> bool:
        fillers = (source for entry in self._drafting[1].fillers for source in entry.sources)
        return any(self._library.written(source).has(" ") for source in fillers)

    def automaton(self, letter: int) -> Dfa | None:
        name = self._letters[letter]
        pattern = self._grammar.terminals[name].pattern
        if self.indenter and self.indenter.watches(letter):
            return None
        if name in self._grammar.tokens:
            return self._library.written(Pattern.of_texts(self._grammar.tokens[name])).dfa
        return None if pattern is None else self._library.written(pattern).dfa

    def reads(self, letter: int, texts: str | Dfa) -> bool:
        fixed = [self._library.written(Pattern.of_text(texts) if isinstance(texts, str) else texts)]
        return any(Candidates(slot, self._library, fixed).texts for slot in self._lexer.homes(letter))

    def has_text(self, letter: int) -> bool:
        """False if the lexer reads no text as this letter, or not a text of its pool."""
        fixed, homes = self._fixed(letter), self._lexer.homes
        # The second is usually the first's fallback, whose witness is needed later in any case.
        likeliest = [*islice(homes(letter), 2)][::-1] if fixed is None else []
        if any(self.slot_texts.witness(slot, letter) for slot in likeliest):
            return True
        if any(Candidates(slot, self._library, fixed).texts for slot in homes(letter)):
            return True
        # Those were only some texts in some surroundings.
        return self._grammar.frontend.has_lexer and any(
            self.slot_texts.has_text(slot, letter) for slot in homes(letter)
        )

    @cached_property
    def slot_texts(self) -> SlotTexts:
        return SlotTexts(self._grammar, self._letters, self._lexer, self._library, self.unchecked)

    def _fixed(self, letter: int) -> list[Texts] | None:
        if letter in self._narrowed:
            return [self._narrowed[letter]]
        pool = self._grammar.tokens.get(self._letters[letter])
        return None if pool is None else [self._library.written(Pattern.of_text(text)) for text in pool]

    @cached_property
    def unchecked(self) -> dict[int, list[str]]:
        """For some letters, the texts of their pools that the lexer does not read as them."""
        tokens, terminals = self._grammar.tokens, self._grammar.terminals

        def lexes(letter: int, name: str, text: str) -> bool:
            pattern = terminals[name].pattern
            matched = None if pattern is None else self._library.matched(pattern)
            return bool(matched and matched.automaton.accepts(text) and self.reads(letter, text))

        misfits = {
            letter: [text for text in dict.fromkeys(tokens[name]) if not lexes(letter, name, text)]
            for letter, name in enumerate(self._letters)
            if name in tokens
        }
        return {letter: texts for letter, texts in misfits.items() if texts}

    @cached_property
    def _spacings(self) -> list[Spacing]:
        return spacings(self._grammar, self._letters, self._library)

    @cached_property
    @collector_paused()
    def _drafting(self) -> tuple[Drafter, Outline]:
        known = self._lexer.outline()
        outline = known or self._rough_outline()
        letters = []
        for letter, entry in enumerate(outline.letters):
            fixed = self._fixed(letter)
            texts = [each for each in map(self._library.written, entry.sources) if each]
            pattern = None if letter in self.unchecked else entry.pattern
            spacing = None if self.indenter and self.indenter.watches(letter) else self._spacings[letter]
            letters.append(Spelling(texts if fixed is None else fixed, pattern, spacing))
        unit = self.indenter.unit if self.indenter else None
        # A newline token may hold a comment, and one that is banned must not come back that way.
        plain = bool(self._grammar.banned)
        return build_drafter(self._library, outline, letters, unit, known is not None, plain), outline

    def _rough_outline(self) -> Outline:
        homes = [list(self._lexer.homes(letter)) for letter in range(len(self._letters))]
        homes = [[slot for slot in slots if slot.fallback] or slots for slots in homes]
        letters = [
            Sources([*dict.fromkeys(each for slot in slots for each in slot.sources)]) for slots in homes
        ]
        fillers = dict.fromkeys(source for slots in homes for slot in slots for source in slot.fillers)
        return Outline(letters, [Sources([source]) for source in fillers])

    def _levels(self, words: Words) -> NDArray[np.int32] | None:
        return None if self.indenter is None else self.indenter.levels(words)

    def _draft(
        self, variants: Words, keys: Keys, style: Style, spans: NDArray[np.int64] | None = None
    ) -> tuple[list[str | None], list[int]]:
        (drafter, outline), words = self._drafting, style.plain(variants)
        contexts = outline.contexts(words) if outline.contexts else None
        keys, levels = np.ascontiguousarray(keys), self._levels(words)
        return drafter.draft(
            words.letters, words.bounds, keys, contexts, levels, variants.letters, *style, spans
        )

    def _drafted(self, word: NDArray[np.int32], key: int, style: Style) -> _Draft:
        variants, spans = Words(word, np.array([0, len(word)], np.int64)), np.zeros((len(word), 3), np.int64)
        (text,), doubted = self._draft(variants, np.array([key], np.uint64), style, spans)
        levels = self._levels(plain := style.plain(variants))
        own_levels = None if levels is None else levels.tolist()
        return _Draft(plain.letters.tolist(), text or "", spans, own_levels, bool(doubted))

    def _confirms(self, draft: _Draft, key: int) -> bool:
        """Whether the slots accept each doubted token, and the gap after it."""
        word, text, spans, levels, _ = draft
        slots = self._lexer.slots(word, key)
        if slots is None or not slots[0].skips(text, 0, 0):
            return False
        size = len(text)
        for index in spans[:, 2].nonzero()[0].tolist():
            after = index + 1
            while levels and after < len(word) and levels[after] == UNWRITTEN:
                after += 1
            end = size - spans.item(index, 1)
            slot = self._candidates(slots[index], word[index]).slot
            if not slot.reads(text, size - spans.item(index, 0), end):
                return False
            if not slots[after].skips(text, end, size - spans.item(after, 0) if after < len(word) else size):
                return False
        return True

    def _candidates(self, slot: Slot, letter: int) -> Candidates:
        candidates = self._known_candidates.get((slot, letter))
        if candidates is None:
            fixed = None if letter == END else self._fixed(letter)
            judge = Unchecked(slot) if letter in self.unchecked else slot
            candidates = Candidates(judge, self._library, fixed)
            self._known_candidates[slot, letter] = candidates
        return candidates

    def _search(
        self, draft: Sequence[Token], key: int, levels: list[int] | None, plain: bool
    ) -> list[Token] | None:
        """Among random and plain texts first. The automata miss no text, but their texts are all alike."""
        if found := self._mended(draft, key, levels, plain):
            return found
        slots = self._lexer.slots(word := word_of(draft), key)
        if slots is None or levels or self._gaps or not self._grammar.frontend.has_lexer:
            return None
        if self._narrowed or (spellings := self.slot_texts.spelled(word, slots)) is None:
            return None
        positions = [
            Position(self._candidates(slot, token.letter)) for slot, token in zip(slots, draft, strict=True)
        ]
        tokens = [Token(token.letter, *spelling) for token, spelling in zip(draft, spellings, strict=True)]
        # Patterns without automata may still object.
        return tokens if confirmed(positions, spellings) else self._mended(tokens, key, levels, plain=True)

    def _mended(
        self, draft: Sequence[Token], key: int, levels: list[int] | None, plain: bool
    ) -> list[Token] | None:
        word = word_of(draft)
        written = [index for index in range(len(word)) if not levels or levels[index] != UNWRITTEN]
        failed = None
        for attempt, sight in enumerate(_SIGHTS):
            slots = self._lexer.slots(word, key + attempt)
            if slots is None or slots == failed:
                return None
            positions = [self._position(draft[at], slots[at], levels[at] if levels else -1) for at in written]
            if not all(position.candidates.relaxed.texts for position in positions):
                failed = slots
                continue
            positions.append(Position(self._candidates(slots[-1], END), draft[-1].gap))
            looks_behind = self._lexer.looks_behind
            search = TextSearch(positions, key + attempt, plain=plain, looks_behind=looks_behind, sight=sight)
            found = search.run()
            if found is None:
                failed = slots
            elif (not looks_behind and sum(map(len, chain(*found))) <= sight) or confirmed(positions, found):
                spellings = dict(zip([*written, len(word)], found, strict=True))
                tokens = [Token(each.letter, *spellings.get(at, ("", ""))) for at, each in enumerate(draft)]
                return self._separated(tokens)
        return None

    def _separated(self, tokens: list[Token]) -> list[Token]:
        if self._grammar.separator:
            tokens[1:-1] = [token._replace(gap=self._grammar.separator) for token in tokens[1:-1]]
        return tokens

    def _position(self, token: Token, slot: Slot, level: int) -> Position:
        indentation = self.indenter.unit * level if self.indenter and level >= 0 else None
        wordy = self._spacings[token.letter].wordy
        return Position(self._candidates(slot, token.letter), token.gap, token.text, wordy, indentation)
