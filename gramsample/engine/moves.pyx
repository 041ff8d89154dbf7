"""Metropolis moves that redraw part of a word, and leave the uniform distribution as it is.

Choosing at each node among the children that contain the word, by their factors, picks a derivation
with probability W times the product of its factors. A move descends so from the root to some node, and
walks that node anew. It is accepted with probability min(1, W_new / W_old). Where the descent stops
depends only on what is above, so the move is reversible.

A long node is not redrawn whole. Its heavy path, through the longer part of each child, is followed
down by the move's width, and the node that this reaches is kept with its word. The walk is tried
until its own heavy path reaches a node of the same symbol and length. So a move can change the middle
of a list, and the bounds between its items.

The table's pools must all be full lists.
"""

cimport cython
from libc.math cimport exp2
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from gramsample.engine.table cimport Table
from gramsample.engine.walk cimport Span, Walker, check_signals, choose_child, cover
from gramsample.program.oracle cimport Child, Oracle
from gramsample.program.rng cimport next_below, next_unit

import numpy as np

from gramsample.engine.walk import SPAN

cdef int32_t TRIES = 100  # To reach the kept node. A try costs no parse.
cdef int32_t WIDEST = 4  # No move redraws more than this many times its width: it would be rejected.


cdef inline void parts(Table table, Span span, Child child, Span* heavy, Span* light) noexcept nogil:
    """The longer part of a child and the other, which for a unit rule has length 0."""
    heavy[0] = Span(table.left[child.rule], span.begin, child.split)
    light[0] = Span(table.right[child.rule], span.begin + child.split, span.length - child.split)
    if light.length > heavy.length:
        heavy[0], light[0] = light[0], heavy[0]


