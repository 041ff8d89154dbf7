"""The far splits of long rules, summed by FFT while the table is being filled.

This is relaxed multiplication (van der Hoeven), in n log^2 n steps. The pairs of far lengths are
tiled by squares whose sides double, and a square is multiplied as soon as both its sides are known.

Values grow exponentially, and an FFT's error goes with its largest input. So both sides of a square
are first divided by the growth of the steeper one. Each sum keeps a bound on its error, and the table
sums directly where that is not negligible. A second product, of the supports, keeps zeros exact.
"""

cimport cython
from libc.math cimport log2, sqrt
from libc.stdint cimport int32_t, int64_t

from gramsample.engine.table cimport NOTHING, FarSum, Scaled, Table, power_of_two

import numpy as np

cdef double ERROR_A_LEVEL = 8 * 2.0**-52
"""Times log2 of its length and the norms of its sides, this bounds the error of a product (Percival)."""
cdef int64_t AT_ONCE = 1 << 15  # Numbers in the sides that are transformed together: few enough for the cache.

FAR_SUM = np.dtype([("total", np.float64), ("error", np.float64), ("exponent", np.int64)])


cdef struct Side:
    const Scaled* values  # By the place in the side. Only those from `begin` up to `end` exist.
    int32_t begin
    int32_t end


cdef inline Side side_of(Table table, int32_t symbol, int32_t first, int32_t width) noexcept nogil:
    """From its first value that is not zero to its last."""
    cdef Side side = Side(
        table.values + table.base[symbol] + first,
        max(table.low[symbol] - first, 0),
        min(table.high[symbol] + 1 - first, width),
    )
    while side.begin < side.end and not side.values[side.begin].mantissa:
        side.begin += 1
    while side.begin < side.end and not side.values[side.end - 1].mantissa:
        side.end -= 1
    return side


cdef inline int64_t growth(Side side, int32_t width) noexcept nogil:
    """In bits over the whole width."""
    if side.end - side.begin < 2:
        return NOTHING
    return (side.values[side.end - 1].exponent - side.values[side.begin].exponent) * width // (side.end - 1 - side.begin)


@cython.final
cdef class Convolver:
    """Adding `rise` bits over a width of 2^shift is done in whole numbers, and so without further error."""

    cdef Table table
    cdef const int32_t[::1] rules
    cdef const double[::1] roots  # 2^(i / width)
    cdef int32_t size, width, shift
    cdef dict known_roots

    def __init__(self, Table table):
        self.table, self.rules, self.size = table, table.layout.long_rules, table.layout.size
        self.known_roots = {}
        for rule in table.layout.long_rules.tolist():
            table.far[rule] = <FarSum*>table.kept(np.zeros(self.size + 1, FAR_SUM))

    def advance(self):
        cdef int32_t known = self.table.filled + 1, first, together
        self.width = self.table.near
        while known % self.width == 0 and 2 * self.width <= known <= self.size:
            if self.width not in self.known_roots:
                self.known_roots[self.width] = np.exp2(np.arange(self.width) / self.width)
            self.roots, self.shift = self.known_roots[self.width], <int32_t>log2(self.width + 0.5)
            together = max(AT_ONCE // self.width, 1)
            for first in range(0, self.rules.shape[0], together):
                self.multiply(self.rules[first : first + together], known)
            self.width *= 2

    cdef multiply(self, const int32_t[::1] rules, int32_t known):
        """The squares of this width whose products begin at the length `known`: one or two for each rule."""
        cdef int32_t width = self.width, each = 1 if known == 2 * width else 2, square, rule, place
        cdef int32_t squares = each * rules.shape[0]
        cdef int32_t firsts[2]
        inputs = np.zeros((2, squares, 2 * width))
        cdef double[:, :, ::1] sides = inputs
        cdef int64_t[:, ::1] scales = np.zeros((squares, 2), np.int64)
        cdef double[::1] errors = np.zeros(squares)
        cdef Side left, right
        cdef bint gaps = False
        firsts[0], firsts[1] = width, known - width
        for square in range(squares):
            rule = rules[square // each]
            left = side_of(self.table, self.table.left[rule], firsts[square % each], width)
            right = side_of(self.table, self.table.right[rule], firsts[1 - square % each], width)
            if left.begin < left.end and right.begin < right.end:
                scales[square, 0] = max(growth(left, width), growth(right, width))
                scales[square, 0] = 0 if scales[square, 0] == NOTHING else scales[square, 0]
                errors[square] = ERROR_A_LEVEL * (self.shift + 1)
                errors[square] *= self.level(left, &scales[square, 0], &sides[0, square, 0], &gaps)
                errors[square] *= self.level(right, &scales[square, 0], &sides[1, square, 0], &gaps)
        cdef const double[:, ::1] products = convolved(inputs)
        cdef const double[:, ::1] pairs = convolved(np.sign(inputs)) if gaps else products
        cdef FarSum* far
        cdef int64_t bits, exponent
        cdef double scale
        for square in range(squares):
            far = self.table.far[rules[square // each]] + known
            for place in range(min(2 * width - 1, self.size + 1 - known) if errors[square] else 0):
                if gaps and pairs[square, place] < 0.5:
                    continue
                bits = scales[square, 0] * place
                exponent = scales[square, 1] + (bits >> self.shift)
                if not far[place].error:
                    far[place].exponent = exponent
                elif exponent > far[place].exponent:
                    scale = power_of_two(far[place].exponent - exponent)
                    far[place] = FarSum(far[place].total * scale, far[place].error * scale, exponent)
                scale = self.roots[bits & (width - 1)] * power_of_two(exponent - far[place].exponent)
                far[place].total += max(products[square, place], 0) * scale
                far[place].error += errors[square] * scale

    cdef double level(self, Side side, int64_t* scale, double* levelled, bint* gaps) noexcept nogil:
        """Take out the rise `scale[0]`, and a power of two that is added to `scale[1]`. Returns the norm."""
        cdef int32_t place, present = 0
        cdef int64_t top = NOTHING, bits
        cdef double squares = 0
        for place in range(side.begin, side.end):
            top = max(top, side.values[place].exponent + (-scale[0] * place >> self.shift))
        for place in range(side.begin, side.end):
            bits = -scale[0] * place
            # The floor is far below the error, and keeps products clear of subnormal numbers.
            levelled[place] = side.values[place].mantissa * self.roots[bits & (self.width - 1)] * power_of_two(
                max(side.values[place].exponent + (bits >> self.shift) - top, -200)
            )
            squares += levelled[place] * levelled[place]
            present += levelled[place] > 0
        scale[1] += top
        gaps[0] |= present < self.width
        return sqrt(squares)


def convolved(sides):
    spectra = np.fft.rfft(sides)
    spectra[0] *= spectra[1]
    return np.fft.irfft(spectra[0])
