"""The membership oracle: all that counting and sampling know of grammars and circuits.

After `read`, `containing` may be asked about any node of any derivation of that word. A
node is a symbol, and the place and length of its part of the word; an oracle for unordered words
needs only the symbol. The caller may overwrite the word once `read` has returned.
"""

from libc.stdlib cimport free, realloc


cdef class Oracle:
    def __cinit__(self):
        self.lanes = 1

    cdef int read(self, int32_t symbol, const int32_t* word, int32_t length) except -1 nogil:
        """Take in a word of at least one letter. Returns 1 if the symbol derives it, else 0."""
        with gil:
            raise NotImplementedError

    cdef int read_ahead(self, const Word* words, int32_t count) except -1 nogil:
        """Be told of the next words, for an oracle that is quicker with many at once."""
        return 0

    cdef int turn_to(self, const Word* words, int32_t lane) except -1 nogil:
        """`read`, for one of those words."""
        return self.read(words[lane].symbol, words[lane].letters, words[lane].length)

    cdef int32_t containing(self, int32_t symbol, int32_t begin, int32_t length) except -1 nogil:
        """Put the children of the node that contain its part of the word in `found`, and count them."""
        with gil:
            raise NotImplementedError

    cdef int reserve(self, int32_t children) except -1 nogil:
        cdef Child* larger
        if children > self.room:
            larger = <Child*>realloc(self.found, 2 * <size_t>children * sizeof(Child))
            if not larger:
                with gil:
                    raise MemoryError
            self.found, self.room = larger, 2 * children
        return 0

    def __dealloc__(self):
        free(self.found)

    def accepts(self, int32_t symbol, const int32_t[::1] word):
        return word.shape[0] > 0 and self.read(symbol, &word[0], word.shape[0]) == 1

    def children(self, int32_t symbol, int32_t begin, int32_t length):
        count = self.containing(symbol, begin, length)
        return [(self.found[index].rule, self.found[index].split) for index in range(count)]
