"""Drafts the texts of a batch of words, and proves most of their tokens right.

A text is written from right to left, so all that a pattern can see ahead of it is already there.
A token is proved if its own automaton matches exactly its text, no rival's match is fatal, the
same holds of the gap after it, and all automata that had a say are exact. Other tokens are doubted.
"""

import numpy as np

from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memmove

from gramsample.program.rng cimport next_below, next_bits
from gramsample.automata.patterns.packed cimport EDGY, TAME, WILD, PackedDfa, Machine, draw, is_stray, longest

cdef extern from "Python.h":
    bint Py_UNICODE_ISALNUM(uint32_t char) nogil  # It only reads Unicode's tables.

cdef enum:
    PROVED, DOUBTED, WRONG, IMPOSSIBLE

cdef enum:
    NO_GAP, SPACE, FILLER

cdef enum:  # See `style`.
    MIXED, TIDY, COMPACT, ROUGH, COVERING

cdef enum:
    PREFERRED_ATTEMPTS = 3  # The later ones draw from the pattern.
    UNWRITTEN = -2
    UNDELIVERED = -3
    ATTEMPTS = 8
    NO_CONTEXT = -1
    MOST_NAMES = 5  # With more, a text of 50 tokens would seldom use one twice.
    REDRAWS = 3  # Of a token with a stray control character. Its pattern may allow nothing else.

ctypedef struct Item:  # A letter or a filler; see `drafts`.
    int32_t source, sources, own, doubted, rival, rivals, left, right, wordy, bare

ctypedef struct Rival:
    int32_t machine, pattern, fatal, doubted

ctypedef struct Spellings:  # A `Vocabulary`.
    const int32_t* first
    const int32_t* entries
    const int32_t* bounds
    const uint32_t* codes
    Py_ssize_t longest

ctypedef struct Page:
    uint32_t* end  # The text so far is the `size` characters before this.
    Py_ssize_t size, room, floor  # The text of the current word begins `floor` characters from the end.
    uint64_t stream
    int mood
    bint compact
    bint controls  # Whether stray control characters are welcome.
    int names  # If not 0, most tokens of a letter have one of so many spellings.
    uint64_t salt
    Spellings spellings


cdef inline bint reserve(Page* page, Py_ssize_t more) noexcept nogil:
    if page.size + more <= page.room:
        return True
    cdef Py_ssize_t room = 2 * (page.size + more)
    cdef uint32_t* start = <uint32_t*>malloc(4 * room)
    if start == NULL:
        return False
    if page.room:
        memcpy(start + room - page.size, page.end - page.size, 4 * page.size)
        free(page.end - page.room)
    page.end, page.room = start + room, room
    return True


cdef inline void put(Page* page, uint32_t char) noexcept nogil:
    page.size += 1
    page.end[-page.size] = char


cdef inline bint put_preferred(Page* page, int variant, uint64_t stream) noexcept nogil:
    """Writes one of the variant's own spellings, unless a random one is due. Rough texts have fewer."""
    cdef const Spellings* known = &page.spellings
    cdef int32_t entry = known.first[variant], count = known.first[variant + 1] - entry
    if not count or (page.mood != TAME and stream >> 63):
        return False
    entry = known.entries[entry + next_below(&stream, count)]
    if entry < 0:
        return False
    count = known.bounds[entry + 1] - known.bounds[entry]
    page.size += count
    memcpy(page.end - page.size, known.codes + known.bounds[entry], 4 * <size_t>count)
    return True


cdef inline bint in_word(uint32_t char) noexcept nogil:
    return char == 95 or Py_UNICODE_ISALNUM(char)


