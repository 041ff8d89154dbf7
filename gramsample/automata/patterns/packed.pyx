"""Draws random texts from an automaton, and runs it over text. `packing` lays out the arrays.

A draw is a walk that may take a few detours, steps that bring it no closer to an accepting state.
Counting detours rather than characters keeps texts short, yet reaches every branch of a pattern.
"""

import numpy as np

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport int32_t, uint32_t, uint64_t

from gramsample.program.rng cimport next_bits

cdef enum:
    TIERS = 5
    MOST_DETOURS = 16  # Few enough for a lexer whose patterns backtrack exponentially.
    STOP_WEIGHT = 6

# For each mood, out of 256 and summed: readable, printable ASCII, readable non-ASCII, ends of ranges, any.
cdef int[3][TIERS] SHARES = [[226, 254, 256, 256, 256], [90, 170, 205, 240, 256], [30, 70, 100, 225, 256]]
cdef int[16] DETOURS = [0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6, 7]


cdef inline uint32_t below(uint64_t bits, uint32_t bound) noexcept nogil:
    """Uses the low 24 bits."""
    return <uint32_t>(((bits & 0xFFFFFF) * bound) >> 24)


cdef inline uint32_t pick(const int32_t* chars, int mood, uint64_t bits) noexcept nogil:
    cdef int tier = 0
    while <int>(bits & 255) >= SHARES[mood][tier]:
        tier += 1
    cdef const int32_t* pair = chars + chars[tier] + 2 * below(bits >> 8, (chars[tier + 1] - chars[tier]) // 2)
    return pair[0] + below(bits >> 32, pair[1] - pair[0] + 1)


cdef inline int choose(
    const Machine* machine, int begin, int end, bint may_stop, int mood, uint64_t bits
) noexcept nogil:
    """An edge, or `end` to stop."""
    cdef int edge, total = STOP_WEIGHT * may_stop
    if mood != TAME and bits >> 63 | (mood == EDGY):
        return begin + below(bits, end - begin)
    for edge in range(begin, end):
        total += machine.edges[edge].weight
    total = below(bits, total)
    for edge in range(begin, end):
        total -= machine.edges[edge].weight
        if total < 0:
            return edge
    return end


cdef Py_ssize_t draw(const Machine* machine, int mood, uint64_t* stream, uint32_t* out) noexcept nogil:
    cdef uint64_t bits = next_bits(stream)
    cdef int edge, end, detours = DETOURS[bits & 15]
    cdef Py_ssize_t size = 0
    cdef const State* state = machine.states
    if mood != TAME and (bits >> 4) & 15 == 0:
        detours = below(bits >> 8, MOST_DETOURS + 1)
    while True:
        end = state.end if detours else state.near
        if end == state.begin:
            return size
        edge = state.begin
        if end - edge > 1 or state.accepting:
            edge = choose(machine, edge, end, state.accepting, mood, next_bits(stream))
            if edge == end:
                return size
        detours -= edge >= state.near
        out[size] = pick(machine.classes + machine.edges[edge].chars, mood, next_bits(stream))
        size += 1
        state = machine.states + machine.edges[edge].target


cdef int32_t step_beyond_ascii(const Machine* machine, int32_t state, int32_t char) noexcept nogil:
    cdef const int32_t* chars
    cdef const int32_t* pairs
    cdef int edge, low, high, middle
    for edge in range(machine.states[state].begin, machine.states[state].end):
        chars = machine.classes + machine.edges[edge].chars
        pairs = chars + chars[TIERS - 1]
        low, high = 0, (chars[TIERS] - chars[TIERS - 1]) // 2
        while low < high:
            middle = (low + high) // 2
            if char < pairs[2 * middle]:
                high = middle
            elif char > pairs[2 * middle + 1]:
                low = middle + 1
            else:
                return machine.edges[edge].target
    return -1


cdef class PackedDfa:
    def __init__(
        self, const int32_t[::1] states, const int32_t[::1] edges, const int32_t[::1] classes, farthest, literal
    ):
        cdef Py_ssize_t count = len(states) // 4
        cdef int32_t[::1] ascii = np.full(count * 128, -1, np.int32)
        cdef uint32_t[::1] points = np.array([*map(ord, literal or ""), 0], np.uint32)
        cdef const int32_t* chars
        cdef int state, edge, at, char
        self.arrays = states, edges, classes, ascii, points
        self.machine.states = <const State*>&states[0]
        self.machine.edges = <const Edge*>&edges[0]
        self.machine.classes = &classes[0]
        self.machine.ascii = &ascii[0]
        self.machine.literal = NULL if literal is None else &points[0]
        self.machine.room = (MOST_DETOURS + 1) * (farthest + 1) if literal is None else len(literal)
        for state in range(count):
            for edge in range(self.machine.states[state].begin, self.machine.states[state].end):
                chars = self.machine.classes + self.machine.edges[edge].chars
                at = chars[TIERS - 1]
                while at < chars[TIERS] and chars[at] < 128:
                    for char in range(chars[at], min(chars[at + 1], 127) + 1):
                        ascii[state * 128 + char] = self.machine.edges[edge].target
                    at += 2

    def draw(self, uint64_t key, int mood):
        cdef uint32_t* out = <uint32_t*>PyMem_Malloc(4 * (self.machine.room + 1))
        if out == NULL:
            raise MemoryError
        try:
            return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, out, draw(&self.machine, mood, &key, out))
        finally:
            PyMem_Free(out)

    cdef inline int32_t step(self, int32_t state, Py_UCS4 char) noexcept:
        if char < 128:
            return self.machine.ascii[state * 128 + <int32_t>char]
        return step_beyond_ascii(&self.machine, state, <int32_t>char)

    def end(self, str text, Py_ssize_t position, bint shortest=False):
        cdef Py_ssize_t at, best = -1
        cdef int32_t state = 0
        for at in range(position, len(text)):
            state = self.step(state, text[at])
            if state < 0:
                break
            if self.machine.states[state].accepting:
                best = at + 1
                if shortest:
                    break
        return best

    def ends(self, str text, Py_ssize_t position):
        cdef Py_ssize_t at
        cdef int32_t state = 0
        found = []
        for at in range(position, len(text)):
            state = self.step(state, text[at])
            if state < 0:
                break
            if self.machine.states[state].accepting:
                found.append(at + 1)
        return found

    def meets(self, str text):
        cdef int32_t state = 0
        for char in text:
            state = self.step(state, char)
            if state < 0 or self.machine.states[state].accepting:
                break
        return state >= 0

    def accepts(self, str text):
        return self.end(text, 0) == len(text) if text else self.machine.states[0].accepting != 0
