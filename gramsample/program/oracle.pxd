from libc.stdint cimport int32_t


cdef struct Child:
    int32_t rule
    int32_t split  # The length of the left part; for a unit rule, the whole length.


cdef class Oracle:
    cdef int read(self, int32_t symbol, const int32_t* word, int32_t length) except -1 nogil
    cdef int32_t overlap(self, int32_t symbol, int32_t begin, int32_t length) except -1 nogil
    cdef int child(self, int32_t symbol, int32_t begin, int32_t length, int32_t rank, Child* found) except -1 nogil
