"""Draws a member of each letter of each word."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from gramsample.program.rng cimport next_below, next_bits


def draw(
    const int32_t[::1] letters,
    const int64_t[::1] bounds,
    const uint64_t[::1] keys,
    const int32_t[:, ::1] sets,
    const int32_t[:, ::1] ranges,
    bint edges,
    uint32_t[::1] codes,
):
    cdef Py_ssize_t word, at
    cdef int32_t letter, low, high, middle, rank
    cdef uint64_t state
    with nogil:
        for word in range(keys.shape[0]):
            state = keys[word]
            for at in range(bounds[word], bounds[word + 1]):
                letter = letters[at]
                low, high = sets[letter, 0], sets[letter, 1]
                if sets[letter, 2] == 1:
                    codes[at] = ranges[low, 0]
                elif edges and next_bits(&state) & 1:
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
