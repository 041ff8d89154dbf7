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

COLUMN = np.dtype([("threshold", np.float64), ("places", np.int32, 2)])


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
            self.columns = np.tile(np.asarray(self.columns), 2)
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
        chances = np.asarray(self.columns[first : first + count])["threshold"]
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
        cdef Span[::1] stack = np.zeros(self.table.layout.size + MOST_PARTS, SPAN)
        cdef int64_t index, spent = 0
        with nogil:
            for index in range(keys.shape[0]):
                stack[0] = Span(symbol, 0, <int32_t>(bounds[index + 1] - bounds[index]))
                check_signals(&spent, stack[0].length)
                if stack[0].length:
                    self.walk(walker, &stack[0], &letters[bounds[index]], keys[index])

    cdef int walk(self, Walker walker, Span* stack, int32_t* word, uint64_t state) except -1 nogil:
        cdef const int32_t* ranges = &self.ranges[0, 0]
        cdef const int64_t* base = self.table.base
        cdef const int32_t* code
        cdef const Column* column
        cdef int64_t depth = 1, node, index
        cdef int32_t letters, nodes
        cdef double point
        cdef Span span
        cdef Child child
        while depth:
            depth -= 1
            span = stack[depth]
            node = 2 * (base[span.symbol] + span.length)
            if ranges[node + 1]:
                point = next_unit(&state) * ranges[node + 1]
                column = &self.columns[ranges[node] + <int64_t>point]
                code = &self.code[column.places[point - <int64_t>point >= column.threshold]]
                letters, nodes = code[0], code[1]
                code += 2
                while letters:
                    for index in range(GROUP):
                        word[span.begin + code[2 * index]] = code[2 * index + 1]
                    code += 2 * GROUP
                    letters -= GROUP
                for index in range(nodes):
                    stack[depth] = Span(code[3 * index], span.begin + code[3 * index + 1], code[3 * index + 2])
                    depth += 1
            elif span.symbol < self.table.letters or self.table.is_pooled(span.symbol, span.length):
                walker.walk(span, word, -1, &state)
            else:
                child = choose_child(self.table, span, next_unit(&state))
                stack[depth] = Span(self.table.right[child.rule], span.begin + child.split, span.length - child.split)
                depth += child.split < span.length
                stack[depth] = Span(self.table.left[child.rule], span.begin, child.split)
                depth += 1
        return 0
