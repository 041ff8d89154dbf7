"""Drafts the texts of a batch of words, and proves most of their tokens right.

A text is written from right to left, so all that a pattern can see ahead of it is already there.
A token is proved if its own automaton matches exactly its text, no rival's match is fatal, the
same holds of the gap after it, and all automata that had a say are exact. Other tokens are doubted.
For most tokens the next character alone settles that, and tables made at the start say which do.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memmove

from gramsample.program.rng cimport next_below, next_bits
from gramsample.automata.patterns.packed cimport EDGY, TAME, WILD, PackedDfa, Machine, draw, is_stray, longest, step
from gramsample.text.tokens.strings cimport BLOCK, string_of

cdef extern from "Python.h":
    bint Py_UNICODE_ISALNUM(uint32_t char) nogil  # It only reads Unicode's tables.

cdef enum:
    PROVED, DOUBTED, WRONG, IMPOSSIBLE

cdef enum:
    NO_GAP, SPACE, FILLER, LINE_FEED

cdef enum:  # See `style`.
    MIXED, TIDY, COMPACT, ROUGH, COVERING

cdef enum:
    PREFERRED_ATTEMPTS = 3  # The later ones draw from the pattern.
    UNWRITTEN = -2
    UNDELIVERED = -3
    ATTEMPTS = 8
    RARE_ATTEMPTS = 256  # Rivals may leave a pattern one text in fifty, and the search costs a millisecond.
    NO_MEMORY = -2
    NO_CONTEXT = -1
    ANY_CONTEXT = -2
    BEYOND = 128  # In place of the next character: one that is not ASCII, or the end of the text.
    PIECE = 8  # Characters of a fixed text that are copied at once, which is quicker than counting them.
    CHUNK = 65536  # Characters that are drafted before they become strings. They still fit the cache.
    MOST_NAMES = 5  # With more, a text of 50 tokens would seldom use one twice.
    REDRAWS = 3  # Of a token with a stray control character. Its pattern may allow nothing else.

# For the gap that a tame text would have, 16 that a rougher one may have.
cdef uint8_t[2][16] GAPS = [[FILLER] * 3 + [SPACE] + [NO_GAP] * 12, [FILLER] * 3 + [NO_GAP] + [SPACE] * 12]

ctypedef struct Item:  # A letter or a filler; see `drafts`.
    int32_t source, sources, own, doubted, rival, rivals, left, right, wordy, matched

ctypedef struct Shortcut:  # What the usual case needs of an item.
    uint32_t piece[PIECE]  # It ends with the item's only text, if that fits.
    uint8_t width, first, left, right  # The width is 0 if there is no such text.
    uint8_t before[BEYOND + 1]  # For each next character, a bit for each kind of gap that proves all texts.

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
    bint spaced  # Whether spaces stand where a person would write them.
    int left  # That of the token written last; see `Spacing`.
    int next  # The first character of the text so far, up to `BEYOND`.
    int gap  # The kind that the next token is to have after it.
    bint controls  # Whether stray control characters are welcome.
    int names  # If not 0, most tokens of a letter have one of so many spellings.
    uint64_t salt
    Spellings spellings


cdef inline bint reserve(Page* page, Py_ssize_t more) noexcept nogil:
    if page.size + more <= page.room:
        return True
    cdef Py_ssize_t room = 2 * (page.size + more)
    cdef uint32_t* start = <uint32_t*>malloc(4 * (room + BLOCK))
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
    if not count or (page.mood != TAME and next_bits(&stream) & 1):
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


cdef inline uint32_t next_char(const Page* page) noexcept nogil:
    return min(<int>page.end[-page.size], BEYOND) if page.size > page.floor else BEYOND


cdef inline Py_ssize_t written_from(Py_ssize_t at, Py_ssize_t size, const int32_t* levels) noexcept nogil:
    while levels and at < size and levels[at] == UNWRITTEN:
        at += 1
    return at


cdef inline uint64_t spelling_key(Page* page, bint may_repeat) noexcept nogil:
    cdef uint64_t key = next_bits(&page.stream)
    if page.names and may_repeat and key & 7:
        key = page.salt + next_below(&key, page.names)
        key = next_bits(&key)
    return key


cdef bint settles(const Machine* machine, const uint32_t* text, Py_ssize_t size) noexcept nogil:
    """Whether its match is the same whatever follows the text."""
    cdef Py_ssize_t at
    cdef int32_t state = 0
    for at in range(size):
        state = step(machine, state, text[at])
        if state < 0 or machine.states[state].ahead >= 0:
            return state < 0
    return not machine.states[state].last[1]


@cython.final
cdef class Drafter:
    cdef object kept
    cdef Machine* machines
    cdef const Item* items
    cdef Shortcut* shortcuts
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
        cdef uint8_t[::1] shortcuts = np.zeros(sizeof(Shortcut) * len(items), np.uint8)
        cdef Py_ssize_t index
        self.kept = automata, items, rivals, present, machines, shortcuts
        self.machines = <Machine*>&machines[0]
        for index, automaton in enumerate(automata):
            self.machines[index] = automaton.machine
            self.room = max(self.room, automaton.machine.room)
        self.items, self.rivals = <const Item*>&items[0, 0], <const Rival*>&rivals[0, 0]
        self.present, self.patterns = &present[0, 0], present.shape[1]
        self.filler, self.fillers, self.space, self.newline = filler, fillers, space, newline
        self.unit, self.tidy, self.lenient, self.plain_breaks = unit, tidy, lenient, plain_breaks
        # The first stays empty. It is that of item -1, the space that a lexer may lack.
        self.shortcuts = <Shortcut*>&shortcuts[0] + 1
        cdef uint32_t[::1] scratch = np.empty(self.room + 1, np.uint32)
        self.find_shortcuts(len(items) - 1, &scratch[0])

    cdef void find_shortcuts(self, Py_ssize_t count, uint32_t* scratch):
        cdef const Shortcut* blank = self.shortcuts + self.space
        cdef Py_ssize_t index
        cdef int char
        for index in range(count):
            self.find_shortcut(self.items + index, self.shortcuts + index, scratch)
        for index in range(count):
            for char in range(BEYOND + 1 if self.shortcuts[index].before[blank.first] & 1 else 0):
                self.shortcuts[index].before[char] |= (blank.before[char] & 1) << SPACE

    cdef void find_shortcut(self, const Item* item, Shortcut* shortcut, uint32_t* text) noexcept:
        cdef const Machine* source = self.machines + item.source
        cdef const Machine* own = self.machines + item.own if item.own >= 0 else NULL
        cdef Py_ssize_t state, size = source.room
        cdef uint32_t char
        cdef bint single = item.sources == 1 and source.literal != NULL and size > 0
        shortcut.left, shortcut.right = item.left, item.right
        if single:
            memcpy(text, source.literal, 4 * size)
            for char in range(BEYOND + 1):
                text[size] = char
                shortcut.before[char] = self.is_proved(item, text, size, size + (char < BEYOND))
            if size <= PIECE:
                memcpy(shortcut.piece + PIECE - size, text, 4 * size)
                shortcut.width, shortcut.first = size, min(<int>text[0], BEYOND)
        elif not (item.doubted or item.rivals) and (own == NULL or (item.matched and not own.looks_ahead)):
            for char in range(BEYOND + 1):
                shortcut.before[char] = True
            for state in range(own.size if own else 0):
                if own.states[state].accepting and own.states[state].last[1]:
                    for char in range(BEYOND + 1):
                        shortcut.before[char] &= char < BEYOND and step(own, state, char) < 0
        if item.wordy and self.tidy and (not single or in_word(text[size - 1])):
            for char in range(BEYOND + 1):
                shortcut.before[char] &= char < BEYOND and not in_word(char)

    cdef bint is_proved(self, const Item* item, uint32_t* text, Py_ssize_t size, Py_ssize_t known) noexcept:
        """In every context, and whatever comes after the `known` characters."""
        cdef Page page
        cdef int index
        page.end, page.size, page.floor = text + known, known, 0
        for index in range(item.rival, item.rival + item.rivals):
            if not settles(self.machines + self.rivals[index].machine, text, known):
                return False
        if item.own >= 0 and not settles(self.machines + item.own, text, known):
            return False
        return self.judge(&page, item, size, ANY_CONTEXT) == PROVED

    def draft(
        self, const int32_t[::1] letters, const int64_t[::1] bounds, const uint64_t[::1] keys,
        const int32_t[::1] contexts, const int32_t[::1] levels, const int32_t[::1] variants, int kind, vocabulary,
        int64_t[:, ::1] spans,
    ):
        cdef Py_ssize_t index, at, count = len(bounds) - 1, done = count, drafted = count
        cdef int64_t[::1] sizes = np.empty(count, np.int64)
        cdef int32_t[::1] verdicts = np.empty(count, np.int32)
        cdef int64_t* span = &spans[0, 0] if spans is not None and len(spans) else NULL
        cdef const int32_t* word = NULL
        cdef const int32_t* context = NULL
        cdef const int32_t* level = NULL
        if len(letters):
            word = &letters[0]
        if contexts is not None and count:
            context = &contexts[0]
        if levels is not None and len(levels):
            level = &levels[0]
        cdef Page page = Page(NULL, 0, 0, 0, 0, TAME, False, 0, 0, NO_GAP, True, 0, 0, Spellings(NULL, NULL, NULL, NULL, 0))
        cdef const int32_t* variant = NULL
        cdef const int32_t[::1] first, entries, text_bounds
        cdef const uint32_t[::1] codes
        if vocabulary is not None and len(letters):
            first, entries, text_bounds, codes = vocabulary.first, vocabulary.entries, vocabulary.bounds, vocabulary.codes
            page.spellings = Spellings(&first[0], &entries[0], &text_bounds[0], &codes[0], vocabulary.longest)
            variant = &variants[0]
        texts = [None] * count
        try:
            while done:  # The last word comes first, so that memory is read in one direction.
                page.size = 0
                with nogil:
                    while drafted and page.size < CHUNK:
                        drafted -= 1
                        at, page.stream, page.floor = bounds[drafted], keys[drafted], page.size
                        verdicts[drafted] = self.write(
                            &page, word + at, bounds[drafted + 1] - at, context + at + drafted if context else context,
                            level + at if level else level, variant + at if variant else variant,
                            span + 3 * at if span else span, kind,
                        )
                        sizes[drafted] = page.size - page.floor
                at = page.size
                for index in range(drafted, done):
                    if verdicts[index] < 0:
                        raise MemoryError
                    if verdicts[index] != IMPOSSIBLE:
                        texts[index] = string_of(page.end - at, sizes[index])
                    at -= sizes[index]
                done = drafted
        finally:
            free(page.end - page.room)
        return texts, [index for index in range(count) if DOUBTED <= verdicts[index] <= WRONG]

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
        cdef Py_ssize_t at = size, after, room = self.token_room(page)
        cdef int verdict, level, worst = PROVED, style = next_bits(&page.stream) & 15
        cdef int64_t unwanted[3]
        cdef int64_t* span = unwanted
        if kind == COVERING:
            page.mood = TAME if style & 1 else EDGY if style < 11 else WILD
            page.salt = next_bits(&page.stream)
            page.controls = page.salt & 7 == 0
            page.names = next_below(&page.stream, MOST_NAMES + 1)
        elif kind == ROUGH:
            page.mood = EDGY if style < 4 else WILD
        else:
            page.mood = WILD if kind == MIXED and style >= 13 else TAME
        page.spaced = self.tidy and kind != COMPACT and (kind == TIDY or style >= 2)
        page.left, page.next = 255, BEYOND
        if levels != NULL and size and levels[0] == UNDELIVERED:
            return IMPOSSIBLE
        if not reserve(page, room):
            return -1
        while True:
            at = self.usual_tokens(page, word, at, levels, variants, spans)
            if at == NO_MEMORY:
                return -1
            if at < 0:
                break
            level = levels[at] if levels else -1
            if level == UNWRITTEN:
                continue
            if not reserve(page, room + (level * self.machines[self.unit].room if level > 0 else 0)):
                return -1
            after = written_from(at + 1, size, levels)
            span = spans + 3 * at if spans else span
            span[2] = verdict = self.token(
                page, self.items + word[at], level, contexts[at] if contexts else 0,
                contexts[after] if contexts else 0, variants[at] if variants else -1, span,
            )
            worst, page.left, page.next = max(worst, verdict), self.items[word[at]].left, next_char(page)
        if page.mood != TAME and self.fillers and self.unit < 0 and next_bits(&page.stream) & 7 == 0:
            if not reserve(page, room):
                return -1
            at = page.size
            # The slots are asked about the gap after a token, so this one, before them all, must be proved.
            if worst != PROVED or self.gap(page, FILLER, page.mood, contexts[0] if contexts else 0) != PROVED:
                page.size = at
        return worst

    cdef inline Py_ssize_t token_room(self, const Page* page) noexcept nogil:
        """For a token, a filler and the end of its line, and for copying whole blocks."""
        return 3 * self.room + page.spellings.longest + 2 * BLOCK

    cdef Py_ssize_t usual_tokens(
        self, Page* page, const int32_t* word, Py_ssize_t at, const int32_t* levels, const int32_t* variants,
        int64_t* spans,
    ) noexcept nogil:
        """Writes the tokens before `at` until one has no shortcut, and returns the index of that one, or -1."""
        cdef const Shortcut* token
        cdef Py_ssize_t rest, end, filler
        cdef bint rough = page.mood != TAME and self.fillers, alone = rough or levels or variants or spans
        while True:
            if not alone:
                at = self.fixed_tokens(page, word, at)
            at -= 1
            if at < 0:
                return at
            token, rest = self.shortcuts + word[at], page.size
            page.gap = page.spaced & (token.right & page.left == 0)
            if rough:
                page.gap = GAPS[page.gap][next_bits(&page.stream) & 15]
            # The buffer grows here, as `token` draws other numbers: a text must not depend on the room left.
            if not reserve(page, self.token_room(page)):
                return NO_MEMORY
            if levels and levels[at] != -1:
                return at
            if variants and page.spellings.first[variants[at]] < page.spellings.first[variants[at] + 1]:
                return at
            if page.gap == FILLER:
                filler = self.filler + next_below(&page.stream, self.fillers)
                if not self.shortcuts[filler].before[page.next] & 1:
                    return at
                self.spell(page, self.items + filler, page.mood, next_bits(&page.stream))
                if not token.before[next_char(page)] & 1:
                    page.size = rest
                    return at
            elif token.before[page.next] >> page.gap & 1:
                page.end[-rest - 1] = self.shortcuts[self.space].first
                page.size += page.gap
            else:
                return at
            end = page.size
            if token.width:
                memcpy(page.end - end - PIECE, token.piece, 4 * PIECE)
                page.size, page.next = end + token.width, token.first
            else:
                self.spell(page, self.items + word[at], page.mood, spelling_key(page, True))
                page.next = next_char(page)
            page.left = token.left
            if spans:
                spans[3 * at], spans[3 * at + 1] = page.size - page.floor, end - page.floor

    cdef inline Py_ssize_t fixed_tokens(self, Page* page, const int32_t* word, Py_ssize_t at) noexcept nogil:
        """The same in a tame text, for a run of short fixed tokens. Returns how many tokens remain."""
        cdef const Shortcut* shortcuts = self.shortcuts
        cdef const Shortcut* token
        cdef uint32_t* cursor = page.end - page.size
        cdef uint32_t blank = shortcuts[self.space].first
        cdef size_t gap, left = page.left, following = page.next, spaced = page.spaced
        cdef Py_ssize_t stop = max(0, at - (page.room - page.size) // (PIECE + 1))
        while at > stop:
            token = shortcuts + word[at - 1]
            gap = spaced & (token.right & left == 0)
            if not (token.width and token.before[following] >> gap & 1):
                break
            (cursor - 1)[0] = blank
            memcpy(cursor - gap - PIECE, token.piece, 4 * PIECE)
            cursor -= gap + token.width
            at, left, following = at - 1, token.left, token.first
        page.size, page.left, page.next = page.end - cursor, left, following
        return at

    cdef int token(
        self, Page* page, const Item* item, int level, int context, int next_context, int variant, int64_t* span
    ) noexcept nogil:
        """Writes a gap and, before it, a token. Each spelling is tried with up to three gaps."""
        cdef Py_ssize_t rest = page.size, end
        cdef int attempt, turn, kind, mood, verdict = WRONG
        cdef bint single = item.sources == 1 and self.machines[item.source].literal != NULL
        cdef uint64_t spelling
        for attempt in range(2 * ATTEMPTS if self.lenient else 4 * ATTEMPTS if single else RARE_ATTEMPTS):
            if attempt == ATTEMPTS and self.lenient:
                context = next_context = NO_CONTEXT
            mood = WILD if page.mood == TAME and attempt % ATTEMPTS >= ATTEMPTS // 2 else page.mood
            spelling = spelling_key(page, attempt == 0)
            for turn in range(3):
                kind = page.gap if turn == 0 else NO_GAP if turn == 2 else self.parting_gap(attempt)
                page.size = rest
                verdict = PROVED
                if kind != NO_GAP and level < 0:
                    verdict = self.gap(page, kind, page.mood if attempt < ATTEMPTS else mood, next_context)
                    if verdict == WRONG and turn < 2:
                        continue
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

    cdef inline int parting_gap(self, int attempt) noexcept nogil:
        """A space, until that has failed for many spellings. Then a line feed, and at last any filler."""
        if self.space >= 0 and (attempt < ATTEMPTS or self.lenient):
            return SPACE
        return LINE_FEED if attempt // ATTEMPTS == 1 and self.newline >= 0 else FILLER

    cdef inline int gap(self, Page* page, int kind, int mood, int context) noexcept nogil:
        cdef Py_ssize_t rest = page.size
        cdef int verdict, ending, blank = self.newline if kind == LINE_FEED else self.space
        if kind != FILLER or self.fillers == 0:
            return PROVED if blank < 0 else self.fill(page, blank, mood, context)
        cdef int filler = self.filler + next_below(&page.stream, self.fillers)
        verdict = self.fill(page, filler, mood, context)
        if verdict == WRONG and self.newline >= 0:  # It may be a comment that runs to the end of its line.
            page.size = rest
            ending = self.fill(page, self.newline, mood, context)
            verdict = max(ending, self.fill(page, filler, mood, context))
        return verdict

    cdef inline int fill(self, Page* page, int filler, int mood, int context) noexcept nogil:
        cdef Py_ssize_t end = page.size
        cdef bint proved = self.shortcuts[filler].before[next_char(page)] & 1
        self.spell(page, self.items + filler, mood, next_bits(&page.stream))
        return PROVED if proved else self.judge(page, self.items + filler, page.size - end, context)

    cdef inline void spell(self, Page* page, const Item* item, int mood, uint64_t stream) noexcept nogil:
        cdef const Machine* machine = self.machines + item.source
        if item.sources > 1:
            machine += next_below(&stream, item.sources)
        cdef Py_ssize_t at, size = machine.room
        cdef uint32_t* start = page.end - page.size - size
        cdef uint32_t block[BLOCK]
        if machine.literal:
            for at in range(size):
                start[at] = machine.literal[at]
        else:
            size = draw(machine, mood, stream, start)
            for at in range(0 if page.controls else REDRAWS):
                if not has_stray(start, size):
                    break
                size = draw(machine, mood if at + 1 < REDRAWS else TAME, next_bits(&stream), start)
            if size <= BLOCK:
                memcpy(block, start + size - BLOCK, 4 * BLOCK)
                memcpy(page.end - page.size - BLOCK, block, 4 * BLOCK)
            else:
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
            if context == ANY_CONTEXT or self.present[context * self.patterns + rival.pattern]:
                found = longest(self.machines + rival.machine, text, limit)
                if found and rival.doubted:
                    verdict = DOUBTED
                elif found and rival.fatal & (1 if found < size else 2 if found == size else 4):
                    return WRONG
        return verdict
