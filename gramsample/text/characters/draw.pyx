"""Draws a member of each letter of each word."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from gramsample.automata.patterns.packed cimport is_stray
from gramsample.program.rng cimport next_below, next_bits

cdef enum:  # See `style`.
    MIXED, TIDY, COMPACT, ROUGH, COVERING

cdef enum:
    REDRAWS = 3  # Of a stray control character. Its letter may have no other member.


def draw(
    const int32_t[::1] letters,
    const int64_t[::1] bounds,
    const uint64_t[::1] keys,
    const int32_t[:, ::1] sets,
    const int32_t[:, ::1] ranges,
    uint32_t[::1] codes,
    int kind,
    vocabulary,
):
    cdef Py_ssize_t word, at
    cdef int32_t letter, low, high, middle, rank, entry, redraw
    cdef uint64_t state, salt = 0
    cdef bint known = vocabulary is not None, rough = kind == ROUGH, controls = True, repeating = False
    cdef const int32_t[::1] first = None, entries = None, plain = None
    cdef const uint32_t[::1] preferred = None
    if known:
        # Each text is one character, so an entry is also its place among the codes.
        first, entries, preferred = vocabulary.first, vocabulary.entries, vocabulary.codes
        plain = vocabulary.letters
    with nogil:
        for word in range(keys.shape[0]):
            state = keys[word]
            if known and kind == MIXED:
                rough = next_bits(&state) & 15 >= 13
            if kind == COVERING:
                salt = next_bits(&state)
                rough, controls, repeating = salt & 1, salt & 14 == 0, salt & 48 == 0
            for at in range(bounds[word], bounds[word + 1]):
                letter = plain[letters[at]] if known else letters[at]
                if sets[letter, 2] == 1:
                    codes[at] = ranges[sets[letter, 0], 0]
                    continue
                if repeating:  # Each letter has one character, so equal parts of the word are equal names.
                    state = salt + letter
                if known and not (rough and (kind == COVERING or next_bits(&state) & 1)):
                    entry = first[letters[at]]
                    rank = first[letters[at] + 1] - entry
                    entry = entries[entry + next_below(&state, rank)] if rank else -1
                    if entry >= 0:
                        codes[at] = preferred[entry]
                        continue
                for redraw in range(1 + REDRAWS):
                    low, high = sets[letter, 0], sets[letter, 1]
                    if rough and next_bits(&state) & 1:
                        low += next_below(&state, high - low)
                        codes[at] = ranges[low, next_bits(&state) & 1]
                    else:
                        rank = next_below(&state, sets[letter, 2])
                        while high - low > 1:
                            middle = (low + high) // 2
                            if ranges[middle, 2] <= rank:
                                low = middle
                            else:
                                high = middle
                        codes[at] = ranges[low, 0] + rank - ranges[low, 2]
                    if controls or not is_stray(codes[at]):
                        break
