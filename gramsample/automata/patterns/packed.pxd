from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

cdef enum:
    TAME = 0
    WILD = 1
    EDGY = 2

cdef enum:
    REJECTS, ACCEPTS, ACCEPTS_ALL  # The last also accepts whatever follows.

cdef struct Edge:
    const State* target
    const int32_t* chars
    uint32_t total  # Of the weights up to and with this one.
    int32_t detour  # 1 if it leads no closer to an accepting state.

cdef struct State:
    const Edge* edges  # The first has no target, and stands for stopping. Detours come last.
    int32_t last[2]  # The index of the last edge, without and with detours.
    int32_t accepting
    int32_t ahead  # If a match may end here, the state that reads what follows it; else -1.
    uint8_t guide[2][256]  # For each 256th of the total weight, its first edge.

ctypedef struct Machine:
    const State* states
    const int32_t* ascii
    const uint32_t* literal  # NULL unless there is exactly one text.
    Py_ssize_t room  # No drawn text is longer, and a literal is this long.
    Py_ssize_t size  # The number of states.
    bint looks_ahead


cdef class PackedDfa:
    cdef Machine machine
    cdef list kept

    cdef void pack(self, list rows, Py_ssize_t farthest, str literal)
    cdef void* allocated(self, Py_ssize_t size) except NULL


cdef Py_ssize_t draw(const Machine* machine, int mood, uint64_t key, uint32_t* out) noexcept nogil
cdef int32_t step_beyond_ascii(const Machine* machine, int32_t state, int32_t char) noexcept nogil
cdef Py_ssize_t longest_in_context(const Machine* machine, const uint32_t* text, Py_ssize_t size) noexcept nogil


cdef inline int32_t step(const Machine* machine, int32_t state, uint32_t char) noexcept nogil:
    """The next state, or -1."""
    if char < 128:
        return machine.ascii[state * 128 + <int32_t>char]
    return step_beyond_ascii(machine, state, char)


cdef inline Py_ssize_t longest(const Machine* machine, const uint32_t* text, Py_ssize_t size) noexcept nogil:
    """The length of the longest match at the start of a whole text, or 0."""
    cdef Py_ssize_t at, best = 0
    cdef int32_t state = 0
    if machine.looks_ahead:
        return longest_in_context(machine, text, size)
    for at in range(size):
        state = step(machine, state, text[at])
        if state < 0:
            break
        if machine.states[state].accepting:
            best = at + 1
    return best


cdef inline bint is_stray(uint32_t char) noexcept nogil:
    """Whether it is a control character other than a tab or a line end. Many programs stop at the first."""
    return (char < 32 and char != 9 and char != 10 and char != 13) or 127 <= char < 160
