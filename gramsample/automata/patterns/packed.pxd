from libc.stdint cimport int32_t, uint32_t, uint64_t

cdef enum:
    TAME = 0
    WILD = 1
    EDGY = 2

ctypedef struct State:
    int32_t accepting
    int32_t begin  # Edges begin..near lead closer to an accepting state, and near..end do not.
    int32_t near
    int32_t end

ctypedef struct Edge:
    int32_t target
    int32_t weight
    int32_t chars  # Where its class starts in `classes`.

ctypedef struct Machine:
    const State* states
    const Edge* edges
    const int32_t* classes
    const int32_t* ascii
    const uint32_t* literal  # NULL unless there is exactly one text.
    Py_ssize_t room  # No drawn text is longer, and a literal is this long.


cdef class PackedDfa:
    cdef Machine machine
    cdef object arrays

    cdef inline int32_t step(self, int32_t state, Py_UCS4 char) noexcept


cdef Py_ssize_t draw(const Machine* machine, int mood, uint64_t* stream, uint32_t* out) noexcept nogil
cdef int32_t step_beyond_ascii(const Machine* machine, int32_t state, int32_t char) noexcept nogil


cdef inline Py_ssize_t longest(const Machine* machine, const uint32_t* text, Py_ssize_t size) noexcept nogil:
    """The length of the longest accepted prefix, or 0."""
    cdef Py_ssize_t at, best = 0
    cdef int32_t state = 0
    for at in range(size):
        if text[at] < 128:
            state = machine.ascii[state * 128 + text[at]]
        else:
            state = step_beyond_ascii(machine, state, text[at])
        if state < 0:
            break
        if machine.states[state].accepting:
            best = at + 1
    return best


cdef inline bint is_stray(uint32_t char) noexcept nogil:
    """Whether it is a control character other than a tab or a line end. Many programs stop at the first."""
    return (char < 32 and char != 9 and char != 10 and char != 13) or 127 <= char < 160
