"""The membership oracle: all that counting and sampling know of grammars and circuits.

After `read`, `overlap` and `child` may be asked about any node of any derivation of that word. A
node is a symbol, and the place and length of its part of the word; an oracle for unordered words
needs only the symbol. The caller may overwrite the word once `read` has returned.
"""


cdef class Oracle:
    cdef int read(self, int32_t symbol, const int32_t* word, int32_t length) except -1 nogil:
        """Take in a word of at least one letter. Returns 1 if the symbol derives it, else 0."""
        with gil:
            raise NotImplementedError

    cdef int32_t overlap(self, int32_t symbol, int32_t begin, int32_t length) except -1 nogil:
        """How many children of the node contain its part of the word."""
        with gil:
            raise NotImplementedError

    cdef int child(self, int32_t symbol, int32_t begin, int32_t length, int32_t rank, Child* found) except -1 nogil:
        """Find one of those children by its rank among them, from 0."""
        with gil:
            raise NotImplementedError

    def accepts(self, int32_t symbol, const int32_t[::1] word):
        return word.shape[0] > 0 and self.read(symbol, &word[0], word.shape[0]) == 1

    def children(self, int32_t symbol, int32_t begin, int32_t length):
        cdef Child found
        listed = []
        for rank in range(self.overlap(symbol, begin, length)):
            self.child(symbol, begin, length, rank, &found)
            listed.append((found.rule, found.split))
        return listed