cdef inline bint has_stray(const uint32_t* text, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(size):
        if is_stray(text[at]):
            return True
    return False


cdef class Drafter:
    cdef object kept
    cdef Machine* machines
    cdef const Item* items
    cdef const Rival* rivals
    cdef const uint8_t* present
    cdef Py_ssize_t patterns, room
    cdef int filler, fillers, space, newline, unit
    cdef bint tidy, lenient, plain_breaks

    def __init__(
        self, automata, const int32_t[:, ::1] items, const int32_t[:, ::1] rivals, const uint8_t[:, ::1] present,
        *, filler, fillers, space, newline, unit, tidy, lenient, plain_breaks,
    ):
        cdef PackedDfa automaton
        cdef uint8_t[::1] machines = np.empty(sizeof(Machine) * (len(automata) + 1), np.uint8)
        self.kept = automata, items, rivals, present, machines
        self.machines = <Machine*>&machines[0]
        for index, automaton in enumerate(automata):
            self.machines[index] = automaton.machine
            self.room = max(self.room, automaton.machine.room)
        self.items, self.rivals = <const Item*>&items[0, 0], <const Rival*>&rivals[0, 0]
        self.present, self.patterns = &present[0, 0], present.shape[1]
        self.filler, self.fillers, self.space, self.newline = filler, fillers, space, newline
        self.unit, self.tidy, self.lenient, self.plain_breaks = unit, tidy, lenient, plain_breaks

    def draft(
        self, const int32_t[::1] letters, const int64_t[::1] bounds, const uint64_t[::1] keys,
        const int32_t[::1] contexts, const int32_t[::1] levels, const int32_t[::1] variants, int kind, vocabulary,
    ):
        cdef Py_ssize_t index, at, count = len(bounds) - 1
        spans_array = np.empty((len(letters) + 1, 3), np.int64)
        cdef int64_t[:, ::1] spans = spans_array
        cdef int64_t[::1] floors = np.zeros(count + 1, np.int64)
        cdef int32_t[::1] verdicts = np.empty(count + 1, np.int32)
        cdef const int32_t* word = NULL
        cdef const int32_t* context = NULL
        cdef const int32_t* level = NULL
        if len(letters):
            word = &letters[0]
        if contexts is not None and count:
            context = &contexts[0]
        if levels is not None and len(levels):
            level = &levels[0]
        cdef Page page = Page(NULL, 0, 0, 0, 0, TAME, False, True, 0, 0, Spellings(NULL, NULL, NULL, NULL, 0))
        cdef const int32_t* variant = NULL
        cdef const int32_t[::1] first, entries, text_bounds
        cdef const uint32_t[::1] codes
        if vocabulary is not None and len(letters):
            first, entries, text_bounds, codes = vocabulary.first, vocabulary.entries, vocabulary.bounds, vocabulary.codes
            page.spellings = Spellings(&first[0], &entries[0], &text_bounds[0], &codes[0], vocabulary.longest)
            variant = &variants[0]
        cdef bint fits = reserve(&page, 4 * len(letters) + 1)
        with nogil:
            for index in range(count):
                at, page.stream, page.floor = bounds[index], keys[index], page.size
                verdicts[index] = IMPOSSIBLE if not fits else self.write(
                    &page, word + at, bounds[index + 1] - at, context + at + index if context else context,
                    level + at if level else level, variant + at if variant else variant, &spans[at, 0], kind,
                )
                fits &= verdicts[index] >= 0
                floors[index + 1] = page.size
        try:
            if not fits:
                raise MemoryError
            texts = [
                None if verdicts[index] == IMPOSSIBLE else PyUnicode_FromKindAndData(
                    PyUnicode_4BYTE_KIND, page.end - floors[index + 1], floors[index + 1] - floors[index]
                )
                for index in range(count)
            ]
        finally:
            free(page.end - page.room)
        return texts, [index for index in range(count) if DOUBTED <= verdicts[index] <= WRONG], spans_array

    def doubts(self, const int32_t[::1] letters, const int32_t[::1] contexts, str text, int64_t[:, ::1] spans):
        cdef const uint32_t[::1] codes = np.frombuffer((text + "\0").encode("utf-32-le", "surrogatepass"), np.uint32)
        cdef Page page
        cdef Py_ssize_t at, rest = 0
        cdef int verdict, context = 0, next_context = 0
        cdef bint doubted = False
        page.end, page.floor = <uint32_t*>&codes[len(text)], 0
        for at in range(letters.shape[0] - 1, -1, -1):
            if contexts is not None:
                context, next_context = contexts[at], contexts[at + 1]
            page.size = spans[at, 1]
            verdict = self.judge_gap(&page, page.size - rest, next_context)
            page.size = rest = spans[at, 0]
            if verdict == PROVED:
                verdict = self.judge_given(&page, self.items + letters[at], rest - spans[at, 1], context)
            spans[at, 2] = verdict
            doubted |= verdict != PROVED
        return doubted

    cdef int judge_gap(self, Page* page, Py_ssize_t size, int context) noexcept nogil:
        cdef int index
        if not size:
            return PROVED
        if self.space >= 0 and self.judge_given(page, self.items + self.space, size, context) == PROVED:
            return PROVED
        for index in range(self.filler, self.filler + self.fillers):
            if self.judge_given(page, self.items + index, size, context) == PROVED:
                return PROVED
        return DOUBTED

    cdef int judge_given(self, Page* page, const Item* item, Py_ssize_t size, int context) noexcept nogil:
        """`judge` takes a text to be one of the item's own."""
        cdef int source
        for source in range(item.source, item.source + item.sources):
            if size and longest(self.machines + source, page.end - page.size, size) == size:
                return self.judge(page, item, size, context)
        return DOUBTED

    cdef int write(
        self, Page* page, const int32_t* word, Py_ssize_t size, const int32_t* contexts, const int32_t* levels,
        const int32_t* variants, int64_t* spans, int kind,
    ) noexcept nogil:
        """The worst verdict on the word's tokens, or -1 if memory ran out."""
        cdef Py_ssize_t at, after = size
        cdef int verdict, level, worst = PROVED, style = next_bits(&page.stream) & 15
        cdef const Item* item
        cdef const Item* following = NULL
        cdef Py_ssize_t room = 3 * self.room + page.spellings.longest + 1
        if kind == COVERING:
            page.mood = TAME if style & 1 else EDGY if style < 11 else WILD
            page.salt = next_bits(&page.stream)
            page.controls = page.salt & 7 == 0
            page.names = next_below(&page.stream, MOST_NAMES + 1)
        elif kind == ROUGH:
            page.mood = EDGY if style < 4 else WILD
        else:
            page.mood = WILD if kind == MIXED and style >= 13 else TAME
        page.compact = kind == COMPACT or (kind != TIDY and style < 2)
        if levels != NULL and size and levels[0] == UNDELIVERED:
            return IMPOSSIBLE
        for at in range(size - 1, -1, -1):
            level = levels[at] if levels else -1
            if level == UNWRITTEN:
                spans[3 * at + 2] = PROVED
                continue
            if not reserve(page, room + (level * self.machines[self.unit].room if level > 0 else 0)):
                return -1
            item = self.items + word[at]
            verdict = self.token(
                page, item, following, level, contexts[at] if contexts else 0, contexts[after] if contexts else 0,
                variants[at] if variants else -1, spans + 3 * at,
            )
            spans[3 * at + 2] = verdict
            worst, following, after = max(worst, verdict), item, at
        if page.mood != TAME and self.fillers and self.unit < 0 and next_bits(&page.stream) & 7 == 0:
            if not reserve(page, 2 * self.room):
                return -1
            at = page.size
            # The slots are asked about the gap after a token, so this one, before them all, must be proved.
            if worst != PROVED or self.gap(page, FILLER, contexts[after] if contexts else 0) != PROVED:
                page.size = at
        return worst

    cdef inline int token(
        self, Page* page, const Item* item, const Item* following, int level, int context, int next_context,
        int variant, int64_t* span,
    ) noexcept nogil:
        """Writes a gap and, before it, a token. Each spelling is tried with up to three gaps."""
        cdef Py_ssize_t rest = page.size, end
        cdef int attempt, turn, kind, mood, verdict = WRONG, wanted = self.style(page, item, following, level)
        cdef uint64_t spelling
        cdef const Machine* machine = self.machines + item.source
        # Most tokens are one mark that nothing can be mistaken for, with no gap after it.
        if item.bare and wanted == NO_GAP and level < 0:
            put(page, machine.literal[0])
            span[0], span[1] = page.size - page.floor, rest - page.floor
            return PROVED
        for attempt in range(ATTEMPTS * (1 + self.lenient)):
            if attempt == ATTEMPTS:
                context = next_context = NO_CONTEXT
            mood = WILD if page.mood == TAME and attempt % ATTEMPTS >= ATTEMPTS // 2 else page.mood
            spelling = next_bits(&page.stream)
            if page.names and not attempt and spelling & 7:
                spelling = page.salt + next_below(&spelling, page.names)
                spelling = next_bits(&spelling)
            for turn in range(3):
                kind = wanted if turn == 0 else NO_GAP if turn == 2 else SPACE if self.space >= 0 else FILLER
                page.size = rest
                verdict = PROVED if kind == NO_GAP or level >= 0 else self.gap(page, kind, next_context)
                end = page.size
                if level >= 0:
                    self.line_break(page, item, level, attempt > 0, spelling)
                elif variant < 0 or attempt >= PREFERRED_ATTEMPTS or not put_preferred(page, variant, spelling):
                    self.spell(page, item, mood, spelling)
                if turn == 0 and item.wordy and self.tidy and page.floor < rest == end < page.size:
                    if in_word(page.end[-end]) and in_word(page.end[-end - 1]):
                        continue
                verdict = max(verdict, self.judge(page, item, page.size - end, context))
                span[0], span[1] = page.size - page.floor, end - page.floor
                if verdict != WRONG:
                    return verdict
        return verdict

    cdef inline int style(self, Page* page, const Item* item, const Item* following, int level) noexcept nogil:
        if self.fillers == 0:
            return NO_GAP
        cdef uint64_t bits = 15 if page.mood == TAME else next_bits(&page.stream) & 15
        if bits < 5:
            return FILLER if bits < 3 else SPACE if bits == 3 else NO_GAP
        if page.compact or not self.tidy or following == NULL:
            return NO_GAP
        return NO_GAP if item.right & following.left else SPACE

    cdef inline int gap(self, Page* page, int kind, int context) noexcept nogil:
        cdef Py_ssize_t rest = page.size
        cdef int verdict, ending
        if kind == SPACE or self.fillers == 0:
            return PROVED if self.space < 0 else self.fill(page, self.items + self.space, context)
        cdef const Item* item = self.items + self.filler + next_below(&page.stream, self.fillers)
        verdict = self.fill(page, item, context)
        if verdict == WRONG and self.newline >= 0:  # It may be a comment that runs to the end of its line.
            page.size = rest
            ending = self.fill(page, self.items + self.newline, context)
            verdict = max(ending, self.fill(page, item, context))
        return verdict

    cdef inline int fill(self, Page* page, const Item* item, int context) noexcept nogil:
        cdef Py_ssize_t end = page.size
        self.spell(page, item, page.mood, next_bits(&page.stream))
        return self.judge(page, item, page.size - end, context)

    cdef inline void spell(self, Page* page, const Item* item, int mood, uint64_t stream) noexcept nogil:
        cdef const Machine* machine = self.machines + item.source
        if item.sources > 1:
            machine += next_below(&stream, item.sources)
        cdef Py_ssize_t at, size = machine.room
        cdef uint32_t* start = page.end - page.size - size
        if machine.literal:
            for at in range(size):
                start[at] = machine.literal[at]
        else:
            size = draw(machine, mood, &stream, start)
            for at in range(0 if page.controls else REDRAWS):
                if not has_stray(start, size):
                    break
                size = draw(machine, mood if at + 1 < REDRAWS else TAME, &stream, start)
            memmove(page.end - page.size - size, start, 4 * size)
        page.size += size

    cdef void line_break(self, Page* page, const Item* item, int level, bint again, uint64_t stream) noexcept nogil:
        """A newline token: any of its texts up to the last line feed, then the indentation."""
        cdef Py_ssize_t at, end, size
        cdef const Machine* unit = self.machines + self.unit
        for at in range(level * unit.room):
            put(page, unit.literal[unit.room - 1 - at % unit.room])
        put(page, 10)
        cdef bint fancy = page.mood != TAME and stream & 3 == 0 and not self.plain_breaks
        if fancy or again or self.machines[item.source].literal != NULL:
            end = page.size
            self.spell(page, item, page.mood, stream)
            for size in range(page.size - end - 1, -1, -1):
                if page.end[size - page.size] == 10:
                    memmove(page.end - end - size, page.end - page.size, 4 * size)
                    page.size = end + size
                    break

    cdef inline int judge(self, Page* page, const Item* item, Py_ssize_t size, int context) noexcept nogil:
        cdef const uint32_t* text = page.end - page.size
        cdef Py_ssize_t found, limit = page.size - page.floor
        cdef int verdict = item.doubted
        cdef const Rival* rival
        cdef int index
        if item.own >= 0 and verdict == PROVED and longest(self.machines + item.own, text, limit) != size:
            return WRONG
        if context == NO_CONTEXT:
            return verdict
        for index in range(item.rival, item.rival + item.rivals):
            rival = self.rivals + index
            if self.present[context * self.patterns + rival.pattern]:
                found = longest(self.machines + rival.machine, text, limit)
                if found and rival.doubted:
                    verdict = DOUBTED
                elif found and rival.fatal & (1 if found < size else 2 if found == size else 4):
                    return WRONG
        return verdict
