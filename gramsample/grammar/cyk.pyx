"""The recogniser of Cocke, Younger and Kasami, on 64 words at once. It suits small, very ambiguous grammars.

A row belongs to a symbol and a length, and has a bit set for each place: the words in which the symbol derives
so many letters from there on. With the words `abb` and `bab`:

    place          0     1       2
    `a`, length 1  {0}   {1}     {}
    `b`, length 1  {1}   {0}     {0, 1}
    `a b`, 2       {0}   {1}              each is `a` at its place, and `b` at the next

Its time is cubic whatever the words are, so Earley's recogniser takes over wherever that has worked less.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from gramsample.program.oracle cimport Child, Oracle, Word

import numpy as np

cdef enum:
    CHUNK = 8  # Places that are joined together, which compilers do with vector instructions.
    NODE_WORK = 15  # To walk to a node and to ask about it, besides looking at its splits.


@cython.final
cdef class Cyk(Oracle):
    cdef Oracle earley
    cdef int32_t symbols, letters, size
    cdef int32_t lane  # The word that is asked about, or -1 if Earley's recogniser has it.
    cdef bint has_chart  # Whether the chart is that of the words read ahead.
    cdef const int32_t[::1] first, left, right
    cdef const int64_t[:, ::1] rows  # By symbol and length: where its row begins in the chart, or 0 for none.
    cdef const double[::1] costs
    cdef uint64_t[::1] chart
    cdef int64_t[:, ::1] filled  # The same as `rows`, but 0 also for a row that these words leave empty.
    cdef int64_t[:, ::1] pairs
    cdef double earley_costs[32]  # By the octave of the length: its latest work, over the length squared.

    def __init__(self, program, Oracle earley, has_words, costs):
        self.earley, self.lanes, self.lane, self.costs = earley, 64, -1, costs
        self.symbols, self.letters, self.size = len(has_words), len(program.members), len(costs) - 1
        self.first, self.left, self.right = program.rules.first, program.rules.left, program.rules.right
        widths = has_words * (self.size + CHUNK - np.arange(self.size + 1, dtype=np.int64))
        self.rows = has_words * (1 + widths.cumsum().reshape(widths.shape) - widths)
        self.chart, self.filled = np.zeros(1 + widths.sum(), np.uint64), np.zeros(widths.shape, np.int64)
        self.pairs = np.zeros((np.diff(program.rules.first).max() * (self.size + 1), 2), np.int64)

    cdef int read(self, int32_t symbol, const int32_t* word, int32_t length) except -1 nogil:
        cdef int64_t before = self.earley.work
        cdef int verdict = self.earley.read(symbol, word, length)
        cdef double* cost = &self.earley_costs[octave(length)]
        cost[0] += ((self.earley.work - before) / <double>length / length - cost[0]) / (8 if cost[0] else 1)
        self.lane = -1
        self.work += self.earley.work - before
        return verdict

    cdef int read_ahead(self, const Word* words, int32_t count) except -1 nogil:
        cdef int32_t lane, place, symbol, length, longest = 0
        cdef double by_earley = 0
        for lane in range(count):
            length = words[lane].length
            longest = max(longest, length)
            by_earley += self.earley_costs[octave(length)] * length * length
        self.has_chart = by_earley > self.costs[longest]
        if not self.has_chart:
            return 0
        for symbol in range(self.letters):
            self.filled[symbol, 1] = 0
            memset(&self.chart[self.rows[symbol, 1]], 0, 8 * <size_t>(longest + CHUNK - 1))
        for lane in range(count):
            self.work += words[lane].length // 2
            for place in range(words[lane].length):
                symbol = words[lane].letters[place]
                self.filled[symbol, 1] = self.rows[symbol, 1]
                self.chart[self.rows[symbol, 1] + place] |= 1ULL << lane
        for length in range(1, longest + 1):
            for symbol in range(self.letters, self.symbols):
                if self.rows[symbol, length]:
                    self.fill_row(symbol, length, longest - length + 1)
        self.work += <int64_t>self.costs[longest]
        return 0

    cdef int turn_to(self, const Word* words, int32_t lane) except -1 nogil:
        if not self.has_chart:
            return self.read(words[lane].symbol, words[lane].letters, words[lane].length)
        self.lane = lane
        return self.has(words[lane].symbol, 0, words[lane].length)

    cdef void fill_row(self, int32_t symbol, int32_t length, int32_t places) noexcept nogil:
        cdef int64_t* pairs = &self.pairs[0, 0]
        cdef const int64_t* lefts
        cdef const int64_t* rights
        cdef int64_t count = 0, rule, split, place = 0
        for rule in range(self.first[symbol], self.first[symbol + 1]):
            lefts = &self.filled[self.left[rule], 0]
            if self.right[rule] < 0:
                pairs[count] = pairs[count + 1] = lefts[length]
                count += 2 * (lefts[length] != 0)
                continue
            rights = &self.filled[self.right[rule], length]
            for split in range(self.least_split(rule, length), self.most_split(rule, length) + 1):
                pairs[count], pairs[count + 1] = lefts[split], rights[-split] + split
                count += 2 * ((lefts[split] != 0) & (rights[-split] != 0))
        cdef uint64_t* chart = &self.chart[0]
        cdef uint64_t* row = chart + self.rows[symbol, length]
        cdef uint64_t any_words = 0
        while count and place < places:
            join(row + place, chart + place, pairs, count)
            place += CHUNK
        for place in range(places if count else 0):
            any_words |= row[place]
        self.filled[symbol, length] = self.rows[symbol, length] if any_words else 0

    cdef inline int32_t least_split(self, int32_t rule, int32_t length) noexcept nogil:
        return max(length - 1, 1) if self.right[rule] < self.letters else 1

    cdef inline int32_t most_split(self, int32_t rule, int32_t length) noexcept nogil:
        return min(length - 1, 1) if self.left[rule] < self.letters else length - 1

    cdef inline bint has(self, int32_t symbol, int32_t begin, int32_t length) noexcept nogil:
        cdef int64_t row = self.filled[symbol, length]
        return row and self.chart[row + begin] >> self.lane & 1

    cdef int32_t containing(self, int32_t symbol, int32_t begin, int32_t length) except -1 nogil:
        cdef int32_t count = 0, rule, left, right, split
        if self.lane < 0:
            count = self.earley.containing(symbol, begin, length)
            self.reserve(count + 1)
            memcpy(self.found, self.earley.found, count * sizeof(Child))
            return count
        self.work += NODE_WORK + length // 2
        for rule in range(self.first[symbol], self.first[symbol + 1]):
            left, right = self.left[rule], self.right[rule]
            if count + length > self.room:
                self.reserve(count + length)
            if right < 0:
                self.found[count] = Child(rule, length)
                count += self.has(left, begin, length)
                continue
            for split in range(self.least_split(rule, length), self.most_split(rule, length) + 1):
                if self.has(left, begin, split):
                    self.found[count] = Child(rule, split)
                    count += self.has(right, begin + split, length - split)
        return count


cdef inline void join(uint64_t* row, const uint64_t* chart, const int64_t* pairs, int64_t count) noexcept nogil:
    """One chunk of a row. What it writes past the row's last place is never used for a place before that."""
    cdef uint64_t a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0
    cdef const uint64_t* left
    cdef const uint64_t* right
    cdef int64_t pair
    for pair in range(0, count, 2):
        left, right = chart + pairs[pair], chart + pairs[pair + 1]
        a, b, c, d = a | left[0] & right[0], b | left[1] & right[1], c | left[2] & right[2], d | left[3] & right[3]
        e, f, g, h = e | left[4] & right[4], f | left[5] & right[5], g | left[6] & right[6], h | left[7] & right[7]
    row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7] = a, b, c, d, e, f, g, h


cdef inline int32_t octave(int32_t length) noexcept nogil:
    cdef int32_t found = 0
    while length >> found > 1:
        found += 1
    return found
