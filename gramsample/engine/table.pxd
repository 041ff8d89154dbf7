cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy


cdef struct Scaled:
    # The number mantissa * 2^exponent. Each node has its own scale, since at one length one
    # symbol may have a single word and another 10^600.
    double mantissa
    int64_t exponent


cdef struct Pool:
    const int32_t* letters  # NULL if the node has no pool.
    const double* running  # The running total of the words' weights.
    int64_t count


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
    cdef readonly object layout
    cdef list arrays
    cdef int32_t letters
    cdef int64_t filled
    cdef const int32_t[::1] first, left, right, low, high, symbols, lengths
    cdef const int64_t[::1] base, share_base, order
    cdef Scaled[::1] values, sums
    cdef double[::1] shares
    cdef const double[::1] factors
    cdef bint weighted
    cdef Pool* pools

    cdef int64_t compute(self, int32_t symbol, int32_t length) noexcept nogil
    cdef void spread(self, int64_t node, double[::1] visits) noexcept nogil
