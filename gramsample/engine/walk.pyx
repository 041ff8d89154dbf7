"""The walk: top-down, choose a rule and then a length split, in proportion to the count table.

A walk stops at a node with a pool and takes a word from it. Its weight W is the product, over the
nodes that it opened, of 1 / (children that contain the node's part of the word). The weights of
all derivations of one word sum to 1, so the table's value times the mean of W counts the words,
and keeping a word with probability W makes all words equally likely.

Splits are tried from both ends inwards, which bounds a walk by n log n steps (Flajolet,
Zimmermann and Van Cutsem).
"""

cimport cython
from libc.math cimport log
from libc.string cimport memcpy

from gramsample.engine.table cimport Pool, product
from gramsample.program.rng cimport next_unit

import numpy as np

SPAN = np.dtype([("symbol", np.int32), ("begin", np.int32), ("length", np.int32)])
cdef double GOLDEN = 0.6180339887498949
cdef double LEAST_WEIGHT = 1e-150
"""Weights stop here so that a mean is never zero. Checkpoints keep them far above it."""


cdef inline int64_t first_above(const double* running, int64_t count, double target) noexcept nogil:
    cdef int64_t index = 0, half
    while count > 1:
        half = count >> 1
        index += half if running[index + half - 1] <= target else 0
        count -= half
    return index


cdef inline int32_t choose_split(Table table, int32_t rule, Span span, double target) noexcept nogil:
    cdef int32_t left = table.left[rule], right = table.right[rule]
    cdef int32_t least = max(table.low[left], span.length - table.high[right])
    cdef int32_t most = min(table.high[left], span.length - table.low[right]), chosen = least
    if least == most:
        return least
    cdef int64_t exponent = table.values[table.base[span.symbol] + span.length].exponent
    cdef int64_t lefts = table.base[left], rights = table.base[right] + span.length
    cdef double share
    if table.weighted:
        target /= table.factors[rule]
    while least <= most:
        share = product(&table.values[lefts + least], &table.values[rights - least], exponent)
        # If rounding leaves some of the target over, the last split with words takes it.
        chosen = least if share else chosen
        target -= share
        if target < 0 or least == most:
            break
        share = product(&table.values[lefts + most], &table.values[rights - most], exponent)
        chosen = most if share else chosen
        target -= share
        if target < 0:
            break
        least += 1
        most -= 1
    return chosen


