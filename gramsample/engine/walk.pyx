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
from libc.string cimport memcmp, memcpy

from gramsample.engine.table cimport Pool
from gramsample.program.rng cimport next_below, next_unit

import numpy as np

SPAN = np.dtype([("symbol", np.int32), ("begin", np.int32), ("length", np.int32)])
STEP = np.dtype([("span", SPAN), ("child", [("rule", np.int32), ("split", np.int32)])])
cdef double GOLDEN = 0.6180339887498949
cdef double LEAST_WEIGHT = 1e-150
"""Weights stop here, and at its inverse, so that a mean is never zero. Checkpoints keep them far from it."""


@cython.final
cdef class Walker:
    def __init__(self, Table table, Oracle oracle, bint stratified=False):
        self.stratified = stratified
        self.table, self.oracle, self.tracing = table, oracle, oracle is not None
        self.stack = np.zeros(table.layout.size + 1, SPAN)
        self.trace = np.zeros(256, STEP)
        self.letters = np.empty((table.layout.size + 1) * (oracle.lanes if self.tracing else 0), np.int32)
        self.phases = np.zeros(table.layout.node_count * stratified)
        self.last_walks = np.zeros(table.layout.node_count * stratified, np.int64)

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
        if not self.stratified or self.last_walks[node] == self.walks:
            return next_unit(state)
        if not self.last_walks[node]:
            self.phases[node] = next_unit(state)
        self.last_walks[node] = self.walks
        self.phases[node] += GOLDEN
        if self.phases[node] >= 1:
            self.phases[node] -= 1
        return self.phases[node]

    cdef int probe(self, Span span, int32_t rule, int32_t* word, uint64_t* state) except -1 nogil:
        """A walk that begins with this rule, and with any split alike. It is a plain one if the rule has no word."""
        cdef int32_t left = self.table.left[rule], right = self.table.right[rule], split, found = 0
        cdef Child child = Child(rule, span.length)
        for split in range(span.length if right < 0 else 1, span.length + 1):
            if self.table.has_words(left, split) and (right < 0 or self.table.has_words(right, span.length - split)):
                found += 1
                child.split = child.split if next_below(state, found) else split
        if not found:
            return self.walk(span, word, next_unit(state), state)
        self.record(span, child)
        if right >= 0:
            self.walk(Span(right, child.split, span.length - child.split), word, -1, state)
        return self.walk(Span(left, 0, child.split), word, -1, state)

    cdef int32_t walk_ahead(self, const int32_t[:, ::1] starts, int64_t first, uint64_t* state) except -1 nogil:
        """Walk from as many starts as the oracle reads together, and return their number."""
        cdef int32_t lane, count = min(self.oracle.lanes, starts.shape[0] - first)
        cdef int32_t* word = &self.letters[0]
        cdef int64_t at
        cdef double choice
        cdef Span span
        self.traced = 0
        for lane in range(count):
            at, choice = first + lane, next_unit(state)
            span = Span(starts[at, 0], 0, starts[at, 1])
            if self.stratified:
                if not at or at == self.run_stop:
                    self.run_first, self.run_stop = at, at + 1
                    while self.run_stop < starts.shape[0] and not memcmp(&starts[self.run_stop, 0], &starts[at, 0], 8):
                        self.run_stop += 1
                choice = min((at - self.run_first + choice) / (self.run_stop - self.run_first), 1 - 1e-15)
            self.walks += 1
            if starts.shape[1] > 2 and starts[at, 2] >= 0:
                self.probe(span, starts[at, 2], word, state)
            else:
                self.walk(span, word, choice, state)
            self.words[lane], self.trace_bounds[lane + 1] = Word(word, span.length, span.symbol), self.traced
            word += span.length
        if self.traced:
            self.oracle.read_ahead(self.words, count)
        return count

    cdef double weight(self, Oracle oracle, int64_t first, int64_t stop) except -1 nogil:
        """W of a stretch of the trace, from an oracle that has read its word."""
        cdef double weight = 1
        cdef int32_t count
        cdef int64_t index
        for index in range(first, stop):
            weight /= cover(self.table, oracle, self.trace[index].span, &count)
            weight = min(max(weight, LEAST_WEIGHT), 1 / LEAST_WEIGHT)
        return weight

    def trials(self, const int32_t[:, ::1] starts, uint64_t state, int32_t[::1] letters=None):
        cdef int64_t done = 0, written = 0, spent = 0
        cdef int32_t lane
        cdef double[::1] weights = np.empty(starts.shape[0])
        with nogil:
            while done < starts.shape[0]:
                for lane in range(self.walk_ahead(starts, done, &state)):
                    if self.trace_bounds[lane] < self.trace_bounds[lane + 1]:
                        self.oracle.turn_to(self.words, lane)
                    weights[done] = self.weight(self.oracle, self.trace_bounds[lane], self.trace_bounds[lane + 1])
                    if letters is not None:
                        memcpy(&letters[written], self.words[lane].letters, 4 * <size_t>self.words[lane].length)
                    done, written = done + 1, written + self.words[lane].length
                    check_signals(&spent, self.words[lane].length)
        return weights.base

    def overlaps(self, const int32_t[:, ::1] starts, uint64_t state):
        cdef int64_t done = 0, index, cell, nodes = 0, used = 0, spent = 0
        cdef int32_t lane, count, child
        cdef Step step
        cdef Child each
        cdef int64_t[:, ::1] opened = np.empty((256, 5), np.int64), held = np.empty((256, 2), np.int64)
        while done < starts.shape[0]:
            for lane in range(self.walk_ahead(starts, done, &state)):
                self.oracle.turn_to(self.words, lane)
                for index in range(self.trace_bounds[lane], self.trace_bounds[lane + 1]):
                    step = self.trace[index]
                    count = self.oracle.containing(step.span.symbol, step.span.begin, step.span.length)
                    if nodes == opened.shape[0]:
                        opened = np.resize(opened.base, (2 * nodes, 5))
                    if used + count > held.shape[0]:
                        held = np.resize(held.base, (2 * (used + count), 2))
                    opened[nodes, 0], opened[nodes, 1], opened[nodes, 2] = done, step.span.symbol, step.span.length
                    opened[nodes, 3], opened[nodes, 4] = self.table.cell(step.child.rule, step.span.length, step.child.split), 0
                    for child in range(count):
                        each = self.oracle.found[child]
                        cell = self.table.cell(each.rule, step.span.length, each.split)
                        if not child or cell != held[used - 1, 0]:
                            held[used, 0], held[used, 1] = cell, 0
                            opened[nodes, 4] += 1
                            used += 1
                        held[used - 1, 1] += 1
                    nodes += 1
                check_signals(&spent, starts[done, 1])
                done += 1
        return opened.base[:nodes], held.base[:used]

    def draw(self, int32_t symbol, words, const uint64_t[::1] keys, int64_t budget, double ceiling=1):
        cdef int32_t[::1] letters = words.letters
        cdef const int64_t[::1] bounds = words.bounds
        cdef int64_t index, tries, spent = 0
        cdef uint64_t state
        cdef Span span = Span(symbol, 0, 0)
        with nogil:
            for index in range(keys.shape[0]):
                span.length = <int32_t>(bounds[index + 1] - bounds[index])
                if not span.length:
                    continue
                state, tries = keys[index], 0
                while True:
                    self.traced = 0
                    self.walk(span, &letters[bounds[index]], next_unit(&state) if self.tracing else -1, &state)
                    check_signals(&spent, span.length)
                    if not self.tracing:
                        break
                    if self.traced:
                        self.oracle.read(symbol, &letters[bounds[index]], span.length)
                    if next_unit(&state) * ceiling < self.weight(self.oracle, 0, self.traced):
                        break
                    tries += 1
                    if tries >= budget:
                        with gil:
                            return False
        return True
