"""A walk that takes several steps at once, for runs of many samples from an exact table.

An expansion of a node is a partial derivation: some letters, and the nodes that are still to be walked.
The expansions of one node exclude one another and are about equally likely, as the words of Tunstall's
code are. One is drawn by Walker's alias method. So words have the distribution of the plain walk.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from gramsample.engine.table cimport Table, power_of_two, product
from gramsample.engine.walk cimport Span, Walker, check_signals, choose_child
from gramsample.program.oracle cimport Child
from gramsample.program.rng cimport next_unit

import numpy as np

from gramsample.engine.walk import SPAN

cdef enum:
    MOST_PARTS = 24  # Letters and nodes in one expansion.
    MOST_STEPS = 100  # In making one; this bounds the recursion.
    MOST_CHILDREN = 512  # Of a node that is expanded, and so of the work to make its expansions.
    GROUP = 4  # Letters are written so many at a time, so that the loop's end is easier to predict.
    TOGETHER = 2048  # Words are walked side by side, a level at a time, until they have this many letters.

PENDING = np.dtype([("span", SPAN), ("word", np.int32), ("place", np.int32), ("letters", np.int32)])
COLUMN = np.dtype([("threshold", np.float64), ("places", np.int32, 2)])


cdef struct Pending:
    Span span
    int32_t word
    int32_t place  # In `code`, of the expansion that was drawn; -1 if the node has none.
    int32_t letters  # Of that expansion. Reading it ahead brings the expansion into the cache.


cdef struct Column:
    double threshold
    int32_t places[2]  # In `code`, of the column's own expansion and of its alias.


@cython.final
cdef class Expansions:
    """In `code`, an expansion is its numbers of letters and of nodes, (place, letter) pairs, and spans."""

    cdef Table table
    cdef int32_t[:, ::1] ranges  # By node: its first column, and how many it has.
    cdef Column[::1] columns
    cdef int32_t[::1] code, fans
    cdef int32_t used, count
    cdef double least

    def __init__(self, Table table, nodes, int32_t each):
        cdef Span span
        cdef int32_t first
        self.table, self.least = table, 1.0 / each
        self.ranges = np.zeros((table.layout.node_count, 2), np.int32)
        self.fans = np.zeros(table.layout.node_count, np.int32)
        self.columns, self.code = np.zeros(4096, COLUMN), np.zeros(4096, np.int32)
        for symbol, length in nodes:
            span, first = Span(symbol, 0, length), self.count
            if self.fan(span) <= MOST_CHILDREN:
                self.branch(&span, 1, 0, 1, 0)
                self.ranges[table.base[span.symbol] + span.length, 0] = first
                self.ranges[table.base[span.symbol] + span.length, 1] = self.count - first
                self.link(first, self.count - first)

    cdef int32_t fan(self, Span span) noexcept:
        """How many children have words. A letter, or a node with a pool, counts as having too many."""
        cdef int64_t node = self.table.base[span.symbol] + span.length
        cdef int32_t rule, split
        if span.symbol < self.table.letters or self.table.is_pooled(span.symbol, span.length):
            return MOST_CHILDREN + 1
        if not self.fans[node]:
            for rule in range(self.table.first[span.symbol], self.table.first[span.symbol + 1]):
                for split in range(1, span.length + 1):
                    self.fans[node] += self.chance(span, rule, split) > 0
        return self.fans[node]

    cdef inline double chance(self, Span span, int32_t rule, int32_t split) noexcept:
        cdef int32_t left = self.table.left[rule], right = self.table.right[rule], rest = span.length - split
        cdef int64_t node = self.table.base[span.symbol] + span.length, one = self.table.base[left] + split
        cdef int64_t exponent = self.table.values[node].exponent
        cdef double share = self.table.values[one].mantissa if self.table.low[left] <= split <= self.table.high[left] else 0
        if not share or (rest if right < 0 else not self.table.low[right] <= rest <= self.table.high[right]):
            return 0
        if right < 0:
            share *= power_of_two(self.table.values[one].exponent - exponent)
        else:
            share = product(&self.table.values[one], &self.table.values[self.table.base[right] + rest], exponent)
        return share * self.table.factor(rule, span.length, split) / self.table.values[node].mantissa

    cdef int branch(self, const Span* parts, int32_t count, int32_t opened, double chance, int32_t steps) except -1:
        """Open one of the parts in every way. Each result is opened again where it branches least."""
        cdef Span span = parts[opened]
        cdef Span after[MOST_PARTS]
        cdef int32_t rule, split, total, index, best, least, fan
        cdef double share
        cdef bint is_likely
        memcpy(after, parts, count * sizeof(Span))
        for rule in range(self.table.first[span.symbol], self.table.first[span.symbol + 1]):
            for split in range(1, span.length + 1):
                share = chance * self.chance(span, rule, split)
                if not share:
                    continue
                after[opened] = Span(self.table.left[rule], span.begin, split)
                after[count] = Span(self.table.right[rule], span.begin + split, span.length - split)
                total, best, least = count + (split < span.length), 0, MOST_CHILDREN + 1
                for index in range(total):
                    fan = self.fan(after[index])
                    best, least = (index, fan) if fan < least else (best, least)
                is_likely = least == 1 or (least <= MOST_CHILDREN and share >= self.least * least)
                if is_likely and total < MOST_PARTS and steps < MOST_STEPS:
                    self.branch(after, total, best, share, steps + 1)
                else:
                    self.add(after, total, share)
        return 0

    cdef int add(self, const Span* parts, int32_t count, double chance) except -1:
        if self.count == self.columns.shape[0]:
            self.columns = np.tile(self.columns.base, 2)
        if self.used + 2 + 3 * MOST_PARTS + 2 * GROUP > self.code.shape[0]:
            self.code = np.tile(np.asarray(self.code), 2)
        cdef int32_t* header = &self.code[self.used]
        cdef int32_t* code = header + 2
        cdef int32_t index
        cdef Column* column = &self.columns[self.count]
        column.threshold = chance
        column.places[0] = column.places[1] = self.used
        header[0] = header[1] = 0
        self.count += 1
        for index in range(count):
            if parts[index].symbol < self.table.letters:
                code[0], code[1] = parts[index].begin, parts[index].symbol
                code += 2
                header[0] += 1
        while header[0] % GROUP:
            code[0], code[1] = header[2], header[3]
            code += 2
            header[0] += 1
        for index in range(count):
            if parts[index].symbol >= self.table.letters:
                (<Span*>code)[0] = parts[index]
                code += 3
                header[1] += 1
        self.used += code - header
        return 0

    cdef link(self, int32_t first, int32_t count):
        """Fill each light column up from a heavy one (Vose)."""
        # Not `np.asarray`, which parses the format of a struct in Python, and turns Ctrl-C into an error.
        chances = self.columns.base["threshold"][first : first + count]
        chances *= count / chances.sum()
        cdef list light = (np.flatnonzero(chances < 1) + first).tolist()
        cdef list heavy = (np.flatnonzero(chances >= 1) + first).tolist()
        cdef int32_t filled, giver
        while light and heavy:
            filled, giver = light.pop(), heavy[len(heavy) - 1]
            self.columns[filled].places[1] = self.columns[giver].places[0]
            self.columns[giver].threshold -= 1 - self.columns[filled].threshold
            if self.columns[giver].threshold < 1:
                light.append(heavy.pop())

    def draw(self, int32_t symbol, words, const uint64_t[::1] keys):
        cdef Walker walker = Walker(self.table, None)
        cdef int32_t[::1] letters = words.letters
        cdef const int64_t[::1] bounds = words.bounds
        cdef Pending[:, ::1] pending = np.empty((2, self.table.layout.size + TOGETHER + 1), PENDING)
        cdef uint64_t[::1] states = np.array(keys)
        cdef int64_t first = 0, last = 0, spent = 0, count, level
        with nogil:
            while first < keys.shape[0]:
                count, level = 0, 0
                while last < keys.shape[0] and bounds[last] - bounds[first] < TOGETHER:
                    pending[0, count].span = Span(symbol, bounds[last] - bounds[first], bounds[last + 1] - bounds[last])
                    pending[0, count].word = last - first
                    count += pending[0, count].span.length > 0
                    last += 1
                while count:
                    self.choose(&pending[level, 0], count, &states[first])
                    count = self.expand(
                        walker, &pending[level, 0], count, &pending[1 - level, 0], &letters[bounds[first]], &states[first]
                    )
                    level = 1 - level
                check_signals(&spent, bounds[last] - bounds[first])
                first = last

    cdef void choose(self, Pending* pending, int64_t count, uint64_t* states) noexcept nogil:
        """Apart from `expand`, whose branches would keep these loads from overlapping."""
        cdef const int32_t* columns
        cdef const Column* column
        cdef double point
        cdef int64_t index
        for index in range(count):
            columns = &self.ranges[self.table.base[pending[index].span.symbol] + pending[index].span.length, 0]
            point = next_unit(&states[pending[index].word]) * columns[1]
            column = &self.columns[columns[0] + <int64_t>point]
            pending[index].place = column.places[point - <int64_t>point >= column.threshold] if columns[1] else -1
        for index in range(count):
            pending[index].letters = self.code[max(pending[index].place, 0)]

    cdef int64_t expand(
        self, Walker walker, const Pending* pending, int64_t count, Pending* after, int32_t* letters, uint64_t* states
    ) except -1 nogil:
        """Returns how many nodes are then pending."""
        cdef const int32_t* code
        cdef int64_t index, part, left = 0, nodes, _
        cdef int32_t word
        cdef Span span
        cdef Child child
        for index in range(count):
            span, word = pending[index].span, pending[index].word
            if pending[index].place >= 0:
                code = &self.code[pending[index].place]
                nodes = code[1]
                code += 2
                for _ in range(pending[index].letters // GROUP):
                    for part in range(GROUP):
                        letters[span.begin + code[2 * part]] = code[2 * part + 1]
                    code += 2 * GROUP
                for part in range(nodes):
                    after[left].span, after[left].word = Span(code[0], span.begin + code[1], code[2]), word
                    code += 3
                    left += 1
            elif span.symbol < self.table.letters or self.table.is_pooled(span.symbol, span.length):
                walker.walk(span, letters, -1, &states[word])
            else:
                child = choose_child(self.table, span, next_unit(&states[word]))
                after[left].span = Span(self.table.left[child.rule], span.begin, child.split)
                after[left + 1].span = Span(self.table.right[child.rule], span.begin + child.split, span.length - child.split)
                after[left].word = after[left + 1].word = word
                left += 1 + (child.split < span.length)
        return left