@cython.final
cdef class Walker:
    def __init__(self, Table table, Oracle oracle):
        self.table, self.oracle, self.tracing = table, oracle, oracle is not None
        self.stack = np.zeros(table.layout.size + 1, SPAN)
        self.trace = np.zeros(256, SPAN)
        self.phases = self.last_walks = None

    cdef int walk(self, Span span, int32_t* word, double first_choice, uint64_t* state) except -1 nogil:
        """Write a word at `word + span.begin`. A `first_choice` in [0, 1) opens the top node, pool or not."""
        cdef int32_t depth = 0, count, rule, split
        cdef const double* shares
        cdef const Pool* pool
        cdef double target
        self.traced = 0
        self.walks += 1
        while True:
            pool = &self.table.pools[self.table.base[span.symbol] + span.length]
            if span.symbol < self.table.letters:
                word[span.begin] = span.symbol
            elif pool.letters and first_choice < 0:
                target = self.pool_choice(pool - self.table.pools, state) * pool.running[pool.count - 1]
                memcpy(
                    word + span.begin,
                    pool.letters + first_above(pool.running, pool.count, target) * span.length,
                    4 * <size_t>span.length,
                )
            elif self.table.weighted and self.table.low[span.symbol] == self.table.high[span.symbol] and (
                self.table.first[span.symbol + 1] == self.table.first[span.symbol] + 1
                and 0 <= self.table.right[self.table.first[span.symbol]] < self.table.letters
            ):
                # Nothing to choose. The whole words of a natural grammar are long chains of such rules.
                rule = self.table.first[span.symbol]
                span.symbol, span.length = self.table.left[rule], span.length - 1
                word[span.begin + span.length] = self.table.right[rule]
                continue
            else:
                rule = self.table.first[span.symbol]
                count = self.table.first[span.symbol + 1] - rule
                shares = &self.table.shares[
                    self.table.share_base[span.symbol] + <int64_t>(span.length - self.table.low[span.symbol]) * count
                ]
                target = (next_unit(state) if first_choice < 0 else first_choice) * shares[count - 1]
                first_choice = -1
                if count > 1:
                    count = <int32_t>first_above(shares, count, target)
                    rule += count
                    target -= shares[count - 1] if count else 0
                if self.tracing:
                    if self.traced == self.trace.shape[0]:
                        with gil:
                            self.trace = np.tile(np.asarray(self.trace), 2)
                    self.trace[self.traced] = span
                    self.traced += 1
                if self.table.right[rule] >= 0:
                    split = choose_split(self.table, rule, span, target)
                    if self.table.right[rule] < self.table.letters:
                        word[span.begin + split] = self.table.right[rule]
                    else:
                        self.stack[depth] = Span(self.table.right[rule], span.begin + split, span.length - split)
                        depth += 1
                    span.length = split
                span.symbol = self.table.left[rule]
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

    cdef double weight(self, Oracle oracle, double* overlaps) except -1 nogil:
        """W of the last walk, from an oracle that has read its word. Adds -log W to `overlaps`, by symbol."""
        cdef double weight = 1
        cdef int32_t overlap
        cdef int64_t index
        for index in range(self.traced):
            overlap = oracle.overlap(self.trace[index].symbol, self.trace[index].begin, self.trace[index].length)
            if overlap < 1:
                with gil:
                    raise AssertionError("the oracle does not know a word that was derived")
            if overlap > 1:
                weight = max(weight / overlap, LEAST_WEIGHT)
                if overlaps:
                    overlaps[self.trace[index].symbol] += log(overlap)
        return weight

    def trials(self, node, uint64_t state, int32_t[::1] letters, double[::1] weights, bint stratified, double[::1] overlaps):
        cdef Span span = Span(node[0], 0, node[1])
        cdef int64_t count = weights.shape[0], trial, spent = 0
        cdef int64_t step = span.length if letters.shape[0] >= count * span.length else 0
        cdef double* tally = &overlaps[0] if overlaps is not None else NULL
        cdef double choice
        if stratified and self.phases is None:
            self.phases = np.zeros(self.table.order.shape[0])
            self.last_walks = np.zeros(self.table.order.shape[0], np.int64)
        self.first_even_walk = self.walks + 1 if stratified else 0
        with nogil:
            for trial in range(count):
                choice = next_unit(&state)
                if stratified:
                    choice = min((trial + choice) / count, 1 - 1e-15)
                self.walk(span, &letters[trial * step], choice, &state)
                self.oracle.read(span.symbol, &letters[trial * step], span.length)
                weights[trial] = self.weight(self.oracle, tally)
                check_signals(&spent, span.length)

    def draw(self, int32_t symbol, words, const uint64_t[::1] keys, int64_t budget):
        cdef int32_t[::1] letters = words.letters
        cdef const int64_t[::1] bounds = words.bounds
        cdef int64_t index, tries, spent = 0
        cdef int32_t* word
        cdef uint64_t state
        cdef Span span = Span(symbol, 0, 0)
        self.first_even_walk = 0
        with nogil:
            for index in range(keys.shape[0]):
                span.length = <int32_t>(bounds[index + 1] - bounds[index])
                if not span.length:
                    continue
                word, state, tries = &letters[bounds[index]], keys[index], 0
                while True:
                    self.walk(span, word, next_unit(&state) if self.tracing else -1, &state)
                    check_signals(&spent, span.length)
                    if not self.traced:
                        break
                    self.oracle.read(symbol, word, span.length)
                    if next_unit(&state) < self.weight(self.oracle, NULL):
                        break
                    tries += 1
                    if tries >= budget:
                        with gil:
                            return False
        return True
