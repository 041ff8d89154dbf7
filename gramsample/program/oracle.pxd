from libc.stdint cimport int32_t, int64_t


cdef struct Child:
    int32_t rule
    int32_t split  # The length of the left part; for a unit rule, the whole length.


cdef struct Word:
    const int32_t* letters
    int32_t length
    int32_t symbol


cdef class Oracle:
    cdef readonly int64_t work
    cdef int32_t lanes  # The most words that it reads ahead.
    cdef Child* found
    cdef int32_t room

    cdef int read(self, int32_t symbol, const int32_t* word, int32_t length) except -1 nogil
    cdef int read_ahead(self, const Word* words, int32_t count) except -1 nogil
    cdef int turn_to(self, const Word* words, int32_t lane) except -1 nogil
    cdef int32_t containing(self, int32_t symbol, int32_t begin, int32_t length) except -1 nogil
    cdef int reserve(self, int32_t children) except -1 nogil
