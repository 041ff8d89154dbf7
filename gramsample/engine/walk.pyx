"""The walk: top-down, choose a rule and then a length split, in proportion to the count table.

A walk stops at a node with a pool and takes a word from it. A node's cover is the sum of the factors
of its children that contain its part of the word; without factors, their number. A walk's weight W is
the product of 1 / cover over the nodes that it opened. Over the derivations of one word, W times the
product of their factors sums to 1. So the table's value times the mean of W counts the words, and
words that are weighted by W are all equally likely. Without factors, W is at most 1.

Splits are tried from both ends inwards, which bounds a walk by n log n steps (Flajolet,
Zimmermann and Van Cutsem).
"""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from gramsample.engine.table cimport Pool
from gramsample.program.rng cimport next_unit

import numpy as np

SPAN = np.dtype([("symbol", np.int32), ("begin", np.int32), ("length", np.int32)])
STEP = np.dtype([("span", SPAN), ("child", [("rule", np.int32), ("split", np.int32)])])
cdef double GOLDEN = 0.6180339887498949
cdef double LEAST_WEIGHT = 1e-150
"""Weights stop here, and at its inverse, so that a mean is never zero. Checkpoints keep them far from it."""


@cython.final
cdef class Walker:
    def __init__(self, Table table, Oracle oracle):
        self.table, self.oracle, self.tracing = table, oracle, oracle is not None
        self.stack = np.zeros(table.layout.size + 1, SPAN)
        self.trace = np.zeros(256, STEP)
        self.phases = self.last_walks = None

    cdef int grow(self) except -1:
        self.trace = np.tile(self.trace.base, 2)
        return 0

    cdef int walk(self, Span span, int32_t* word, double first_choice, uint64_t* state) except -1 nogil:
        """Write a word at `word + span.begin`. A `first_choice` in [0, 1) opens the top node, pool or not."""
        cdef int32_t depth = 0, right
        cdef const Pool* pool
        cdef double target
        cdef Child child
        while True:
            if span.symbol < self.table.letters:
                word[span.begin] = span.symbol
            elif first_choice < 0 and self.table.is_pooled(span.symbol, span.length):
                pool = &self.table.pools[self.table.base[span.symbol] + span.length]
                target = self.pool_choice(pool - self.table.pools, state) * pool.running[pool.count - 1]
                memcpy(
                    word + span.begin,
                    pool.letters + first_above(pool.running, pool.count, target) * span.length,
                    4 * <size_t>span.length,
                )
            else:
                child.rule = self.table.first[span.symbol]
                if self.table.first[span.symbol + 1] == child.rule + 1 and 0 <= self.table.right[child.rule] < self.table.letters:
                    # Nothing to choose, and no overlap. Long bodies end in chains of such rules.
                    child.split = span.length - 1
                else:
                    child = choose_child(self.table, span, next_unit(state) if first_choice < 0 else first_choice)
                    if self.tracing:
                        self.record(span, child)
                first_choice = -1
                right = self.table.right[child.rule]
                if right >= self.table.letters:
                    self.stack[depth] = Span(right, span.begin + child.split, span.length - child.split)
                    depth += 1
                elif right >= 0:
                    word[span.begin + child.split] = right
                span.symbol, span.length = self.table.left[child.rule], child.split
                continue
            if not depth:
                return 0
            depth -= 1
            span = self.stack[depth]

    cdef inline double pool_choice(self, int64_t node, uint64_t* state) noexcept nogil:
        """Uniform on [0, 1), and independent within a walk. Stratified walks take turns around each pool."""
        if not self.first_even_walk or self.last_walks[node] == self.walks:
            return next_unit(state)
        if self.last_walks[node] < self.first_even_walk:
            self.phases[node] = next_unit(state)
        self.last_walks[node] = self.walks
        self.phases[node] += GOLDEN
        if self.phases[node] >= 1:
            self.phases[node] -= 1
        return self.phases[node]

    cdef int trial(self, Span span, int32_t* word, double first_choice, uint64_t* state) except -1 nogil:
        """Walk a whole word, and have the oracle read it if the walk had any choice to make."""
        self.traced = 0
        self.walks += 1
        self.walk(span, word, first_choice, state)
        if self.traced:
            self.oracle.read(span.symbol, word, span.length)
        return 0

    cdef double weight(self, Oracle oracle) except -1 nogil:
        """W of the trace, from an oracle that has read its word."""
        cdef double weight = 1
        cdef int32_t count
        cdef int64_t index
        for index in range(self.traced):
            weight /= cover(self.table, oracle, self.trace[index].span, &count)
            weight = min(max(weight, LEAST_WEIGHT), 1 / LEAST_WEIGHT)
        return weight

    def trials(self, node, uint64_t state, int32_t[::1] letters, double[::1] weights, bint stratified=False):
        cdef Span span = Span(node[0], 0, node[1])
        cdef int64_t count = weights.shape[0], trial, spent = 0
        cdef int64_t step = span.length if letters.shape[0] >= count * span.length else 0
        cdef double choice
        if stratified and self.phases is None:
            self.phases = np.zeros(self.table.layout.node_count)
            self.last_walks = np.zeros(self.table.layout.node_count, np.int64)
        self.first_even_walk = self.walks + 1 if stratified else 0
        with nogil:
            for trial in range(count):
                choice = next_unit(&state)
                if stratified:
                    choice = min((trial + choice) / count, 1 - 1e-15)
                self.trial(span, &letters[trial * step], choice, &state)
                weights[trial] = self.weight(self.oracle)
                check_signals(&spent, span.length)

    def overlaps(self, node, uint64_t state, int64_t class_count):
        cdef const int32_t[::1] classes = self.table.layout.classes
        cdef const uint8_t[::1] has_splits = self.table.layout.has_splits.view(np.uint8)
        cdef Span span = Span(node[0], 0, node[1])
        cdef int32_t[::1] word = np.empty(span.length, np.int32)
        cdef int32_t count, child
        cdef int64_t index, cell, used = 0
        cdef Child each
        self.first_even_walk = 0
        self.trial(span, &word[0], next_unit(&state), &state)
        opened, held = np.zeros((self.traced, 2), np.int64), np.empty((self.traced + 1, 2), np.int64)
        cdef int64_t[:, ::1] nodes = opened, holders = held
        for index in range(self.traced):
            span = self.trace[index].span
            count = self.oracle.containing(span.symbol, span.begin, span.length)
            if used + count > holders.shape[0]:
                holders = held = np.resize(held, (2 * (used + count), 2))
            for child in range(-1, count):
                each = self.trace[index].child if child < 0 else self.oracle.found[child]
                cell = each.rule * class_count + classes[
                    min(each.split, span.length - each.split) if has_splits[each.rule] else span.length
                ]
                if child < 0:
                    nodes[index, 0] = cell
                    continue
                if not child or cell != holders[used - 1, 0]:
                    holders[used, 0], holders[used, 1] = cell, 0
                    nodes[index, 1] += 1
                    used += 1
                holders[used - 1, 1] += 1
        return opened, held[:used]

    def draw(self, int32_t symbol, words, const uint64_t[::1] keys, int64_t budget):
        cdef int32_t[::1] letters = words.letters
        cdef const int64_t[::1] bounds = words.bounds
        cdef int64_t index, tries, spent = 0
        cdef uint64_t state
        cdef Span span = Span(symbol, 0, 0)
        self.first_even_walk = 0
        with nogil:
            for index in range(keys.shape[0]):
                span.length = <int32_t>(bounds[index + 1] - bounds[index])
                if not span.length:
                    continue
                state, tries = keys[index], 0
                while True:
                    self.trial(span, &letters[bounds[index]], -1, &state)
                    check_signals(&spent, span.length)
                    if not self.traced or next_unit(&state) < self.weight(self.oracle):
                        break
                    tries += 1
                    if tries >= budget:
                        with gil:
                            return False
        return True
