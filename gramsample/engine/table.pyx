"""The count table: bottom-up, a node's value is the sum over its children of factor * left * right.

`settle` replaces a node's value by a better one, and gives it a pool of words; nodes filled after
that build on the new value. `shares` holds, for each node, the running total of its rules' sums,
on the node's own scale, so that a walk need not add them up again. Without `factors`, the values
count derivations.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, exp2, log2

import numpy as np

from gramsample.engine.layout import NEAR

cdef int64_t STEPS_BETWEEN_SIGNALS = 20_000_000
cdef double RARE = 1e-9
"""Visits below this are not passed on: no run makes so many walks."""
FAR_TOLERANCE = 2.0**-36
"""The largest share of a rule's sum that an FFT may have got wrong."""
cdef double TOLERANCE = FAR_TOLERANCE

SCALED = np.dtype([("mantissa", np.float64), ("exponent", np.int64)])


cdef inline Scaled normalised(double mantissa, int64_t exponent) noexcept nogil:
    """As `frexp`, which is slow, for a number that is not negative and not subnormal."""
    cdef uint64_t bits
    cdef Scaled number
    if not mantissa:
        return Scaled(0, NOTHING)
    memcpy(&bits, &mantissa, 8)
    number.exponent = exponent + <int64_t>(bits >> 52) - 1022
    bits = bits & ((1ULL << 52) - 1) | 1022ULL << 52
    memcpy(&number.mantissa, &bits, 8)
    return number


cdef inline void add(Scaled* total, double mantissa, int64_t exponent) noexcept nogil:
    if exponent > total.exponent:
        total.mantissa *= power_of_two(total.exponent - exponent)
        total.exponent = exponent
    total.mantissa += mantissa * power_of_two(exponent - total.exponent)


