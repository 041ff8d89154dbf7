"""Metropolis moves that redraw part of a word, and leave the uniform distribution as it is.

Pick a position. Descend from the root, choosing uniformly among the children that contain the
word, to the first node over that position that is marked or within reach, and on through that node's
own derivation. This picks a derivation with probability W, the product of 1 / overlap over those
nodes. Walk the node anew, and accept with probability min(1, W_new / W_old). Where the descent
stops depends on the node alone, so the move is reversible. That is exact if the table's pools are
all full lists; with the pools of checkpoints it is as good as they are.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from gramsample.engine.table cimport Table
from gramsample.engine.walk cimport Span, Walker, check_signals
from gramsample.program.oracle cimport Child, Oracle
from gramsample.program.rng cimport next_below, next_unit

import numpy as np

from gramsample.engine.walk import SPAN


@cython.final
cdef class Mover:
    cdef Table table
    cdef Walker walker
    cdef Oracle one, other
    cdef bint ordered
    cdef double reach
    cdef const uint8_t[::1] marked
    cdef Span[::1] path, stack
    cdef uint8_t[::1] in_pool, replaced
    cdef int32_t[::1] proposal

    def __init__(self, Table table, marked, double reach):
        program, size = table.layout.program, table.layout.size
        self.table, self.marked, self.ordered = table, marked.view(np.uint8), program.ordered
        self.reach = reach
        self.one, self.other = program.oracle(program, size), program.oracle(program, size)
        self.walker = Walker(table, self.one)
        self.path, self.stack = np.zeros(256, SPAN), np.zeros(size + 1, SPAN)
        self.in_pool = np.zeros(size + 1, np.uint8)
        self.replaced = np.zeros(table.letters, np.uint8)
        self.proposal = np.zeros(size + 1, np.int32)

    def run(self, int32_t symbol, words, const uint64_t[::1] keys, const int64_t[::1] moves):
        cdef int32_t[::1] letters = words.letters
        cdef const int64_t[::1] bounds = words.bounds
        cdef int64_t index, move, changed = 0, spent = 0
        cdef int32_t redrawn
        cdef bint flipped
        cdef uint64_t state
        cdef Span root = Span(symbol, 0, 0)
        with nogil:
            for index in range(keys.shape[0]):
                root.length = <int32_t>(bounds[index + 1] - bounds[index])
                if not root.length or not moves[index]:
                    continue
                state, flipped = keys[index], False
                self.one.read(symbol, &letters[bounds[index]], root.length)
                for move in range(moves[index]):
                    if flipped:
                        redrawn = self.move(root, &letters[bounds[index]], self.other, self.one, &state)
                    else:
                        redrawn = self.move(root, &letters[bounds[index]], self.one, self.other, &state)
                    flipped ^= redrawn > 0
                    changed += redrawn
                    check_signals(&spent, root.length)
        return changed

    cdef int32_t move(self, Span root, int32_t* word, Oracle old, Oracle new, uint64_t* state) except -1 nogil:
        """Returns how many letters were redrawn. If any were, `new` has read the word, else `old` still has."""
        cdef int32_t position = next_below(state, root.length), depth = 0, index, kept = 0
        cdef Span span = root
        cdef Child child
        while span.length > self.reach * root.length and not self.marked[self.table.base[span.symbol] + span.length]:
            if depth == self.path.shape[0]:
                with gil:
                    self.path = np.tile(np.asarray(self.path), 2)
            self.path[depth] = span
            depth += 1
            pick(old, span, &child, state)
            if position < span.begin + child.split:
                span = Span(self.table.left[child.rule], span.begin, child.split)
            else:
                span = Span(self.table.right[child.rule], span.begin + child.split, span.length - child.split)
        if span.symbol < self.table.letters:
            return 0

        cdef double odds = self.derivations(old, span, state)
        if self.ordered:
            memcpy(&self.proposal[0], word, 4 * <size_t>root.length)
        else:
            for index in range(root.length):
                if not self.replaced[word[index]]:
                    self.proposal[kept if kept < span.begin else kept + span.length] = word[index]
                    kept += 1
                self.replaced[word[index]] = False
        self.walker.walk(span, &self.proposal[0], -1, state)
        new.read(root.symbol, &self.proposal[0], root.length)
        odds *= self.walker.weight(new, NULL)
        for index in range(depth):
            odds *= old.overlap(self.path[index].symbol, self.path[index].begin, self.path[index].length)
            odds /= new.overlap(self.path[index].symbol, self.path[index].begin, self.path[index].length)
        if next_unit(state) >= odds:
            return 0
        memcpy(word, &self.proposal[0], 4 * <size_t>root.length)
        return span.length

    cdef double derivations(self, Oracle oracle, Span span, uint64_t* state) except -1 nogil:
        """1 / W of a random derivation of the node's part. For a set of letters, marks those in the part."""
        cdef double product = 1
        cdef int32_t depth = 1, overlap
        cdef bint in_pool
        cdef Child child
        self.stack[0], self.in_pool[0] = span, False
        while depth:
            depth -= 1
            span, in_pool = self.stack[depth], self.in_pool[depth]
            if span.symbol < self.table.letters:
                self.replaced[span.symbol] = True
                continue
            in_pool = in_pool or self.table.pools[self.table.base[span.symbol] + span.length].letters != NULL
            if in_pool and self.ordered:
                continue
            overlap = pick(oracle, span, &child, state)
            if not in_pool:
                product *= overlap
            self.stack[depth], self.in_pool[depth] = Span(self.table.left[child.rule], span.begin, child.split), in_pool
            depth += 1
            if child.split < span.length:
                self.stack[depth] = Span(self.table.right[child.rule], span.begin + child.split, span.length - child.split)
                self.in_pool[depth] = in_pool
                depth += 1
        return product


cdef inline int32_t pick(Oracle oracle, Span span, Child* child, uint64_t* state) except -1 nogil:
    """Choose uniformly among the children that contain the node's part, and return their number."""
    cdef int32_t overlap = oracle.overlap(span.symbol, span.begin, span.length)
    oracle.child(span.symbol, span.begin, span.length, next_below(state, overlap), child)
    return overlap
