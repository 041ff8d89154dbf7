cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

cdef extern from *:
    const int64_t NOTHING "(-(1LL << 60))"  # The exponent of zero.


cdef struct Scaled:
    # The number mantissa * 2^exponent. Each node has its own scale, since at one length one
    # symbol may have a single word and another 10^600.
    double mantissa
    int64_t exponent


cdef struct FarSum:
    # A sum over far splits and a bound on its error, both times 2^exponent.
    double total
    double error
    int64_t exponent


cdef struct Pool:
    const int32_t* letters  # NULL if the node has no pool.
    const double* running  # The running total of the words' weights.
    int64_t count
    Scaled value


cdef inline double power_of_two(int64_t exponent) noexcept nogil:
    # The floor keeps products clear of subnormal numbers, which are slow.
    cdef uint64_t bits = <uint64_t>(max(exponent, -700) + 1023) << 52
    cdef double power
    memcpy(&power, &bits, 8)
    return power


cdef inline double product(const Scaled* left, const Scaled* right, int64_t exponent) noexcept nogil:
    return left.mantissa * right.mantissa * power_of_two(left.exponent + right.exponent - exponent)


@cython.final
cdef class Table:
    cdef readonly object layout, weights, lists
    cdef readonly int32_t filled
    cdef readonly int64_t steps
    cdef list arrays
    cdef int32_t letters, near
    cdef int64_t class_count
    cdef const int32_t* first
    cdef const int32_t* left
    cdef const int32_t* right
    cdef const int32_t* low
    cdef const int32_t* high
    cdef const int32_t* classes
    cdef const uint8_t* has_splits
    cdef const uint8_t* by_split  # Whether the rule's factor differs between its splits.
    cdef const int64_t* base
    cdef const int64_t* share_base
    cdef const double* factors
    cdef int32_t* order  # The symbols that have each length, from `starts[length]` on.
    cdef int64_t* starts
    cdef Scaled* values
    cdef Scaled* sums
    cdef double* shares
    cdef Pool* pools
    cdef FarSum** far  # By rule: NULL, or its sums by length.

    cdef void sort_by_length(self, int32_t symbols) noexcept nogil
    cdef void* kept(self, array) except NULL
    cdef inline int64_t cell(self, int32_t rule, int32_t length, int32_t split) noexcept nogil:
        if not self.has_splits[rule]:
            return rule * self.class_count + self.classes[length]
        if 2 * split <= length:
            return rule * self.class_count + self.classes[split]
        return rule * self.class_count + self.class_count // 2 + self.classes[length - split]
    cdef inline double factor(self, int32_t rule, int32_t length, int32_t split) noexcept nogil:
        return self.factors[self.cell(rule, length, split) if self.class_count > 1 else rule]
    cdef inline double* shares_of(self, int32_t symbol, int32_t length) noexcept nogil:
        return (
            self.shares
            + self.share_base[symbol]
            + <int64_t>(length - self.low[symbol]) * (self.first[symbol + 1] - self.first[symbol])
        )
    cdef inline bint has_words(self, int32_t symbol, int32_t length) noexcept nogil:
        return self.low[symbol] <= length <= self.high[symbol] and self.values[self.base[symbol] + length].mantissa != 0
    cdef inline bint is_pooled(self, int32_t symbol, int32_t length) noexcept nogil:
        return self.pools and self.pools[self.base[symbol] + length].letters
    cdef inline void add_splits(self, int32_t rule, int32_t length, int32_t least, int32_t most, Scaled* total) noexcept nogil
    cdef inline Scaled rule_sum(self, int32_t rule, int32_t length) noexcept nogil
    cdef void compute(self, int32_t symbol, int32_t length) noexcept nogil
    cdef void spread(self, int32_t symbol, int32_t length, int32_t cut, double* visits, double* entries) noexcept nogil