@cython.final
cdef class Table:
    def __init__(self, layout, weights, factors=None, lists=None):
        cdef int32_t symbol, size = layout.size
        rules = layout.program.rules
        self.layout, self.arrays, self.letters, self.near = layout, [], len(weights), NEAR
        self.values = <Scaled*>self.kept(np.zeros(layout.node_count, SCALED))
        self.first, self.left = <int32_t*>self.kept(rules.first), <int32_t*>self.kept(rules.left)
        self.right = <int32_t*>self.kept(rules.right)
        self.low, self.high = <int32_t*>self.kept(layout.low), <int32_t*>self.kept(layout.high)
        self.base, self.share_base = <int64_t*>self.kept(layout.base), <int64_t*>self.kept(layout.share_base)
        self.sums = <Scaled*>self.kept(np.zeros(np.diff(rules.first).max(initial=0), SCALED))
        self.shares = <double*>self.kept(np.zeros(layout.shares))
        self.far = <FarSum**>self.kept(np.zeros(len(rules.left), np.uintp))
        factors = np.ones(len(rules.left)) if factors is None else factors
        factors = factors[:, None] if factors.ndim == 1 else factors
        self.factors, self.class_count = <double*>self.kept(factors), factors.shape[1]
        self.classes = <int32_t*>self.kept(layout.classes)
        self.has_splits = <uint8_t*>self.kept(layout.has_splits)
        self.by_split = <uint8_t*>self.kept(layout.has_splits & (factors != factors[:, :1]).any(axis=1))

        present = layout.low[self.letters :] <= layout.high[self.letters :]
        changes = np.bincount(layout.low[self.letters :][present] + 2, minlength=size + 4)
        changes -= np.bincount(layout.high[self.letters :][present] + 3, minlength=size + 4)
        self.starts = <int64_t*>self.kept(changes.cumsum().cumsum().astype(np.int64))
        self.order = <int32_t*>self.kept(np.empty(layout.node_count, np.int32))
        self.sort_by_length(len(layout.low))
        for symbol in range(self.letters if size else 0):
            self.values[self.base[symbol] + 1] = normalised(weights[symbol], 0)
        self.weights, self.lists = weights, lists or {}
        for node, pool in self.lists.items():
            self.settle(node, *pool)

    cdef void sort_by_length(self, int32_t symbols) noexcept nogil:
        """A counting sort. Each length's start moves on to the next one's as its symbols are placed."""
        cdef int32_t symbol, length
        for symbol in range(self.letters, symbols):
            for length in range(self.low[symbol], self.high[symbol] + 1):
                self.order[self.starts[length + 1]] = symbol
                self.starts[length + 1] += 1

    cdef void* kept(self, array) except NULL:
        """The data of a contiguous array, which then lives as long as the table."""
        self.arrays.append(array)
        cdef const uint8_t[::1] data = array.reshape(-1).view(np.uint8)
        return <void*>&data[0] if data.shape[0] else <void*>self

    def fill(self, int32_t last=-1):
        cdef int64_t position, pause
        last = self.layout.size if last < 0 else min(last, self.layout.size)
        while self.filled < last:
            with nogil:
                pause = self.steps + STEPS_BETWEEN_SIGNALS
                while self.filled < last and self.steps < pause:
                    self.filled += 1
                    for position in range(self.starts[self.filled], self.starts[self.filled + 1]):
                        self.compute(self.order[position], self.filled)
            PyErr_CheckSignals()
        return self

    cdef inline void add_splits(self, int32_t rule, int32_t length, int32_t least, int32_t most, Scaled* total) noexcept nogil:
        cdef const Scaled* lefts = self.values + self.base[self.left[rule]]
        cdef const Scaled* rights = self.values + self.base[self.right[rule]] + length
        cdef Scaled running = total[0]
        cdef int32_t split
        cdef double mantissa
        cdef bint by_split = self.by_split[rule]
        for split in range(least, most + 1):
            mantissa = lefts[split].mantissa * rights[-split].mantissa
            if by_split:
                mantissa *= self.factor(rule, length, split)
            add(&running, mantissa, lefts[split].exponent + rights[-split].exponent)
        total[0] = running
        self.steps += max(most - least, 0)

    cdef inline Scaled rule_sum(self, int32_t rule, int32_t length) noexcept nogil:
        cdef int32_t left = self.left[rule], right = self.right[rule]
        cdef Scaled total = Scaled(0, NOTHING)
        if right < 0:
            return self.values[self.base[left] + length] if self.low[left] <= length <= self.high[left] else total
        cdef int32_t least = max(self.low[left], length - self.high[right])
        cdef int32_t most = min(self.high[left], length - self.low[right])
        cdef const FarSum* far
        if self.far[rule] and not self.by_split[rule] and length >= 2 * self.near:
            far = self.far[rule] + length
            self.add_splits(rule, length, least, min(most, self.near - 1), &total)
            self.add_splits(rule, length, max(least, length - self.near + 1), most, &total)
            if not far.error:
                return total
            add(&total, far.total, far.exponent)
            if far.error * power_of_two(far.exponent - total.exponent) <= TOLERANCE * total.mantissa:
                return total
            total = Scaled(0, NOTHING)
        self.add_splits(rule, length, least, most, &total)
        return total

    cdef void compute(self, int32_t symbol, int32_t length) noexcept nogil:
        cdef int32_t first = self.first[symbol], count = self.first[symbol + 1] - first, index
        cdef Scaled value = Scaled(0, NOTHING), own
        for index in range(count):
            own = self.rule_sum(first + index, length)
            if not self.by_split[first + index]:
                own.mantissa *= self.factor(first + index, length, 0)
            self.sums[index] = own = normalised(own.mantissa, own.exponent)
            add(&value, own.mantissa, own.exponent)
        self.steps += count
        value = normalised(value.mantissa, value.exponent)
        if self.is_pooled(symbol, length):
            value = self.pools[self.base[symbol] + length].value
        self.values[self.base[symbol] + length] = value
        cdef double* shares = self.shares_of(symbol, length)
        cdef double total = 0
        for index in range(count):
            total += self.sums[index].mantissa * power_of_two(self.sums[index].exponent - value.exponent)
            shares[index] = total

    def settle(self, node, double log2_value, letters, running):
        cdef int64_t exponent = <int64_t>log2_value + 1
        if not self.pools:
            self.pools = <Pool*>self.kept(np.zeros(self.layout.node_count * sizeof(Pool), np.uint8))
        self.pools[self.base[<int32_t>node[0]] + <int32_t>node[1]] = Pool(
            <int32_t*>self.kept(letters),
            <double*>self.kept(running),
            len(running),
            Scaled(exp2(log2_value - exponent), exponent),
        )
        self.filled = min(self.filled, <int32_t>node[1] - 1)

    def log2(self, node):
        cdef Scaled value = self.values[self.base[<int32_t>node[0]] + <int32_t>node[1]]
        return log2(value.mantissa) + value.exponent if value.mantissa else -INFINITY

    def log2_sum(self, node):
        cdef int32_t symbol = node[0], length = node[1]
        cdef double total = self.shares_of(symbol, length)[self.first[symbol + 1] - self.first[symbol] - 1]
        return log2(total) + self.values[self.base[symbol] + length].exponent

    def logs(self, symbol=None):
        values = self.arrays[0] if symbol is None else self.arrays[0][self.layout.indexes_of(symbol)]
        with np.errstate(divide="ignore"):
            logs = np.log2(values["mantissa"])
        logs += values["exponent"]
        return logs

    def push_down(self, double[::1] visits, int32_t band):
        cdef int32_t length, symbol
        cdef int64_t position
        entries = np.zeros(visits.shape[0])
        cdef double[::1] entered = entries
        with nogil:
            for length in range(self.filled, 0, -1):
                for position in range(self.starts[length + 1] - 1, self.starts[length] - 1, -1):
                    symbol = self.order[position]
                    if visits[self.base[symbol] + length] > RARE:
                        self.spread(symbol, length, (length - 1) // band * band, &visits[0], &entered[0])
        return entries

    cdef void spread(self, int32_t symbol, int32_t length, int32_t cut, double* visits, double* entries) noexcept nogil:
        cdef int32_t rule, left, right, split
        cdef int64_t node = self.base[symbol] + length, exponent = self.values[node].exponent, one, other
        cdef double each = visits[node] / self.shares_of(symbol, length)[self.first[symbol + 1] - self.first[symbol] - 1], share
        for rule in range(self.first[symbol], self.first[symbol + 1]):
            left, right = self.left[rule], self.right[rule]
            if right < 0:
                if self.low[left] <= length <= self.high[left]:
                    one = self.base[left] + length
                    share = self.values[one].mantissa * power_of_two(self.values[one].exponent - exponent)
                    visits[one] += each * self.factor(rule, length, length) * share
                continue
            for split in range(
                max(self.low[left], length - self.high[right]), min(self.high[left], length - self.low[right]) + 1
            ):
                one, other = self.base[left] + split, self.base[right] + length - split
                if not self.values[one].mantissa or not self.values[other].mantissa:
                    continue
                share = each * self.factor(rule, length, split) * product(&self.values[one], &self.values[other], exponent)
                visits[one] += share
                visits[other] += share
                entries[one] += share if split <= cut else 0
                entries[other] += share if length - split <= cut else 0