@cython.final
cdef class Mover:
    cdef Table table
    cdef Walker walker
    cdef Oracle old, new
    cdef bint ordered
    cdef int32_t depth, hanging
    cdef Span[::1] path, stack
    cdef uint8_t[::1] in_pool, replaced
    cdef int32_t[::1] proposal, kept

    def __init__(self, Table table, Oracle one, Oracle other):
        size = table.layout.size
        self.table, self.ordered, self.old, self.new = table, table.layout.program.ordered, one, other
        self.walker = Walker(table, one)
        self.path, self.stack = np.zeros(256, SPAN), np.zeros(size + 1, SPAN)
        self.in_pool = np.zeros(size + 1, np.uint8)
        self.replaced = np.zeros(table.letters, np.uint8)
        self.proposal, self.kept = np.zeros((2, size + 1), np.int32)

    def run(self, int32_t symbol, int32_t[::1] word, uint64_t state, int64_t moves, double least, double octaves):
        cdef Span root = Span(symbol, 0, word.shape[0])
        cdef int64_t move, changed = 0, spent = 0
        cdef int32_t redrawn
        if moves:
            self.old.read(symbol, &word[0], root.length)
        for move in range(moves):
            with nogil:
                redrawn = self.move(root, &word[0], <int32_t>(least * exp2(octaves * next_unit(&state))) + 1, &state)
                check_signals(&spent, root.length)
            if redrawn:
                self.old, self.new = self.new, self.old
                changed += redrawn
        return changed

    cdef int32_t move(self, Span root, int32_t* word, int32_t width, uint64_t* state) except -1 nogil:
        """Returns how many letters were redrawn. If any were, `new` has read the word, else `old` still has."""
        cdef double odds = 1
        cdef Span top = root, light
        self.descend(&top, width, state)
        cdef Span hole = top
        cdef int32_t cut = top.length - width if top.length > 2 * width else 0, index, count
        cdef bint is_pooled = self.table.is_pooled(top.symbol, top.length)
        cut = 0 if is_pooled else cut
        if top.symbol < self.table.letters or (not cut and not is_pooled and top.length > WIDEST * width):
            return 0
        self.hanging = 0
        while cut and hole.length > cut and not self.table.is_pooled(hole.symbol, hole.length):
            odds *= self.pick(hole, &hole, &light, state)
            self.hang(light)
        if not cut:
            self.hang(top)
            hole.length = 0
        if cut and top.length - hole.length > WIDEST * width:
            return 0
        odds *= self.derive_hanging(state)
        self.keep(word, root.length, top, hole)

        self.walker.traced = 0
        if not cut:
            self.hang(top)
        elif not self.walk_around(top, &hole, cut, state):
            return 0
        for index in range(self.hanging):
            self.walker.walk(self.stack[index], &self.proposal[0], -1, state)
        memcpy(&self.proposal[0], &self.kept[0], 4 * <size_t>top.begin)
        memcpy(&self.proposal[hole.begin], &self.kept[top.begin], 4 * <size_t>hole.length)
        index = top.begin + top.length
        memcpy(&self.proposal[index], &self.kept[top.begin + hole.length], 4 * <size_t>(root.length - index))

        self.new.read(root.symbol, &self.proposal[0], root.length)
        odds *= self.walker.weight(self.new, 0, self.walker.traced)
        for index in range(self.depth):
            odds *= cover(self.table, self.old, self.path[index], &count)
            odds /= cover(self.table, self.new, self.path[index], &count)
        if next_unit(state) >= odds:
            return 0
        memcpy(word, &self.proposal[0], 4 * <size_t>root.length)
        return top.length - hole.length

    cdef int descend(self, Span* span, int32_t width, uint64_t* state) except -1 nogil:
        """Go down to a node to redraw, such that all letters are about equally likely to be. Its ancestors are the `path`.

        A length is drawn, and the heavy path is followed down to it. If it falls beside a light part that is
        wider than the move, the descent mostly starts again there.
        """
        cdef Span light
        cdef int32_t goal = 1 + next_below(state, span.length + width)
        self.depth = 0
        while span.length > max(goal, width) and not self.table.is_pooled(span.symbol, span.length):
            if self.depth == self.path.shape[0]:
                with gil:
                    self.path = np.tile(self.path.base, 2)
            self.path[self.depth] = span[0]
            self.depth += 1
            self.pick(span[0], span, &light, state)
            if span.length <= goal and light.length and next_unit(state) * (light.length + width) >= width:
                span[0], goal = light, 1 + next_below(state, light.length + width)
        return 0

    cdef inline double pick(self, Span span, Span* heavy, Span* light, uint64_t* state) except -1 nogil:
        """Choose among the children that contain the node's part, by their factors. Returns its cover."""
        cdef int32_t count, index = 0
        cdef double total = cover(self.table, self.old, span, &count), target = total * next_unit(state)
        while index < count - 1:
            target -= self.table.factor(self.old.found[index].rule, span.length, self.old.found[index].split)
            if target < 0:
                break
            index += 1
        parts(self.table, span, self.old.found[index], heavy, light)
        return total

    cdef inline void hang(self, Span span) noexcept nogil:
        """Note a part that is to be redrawn whole."""
        if span.length:
            self.stack[self.hanging], self.in_pool[self.hanging] = span, False
            self.hanging += 1

    cdef double derive_hanging(self, uint64_t* state) except -1 nogil:
        """1 / W of a random derivation of those parts. For a set of letters, marks those in them."""
        cdef double covers = 1, own
        cdef bint in_pool
        cdef int32_t first
        cdef Span span, heavy, light
        while self.hanging:
            self.hanging -= 1
            span, in_pool, first = self.stack[self.hanging], self.in_pool[self.hanging], self.hanging
            if span.symbol < self.table.letters:
                self.replaced[span.symbol] = True
                continue
            in_pool = in_pool or self.table.is_pooled(span.symbol, span.length)
            if not (in_pool and self.ordered):
                own = self.pick(span, &heavy, &light, state)
                covers *= 1 if in_pool else own
                self.hang(heavy)
                self.hang(light)
                memset(&self.in_pool[first], in_pool, self.hanging - first)
        return covers

    cdef void keep(self, const int32_t* word, int32_t length, Span top, Span hole) noexcept nogil:
        """Set aside the letters that stay: those before the top node, in the hole, and after the top node."""
        cdef int32_t index = top.begin + top.length, count = 0
        if self.ordered:
            memcpy(&self.kept[0], word, 4 * <size_t>top.begin)
            memcpy(&self.kept[top.begin], word + hole.begin, 4 * <size_t>hole.length)
            memcpy(&self.kept[top.begin + hole.length], word + index, 4 * <size_t>(length - index))
            return
        for index in range(length):
            self.kept[count] = word[index]
            count += not self.replaced[word[index]]
            self.replaced[word[index]] = False

    cdef bint walk_around(self, Span top, Span* hole, int32_t cut, uint64_t* state) except -1 nogil:
        """Walk a heavy path from the top node to the hole, which moves to its new place."""
        cdef Span span, light
        cdef Child child
        cdef int32_t _
        for _ in range(TRIES):
            span, self.hanging, self.walker.traced = top, 0, 0
            while span.length > cut and not self.table.is_pooled(span.symbol, span.length):
                child = choose_child(self.table, span, next_unit(state))
                self.walker.record(span, child)
                parts(self.table, span, child, &span, &light)
                self.hang(light)
            if span.symbol == hole.symbol and span.length == hole.length:
                hole[0] = span
                return True
        return False
