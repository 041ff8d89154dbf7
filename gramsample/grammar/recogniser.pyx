"""Earley's recogniser on the normal form, with origins as bit sets and one letter of lookahead.

An item is a symbol and an end; it holds the origins from which that symbol was predicted and
derives the letters up to that end. So every node of every derivation of the word is in the chart.
A bit set keeps only the 64-bit blocks from its first origin to its last, so a nearly
deterministic grammar takes nearly linear time and memory.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from gramsample.program.oracle cimport Child, Oracle

import numpy as np

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int lowest_bit(unsigned __int64 x) { unsigned long i; _BitScanForward64(&i, x); return (int)i; }
    #else
    #define lowest_bit __builtin_ctzll
    #endif
    """
    int lowest_bit(uint64_t) noexcept nogil

cdef enum:
    # An item in the arena: its first block's number, its last block's, its place in `slots`, its blocks.
    HEADER = 3
    ITEM_WORK = 25  # To predict, find and store an item, where looking at a rule or joining a block is 1.


@cython.final
cdef class Recogniser(Oracle):
    cdef object limits
    cdef list corner_rows
    cdef int32_t symbols, letters, size, stride, row, queued, touched
    cdef int64_t used
    cdef const int32_t[::1] first, left, right, longest
    cdef const int64_t[::1] next_head  # For each rule of `by_right`, the first later one with another head.
    cdef const int32_t[::1] left_first, left_head, left_next, right_first, right_head, right_before
    cdef const uint64_t[:, ::1] begins, precedes
    cdef int32_t[::1] slots, low, high, queue, touched_symbols, stack
    cdef uint8_t[::1] waiting
    cdef uint64_t[::1] arena, predicted, ended, origins, fresh, expected, joined
    cdef size_t[::1] corners

    def __init__(self, program, lookahead, int32_t size):
        self.limits = program.limits
        self.symbols, self.letters, self.size = len(program.shortest), len(program.members), size
        self.first, self.left, self.right = program.rules.first, program.rules.left, program.rules.right
        by_left, by_right = lookahead.by_left, lookahead.by_right
        self.left_first, self.left_head, self.left_next = by_left.first, by_left.left, by_left.right
        self.right_first, self.right_head, self.right_before = by_right.first, by_right.left, by_right.right
        changes = np.append(np.flatnonzero(np.diff(by_right.left)) + 1, len(by_right.left)).astype(np.int64)
        self.longest, self.next_head = program.longest, np.repeat(changes, np.diff(changes, prepend=0))
        self.begins, self.precedes = lookahead.begins, lookahead.precedes
        self.row = self.symbols // 64 + 1
        self.slots = np.zeros(<int64_t>self.symbols * (size + 1), np.int32)
        self.low, self.high, self.queue, self.touched_symbols, self.stack = np.zeros((5, self.symbols), np.int32)
        self.high[:] = -1
        self.waiting = np.zeros(self.symbols, np.uint8)
        blocks = size // 64 + 1
        self.predicted, self.ended, self.origins, self.fresh = np.zeros((4, self.symbols * blocks), np.uint64)
        self.expected, self.joined = np.zeros(self.row, np.uint64), np.zeros(blocks, np.uint64)
        self.arena = np.zeros(4096, np.uint64)
        self.used = 1
        self.corners = np.zeros(self.symbols, np.uintp)
        self.corner_rows = []

    cdef int read(self, int32_t symbol, const int32_t* word, int32_t length) except -1 nogil:
        cdef int32_t end, letter
        cdef int64_t item = 1
        if length > self.size:
            with gil:
                raise ValueError(f"this recogniser was made for at most {self.size} letters")
        while item < self.used:
            self.slots[self.arena[item + 2]] = 0
            item += HEADER + self.arena[item + 1] - self.arena[item] + 1
        self.used = 1
        self.stride = length // 64 + 1
        memset(&self.predicted[0], 0, 8 * <size_t>self.symbols * self.stride)
        memset(&self.ended[0], 0, 8 * <size_t>self.symbols * self.stride)
        self.work += self.symbols * self.stride // 2
        self.expect(symbol)
        for end in range(1, length + 1):
            letter = word[end - 1]
            self.predict(end - 1, letter)
            if not self.predicted[letter * self.stride + (end - 1) // 64] >> ((end - 1) & 63) & 1:
                return 0
            self.add(letter, (end - 1) // 64, 1ULL << ((end - 1) & 63))
            self.complete(word[end] if end < length else self.letters)
            self.store(end, word[end] if end < length else -1)
        return self.has(symbol, 0, length)

    cdef int expect(self, int32_t symbol) except -1 nogil:
        """Expect a symbol next, and so all that it can begin with."""
        cdef int32_t block
        if not self.corners[symbol]:
            with gil:
                self.find_corners(symbol)
        cdef const uint64_t* corners = <const uint64_t*>self.corners[symbol]
        cdef uint64_t* expected = &self.expected[0]
        for block in range(self.row):
            expected[block] |= corners[block]
        return 0

    cdef int find_corners(self, int32_t symbol) except -1:
        cdef uint64_t[::1] corners = np.zeros(self.row, np.uint64)
        cdef int32_t depth = 1, rule, corner
        self.stack[0] = symbol
        corners[symbol >> 6] = 1ULL << (symbol & 63)
        while depth:
            depth -= 1
            corner = self.stack[depth]
            for rule in range(self.first[corner], self.first[corner + 1]):
                if not corners[self.left[rule] >> 6] >> (self.left[rule] & 63) & 1:
                    corners[self.left[rule] >> 6] |= 1ULL << (self.left[rule] & 63)
                    self.stack[depth] = self.left[rule]
                    depth += 1
        self.corner_rows.append(corners)
        self.corners[symbol] = <size_t>&corners[0]
        return 0

    cdef inline void predict(self, int32_t place, int32_t letter) noexcept nogil:
        cdef int32_t block
        cdef uint64_t bits, bit = 1ULL << (place & 63)
        for block in range(self.row):
            bits = self.expected[block] & self.begins[letter, block]
            self.expected[block] = 0
            while bits:
                self.predicted[(64 * block + lowest_bit(bits)) * self.stride + (place >> 6)] |= bit
                bits &= bits - 1

    cdef inline void add(self, int32_t symbol, int32_t block, uint64_t origins) noexcept nogil:
        cdef int32_t place = symbol * self.stride + block
        origins &= self.predicted[place] & ~self.origins[place]
        if not origins:
            return
        self.origins[place] |= origins
        self.fresh[place] |= origins
        if self.high[symbol] < 0:
            self.touched_symbols[self.touched] = symbol
            self.touched += 1
            self.low[symbol] = self.high[symbol] = block
        else:
            self.low[symbol] = min(self.low[symbol], block)
            self.high[symbol] = max(self.high[symbol], block)
        if not self.waiting[symbol]:
            self.waiting[symbol] = True
            self.queue[self.queued] = symbol
            self.queued += 1

    cdef void complete(self, int32_t next_letter) noexcept nogil:
        """Pass each fresh origin up through the rules that end in its symbol, once.

        A right-recursive symbol gains its origins one by one. Its other rules wait until it has them all.
        """
        cdef int32_t symbol, block, first, others, stop
        cdef uint64_t origins, latest
        cdef uint64_t* fresh
        cdef const uint64_t* allowed = &self.precedes[next_letter, 0]
        while self.queued:
            self.queued -= 1
            symbol = self.queue[self.queued]
            first, stop = self.right_first[symbol], self.right_first[symbol + 1]
            others = first
            while others < stop and self.right_head[others] == symbol:
                others += 1
            self.waiting[symbol] = False
            block = self.high[symbol]
            while block >= self.low[symbol]:
                fresh, origins = &self.fresh[symbol * self.stride + block], 0
                while fresh[0]:
                    if others > first:
                        self.add(symbol, block, self.extended(first, others, block, fresh[0]))
                    latest, fresh[0] = fresh[0], 0
                    origins |= latest
                    if others > first:
                        self.pass_up(first, others, block, latest, allowed)
                if origins:
                    self.pass_up(others, stop, block, origins, allowed)
                block -= 1

    cdef inline uint64_t extended(self, int32_t first, int32_t stop, int32_t block, uint64_t origins) noexcept nogil:
        """By all repeats of those right-recursive rules that add one letter, in steps that double."""
        cdef uint64_t steps = 0  # The origins from which one step leads back.
        cdef int32_t rule, width = 1
        for rule in range(first, stop):
            if self.longest[self.right_before[rule]] == 1:
                steps |= self.ended[self.right_before[rule] * self.stride + block]
        while origins & steps and width < 64:
            origins |= (origins & steps) >> width
            steps &= steps << width
            width *= 2
        return origins

    cdef inline void pass_up(
        self, int32_t first, int32_t stop, int32_t block, uint64_t origins, const uint64_t* allowed
    ) noexcept nogil:
        """Through these rules of `by_right`, for the heads that the next letter may follow."""
        cdef int32_t rule = first, head, before, part, joined = -1, lowest = 0
        cdef uint64_t middles
        cdef const int32_t* heads = &self.right_head[0]
        cdef const int32_t* befores = &self.right_before[0]
        cdef const uint64_t* ended = &self.ended[block]
        while rule < stop:
            head, before = heads[rule], befores[rule]
            middles = origins if before < 0 else origins & ended[before * self.stride]
            self.work += 1
            rule += 1
            if not middles:
                continue
            if not allowed[head >> 6] >> (head & 63) & 1:
                rule = self.next_head[rule - 1]
            elif before < 0:
                self.add(head, block, origins)
            elif self.longest[before] == 1:
                self.add(head, block, middles >> 1)
                if middles & 1:
                    self.add(head, block - 1, 1ULL << 63)
            else:
                if before != joined:
                    joined, lowest = before, self.join(before, block, middles)
                for part in range(lowest, block + 1):
                    self.add(head, part, self.joined[part])

    cdef inline int32_t join(self, int32_t before, int32_t block, uint64_t middles) noexcept nogil:
        """Put in `joined` the origins of the items of `before` that end at the middles. Returns their first block."""
        cdef const int32_t* slots = &self.slots[64 * <int64_t>block * self.symbols + before]
        cdef const uint64_t* arena = &self.arena[0]
        cdef const uint64_t* item
        cdef uint64_t* joined = &self.joined[0]
        cdef int64_t symbols = self.symbols, part, lowest = block + 1, work = 0
        while middles:
            item = arena + slots[lowest_bit(middles) * symbols]
            middles &= middles - 1
            work += 2 + item[1] - item[0]
            while lowest > <int64_t>item[0]:
                lowest -= 1
                joined[lowest] = 0
            for part in range(<int64_t>item[0], <int64_t>item[1] + 1):
                joined[part] |= item[HEADER + part - <int64_t>item[0]]
        self.work += work
        return <int32_t>lowest

    cdef int store(self, int32_t end, int32_t next_letter) except -1 nogil:
        """Move this end's items to the arena, and expect what may come after each."""
        cdef int32_t symbol, low, high, block, rule, after
        cdef int64_t item
        while self.touched:
            symbol = self.touched_symbols[self.touched - 1]
            low, high, item = self.low[symbol], self.high[symbol], self.used
            if item + HEADER + high - low >= self.arena.shape[0]:
                with gil:
                    self.grow(2 * (item + HEADER + high - low))
            self.touched -= 1
            self.work += ITEM_WORK
            self.high[symbol] = -1
            self.used += HEADER + high - low + 1
            self.arena[item], self.arena[item + 1] = low, high
            self.arena[item + 2] = <int64_t>end * self.symbols + symbol
            self.slots[self.arena[item + 2]] = <int32_t>item
            self.ended[symbol * self.stride + (end >> 6)] |= 1ULL << (end & 63)
            for block in range(low, high + 1):
                self.arena[item + HEADER + block - low] = self.origins[symbol * self.stride + block]
                self.origins[symbol * self.stride + block] = 0
            if next_letter < 0:
                continue
            for rule in range(self.left_first[symbol], self.left_first[symbol + 1]):
                after = self.left_next[rule]
                if (self.begins[next_letter, after >> 6] & ~self.expected[after >> 6]) >> (after & 63) & 1:
                    for block in range(low, high + 1):
                        if (
                            self.arena[item + HEADER + block - low]
                            & self.predicted[self.left_head[rule] * self.stride + block]
                        ):
                            self.expect(after)
                            break
        return 0

    cdef int grow(self, int64_t blocks) except -1:
        self.limits.check("memory", 8 * blocks, f"the chart for size {self.size:,}", "ask for a smaller size")
        if blocks >= 2**31:
            raise MemoryError
        self.arena = np.concatenate([self.arena, np.zeros(blocks - self.arena.shape[0], np.uint64)])
        return 0

    cdef inline bint has(self, int32_t symbol, int32_t begin, int32_t end) noexcept nogil:
        cdef int64_t item = self.slots[<int64_t>end * self.symbols + symbol]
        cdef uint64_t block = begin >> 6
        if not item or block < self.arena[item] or block > self.arena[item + 1]:
            return False
        return self.arena[item + HEADER + block - self.arena[item]] >> (begin & 63) & 1

    cdef int32_t containing(self, int32_t symbol, int32_t begin, int32_t length) except -1 nogil:
        cdef int32_t count = 0, end = begin + length, rule, left, block, middle
        cdef int64_t item
        cdef uint64_t middles
        for rule in range(self.first[symbol], self.first[symbol + 1]):
            left = self.left[rule]
            if count + length > self.room:
                self.reserve(count + length)
            if self.right[rule] < 0:
                self.found[count] = Child(rule, length)
                count += self.has(left, begin, end)
                continue
            item = self.slots[<int64_t>end * self.symbols + self.right[rule]]
            if not item:
                continue
            for block in range(max(begin >> 6, <int32_t>self.arena[item]), <int32_t>self.arena[item + 1] + 1):
                middles = self.arena[item + HEADER + block - self.arena[item]] & self.ended[left * self.stride + block]
                if block == begin >> 6:
                    middles &= ~1ULL << (begin & 63)
                while middles:
                    middle = 64 * block + lowest_bit(middles)
                    middles &= middles - 1
                    self.found[count] = Child(rule, middle - begin)
                    count += self.has(left, begin, middle)
        return count
