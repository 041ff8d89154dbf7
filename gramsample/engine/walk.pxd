cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint64_t

from gramsample.engine.table cimport Table
from gramsample.program.oracle cimport Oracle


cdef struct Span:
    int32_t symbol
    int32_t begin
    int32_t length


cdef inline int check_signals(int64_t* spent, int32_t letters) except -1 nogil:
    """Let Ctrl-C through after every so many letters."""
    spent[0] += letters
    if spent[0] > 200_000:
        spent[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0


@cython.final
cdef class Walker:
    cdef Table table
    cdef Oracle oracle
    cdef bint tracing
    cdef int64_t traced, walks, first_even_walk
    cdef double[::1] phases
    cdef int64_t[::1] last_walks
    cdef Span[::1] stack, trace

    cdef int walk(self, Span span, int32_t* word, double first_choice, uint64_t* state) except -1 nogil
    cdef inline double pool_choice(self, int64_t node, uint64_t* state) noexcept nogil
    cdef double weight(self, Oracle oracle, double* overlaps) except -1 nogil
