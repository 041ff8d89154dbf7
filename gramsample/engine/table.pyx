"""The count table: bottom-up, a node's value is the sum over its children of left * right.

`settle` replaces a node's value by a better one, and gives it a pool of words; nodes filled after
that build on the new value. `shares` holds, for each node, the running total of its rules' sums,
on the node's own scale, so that a walk need not add them up again. With `factors`, each rule's sum is
multiplied by its factor, and the table is that of a weighted grammar.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, exp2, frexp, log2
from libc.stdlib cimport calloc, free

import numpy as np

cdef int64_t NOTHING = -(1LL << 60)
"""The exponent of zero."""
cdef int64_t STEPS_BETWEEN_SIGNALS = 20_000_000

SCALED = np.dtype([("mantissa", np.float64), ("exponent", np.int64)])


cdef inline Scaled normalised(double mantissa, int64_t exponent) noexcept nogil:
    cdef int shift
    cdef Scaled number
    number.mantissa = frexp(mantissa, &shift)
    number.exponent = exponent + shift if mantissa else NOTHING
    return number


@cython.final
cdef class Table:
    def __init__(self, layout, weights, factors=None):
        cdef int32_t letter
        rules = layout.program.rules
        self.layout = layout
        self.first, self.left, self.right = rules.first, rules.left, rules.right
        self.low, self.high, self.base, self.share_base = layout.low, layout.high, layout.base, layout.share_base
        self.symbols, self.lengths, self.order = layout.symbols, layout.lengths, layout.order
        self.letters = len(weights)
        self.factors, self.weighted = factors, factors is not None
        self.values = np.zeros(len(layout.order), SCALED)
        self.sums = np.zeros(np.diff(rules.first).max(initial=0), SCALED)
        self.shares = np.zeros(layout.shares)
        self.arrays = []
        self.pools = <Pool*>calloc(len(layout.order) + 1, sizeof(Pool))
        if not self.pools:
            raise MemoryError
        if layout.size:
            for letter in range(self.letters):
                self.values[self.base[letter] + 1] = normalised(weights[letter], 0)

    def __dealloc__(self):
        free(self.pools)

    def fill(self, int64_t last=-1):
        cdef int64_t steps, node = -2
        while node != last and self.filled < self.order.shape[0]:
            with nogil:
                steps = 0
                while node != last and self.filled < self.order.shape[0] and steps < STEPS_BETWEEN_SIGNALS:
                    node = self.order[self.filled]
                    if self.symbols[node] >= self.letters:
                        steps += self.compute(self.symbols[node], self.lengths[node])
                    self.filled += 1
            PyErr_CheckSignals()
        return self

    cdef int64_t compute(self, int32_t symbol, int32_t length) noexcept nogil:
        cdef int32_t first = self.first[symbol], count = self.first[symbol + 1] - first
        cdef int32_t index, left, right, split, least, most
        cdef int64_t steps = count, scale, exponent, top = NOTHING
        cdef const Scaled* lefts
        cdef const Scaled* rights
        cdef double total
        for index in range(count):
            left, right = self.left[first + index], self.right[first + index]
            total, scale = 0, NOTHING
            if right < 0:
                if self.low[left] <= length <= self.high[left]:
                    total = self.values[self.base[left] + length].mantissa
                    scale = self.values[self.base[left] + length].exponent
            else:
                least = max(self.low[left], length - self.high[right])
                most = min(self.high[left], length - self.low[right])
                for split in range(least, most + 1):
                    lefts = &self.values[self.base[left] + split]
                    rights = &self.values[self.base[right] + length - split]
                    exponent = lefts.exponent + rights.exponent
                    if exponent > scale:
                        total *= power_of_two(scale - exponent)
                        scale = exponent
                    total += product(lefts, rights, scale)
                steps += max(most - least, 0)
            if self.weighted:
                total *= self.factors[first + index]
            self.sums[index] = normalised(total, scale)
            top = max(top, self.sums[index].exponent)

        total = 0
        for index in range(count):
            total += self.sums[index].mantissa * power_of_two(self.sums[index].exponent - top)
        cdef Scaled value = normalised(total, top)
        self.values[self.base[symbol] + length] = value
        cdef int64_t shares = self.share_base[symbol] + <int64_t>(length - self.low[symbol]) * count
        total = 0
        for index in range(count):
            total += self.sums[index].mantissa * power_of_two(self.sums[index].exponent - value.exponent)
            self.shares[shares + index] = total
        return steps

    def settle(self, int64_t node, double log2_value, const int32_t[::1] letters, const double[::1] running):
        # The node moves to a new scale, and its shares with it.
        cdef int32_t symbol = self.symbols[node]
        cdef int64_t count = self.first[symbol + 1] - self.first[symbol], index
        cdef int64_t shares = self.share_base[symbol] + (self.lengths[node] - self.low[symbol]) * count
        cdef int64_t exponent = <int64_t>log2_value + 1
        for index in range(shares, shares + count):
            self.shares[index] *= power_of_two(self.values[node].exponent - exponent)
        self.values[node] = Scaled(exp2(log2_value - exponent), exponent)
        if running.shape[0]:
            self.arrays += [letters, running]
            self.pools[node] = Pool(&letters[0], &running[0], running.shape[0])

    def log2(self, int64_t node):
        cdef Scaled value = self.values[node]
        return log2(value.mantissa) + value.exponent if value.mantissa else -INFINITY

    def logs(self):
        values = np.asarray(self.values)
        with np.errstate(divide="ignore"):
            return np.log2(values["mantissa"]) + values["exponent"]

    def push_down(self, double[::1] visits):
        cdef int64_t position
        with nogil:
            for position in range(self.order.shape[0] - 1, -1, -1):
                if visits[self.order[position]] and self.symbols[self.order[position]] >= self.letters:
                    self.spread(self.order[position], visits)

    cdef void spread(self, int64_t node, double[::1] visits) noexcept nogil:
        cdef int32_t symbol = self.symbols[node], length = self.lengths[node], rule, left, right, split
        cdef int64_t count = self.first[symbol + 1] - self.first[symbol], one, other
        cdef int64_t exponent = self.values[node].exponent
        cdef double total = self.shares[self.share_base[symbol] + (length - self.low[symbol] + 1) * count - 1]
        # The floor keeps every node that a walk can reach apart from those that none can.
        cdef double each = max(visits[node], 1e-30) / total, share
        for rule in range(self.first[symbol], self.first[symbol + 1]):
            left, right = self.left[rule], self.right[rule]
            if right < 0:
                if self.low[left] <= length <= self.high[left]:
                    one = self.base[left] + length
                    visits[one] += each * self.values[one].mantissa * power_of_two(self.values[one].exponent - exponent)
                continue
            for split in range(
                max(self.low[left], length - self.high[right]), min(self.high[left], length - self.low[right]) + 1
            ):
                one, other = self.base[left] + split, self.base[right] + length - split
                share = each * product(&self.values[one], &self.values[other], exponent)
                visits[one] += share
                visits[other] += share
