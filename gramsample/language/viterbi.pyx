"""Viterbi's algorithm: the cheapest changes to the kinds of a word's tokens by which an automaton accepts it."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from gramsample.program.rng cimport next_unit

import numpy as np


cdef struct Way:
    double cost
    int32_t state
    int32_t earlier  # The last of its changes before this token, or -1.
    int32_t kind  # This token's, if that is a change; else -1.


@cython.final
cdef class _Search:
    cdef const int32_t[:, ::1] moves
    cdef const uint8_t[::1] accepting
    cdef const int32_t[::1] first
    cdef int32_t[::1] places  # By state, where in the next layer its way stands, or -1.
    cdef int32_t[:, ::1] changes  # The one before, the place and the kind.
    cdef uint8_t[::1] memory
    cdef Way* ways
    cdef Way* longer
    cdef int32_t count, found

    def __init__(self, moves, accepting, first):
        self.moves, self.accepting, self.first = moves, accepting, first
        self.places, self.changes = np.full(len(moves), -1, np.int32), np.empty((256, 3), np.int32)
        self.memory = np.empty(2 * len(moves) * sizeof(Way), np.uint8)
        self.ways = <Way*>&self.memory[0]
        self.longer = self.ways + len(moves)

    cdef inline void extend(self, int32_t kind, double price, bint is_change) noexcept:
        cdef int32_t index, after, place
        for index in range(self.count):
            after = self.moves[self.ways[index].state, kind]
            if after < 0:
                continue
            place = self.places[after]
            if place < 0:
                place = self.places[after] = self.found
                self.found += 1
            elif self.longer[place].cost <= self.ways[index].cost + price:
                continue
            self.longer[place] = Way(self.ways[index].cost + price, after, self.ways[index].earlier, kind if is_change else -1)

    cdef double run(self, const int32_t* word, int32_t* kinds, int64_t size, const double* prices, uint64_t key) except -1:
        cdef int64_t at
        cdef int32_t index, kind, changes = 0
        cdef Way best = Way(INFINITY, 0, -1, -1)
        self.ways[0], self.count = Way(0, 0, -1, -1), 1
        for at in range(size):
            self.found = 0
            if kinds[at] >= 0:
                self.extend(kinds[at], 0, False)
            for kind in range(self.first[word[at]], self.first[word[at] + 1]):
                if kind != kinds[at]:
                    self.extend(kind, prices[at] if prices else 1 + next_unit(&key), True)
            self.ways, self.longer, self.count = self.longer, self.ways, self.found
            for index in range(self.count):
                self.places[self.ways[index].state] = -1
                if self.ways[index].kind >= 0:
                    if changes == self.changes.shape[0]:
                        self.changes = np.resize(self.changes.base, (2 * changes, 3))
                    self.changes[changes, 0], self.changes[changes, 1] = self.ways[index].earlier, at
                    self.changes[changes, 2], self.ways[index].earlier = self.ways[index].kind, changes
                    changes += 1
        for index in range(self.count):
            if self.accepting[self.ways[index].state] and self.ways[index].cost < best.cost:
                best = self.ways[index]
        while best.earlier >= 0:
            kinds[self.changes[best.earlier, 1]] = self.changes[best.earlier, 2]
            best.earlier = self.changes[best.earlier, 0]
        return best.cost


def cheapest(moves, accepting, first, words, int32_t[::1] kinds, const uint64_t[::1] keys, const double[::1] prices=None):
    cdef _Search search = _Search(moves, accepting, first)
    cdef const int32_t[::1] letters = words.letters
    cdef const int64_t[::1] bounds = words.bounds
    cdef double[::1] costs = np.empty(len(words))
    cdef int64_t index, at, size
    for index in range(costs.shape[0]):
        at, size = bounds[index], bounds[index + 1] - bounds[index]
        if size:
            costs[index] = search.run(&letters[at], &kinds[at], size, &prices[at] if prices is not None else NULL, keys[index])
        else:
            costs[index] = 0 if search.accepting[0] else INFINITY
    return costs.base
