"""Draws random texts from an automaton, and runs it over text. `packing` lays out the arrays.

A draw is a walk that may take a few detours, steps that bring it no closer to an accepting state.
Counting detours rather than characters keeps texts short, yet reaches every branch of a pattern.
An edge is chosen through a guide table, which spares a mispredicted branch for each character.
"""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from gramsample.program.rng cimport next_bits

cdef enum:
    TIERS = 5
    MOST_DETOURS = 16  # Few enough for a lexer whose patterns backtrack exponentially.
    STOP_WEIGHT = 6

# For each mood, out of 256: readable, printable ASCII, readable non-ASCII, ends of ranges, any.
cdef uint8_t[3][256] TIER_OF
for row, shares in enumerate([(226, 28, 2, 0, 0), (90, 80, 35, 35, 16), (30, 40, 30, 125, 31)]):
    TIER_OF[row] = [tier for tier, share in enumerate(shares) for _ in range(share)]
cdef uint64_t SPREAD = 0x9E3779B97F4A7C15  # Gets more lots from a random key, sooner than the generator would.
cdef int[16] DETOURS = [0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6, 7]


cdef inline uint32_t below(uint64_t bits, uint32_t bound) noexcept nogil:
    """Uses the low 20 bits."""
    return <uint32_t>(((bits & 0xFFFFF) * bound) >> 20)


cdef inline uint32_t pick(const int32_t* chars, const uint8_t* tiers, uint64_t bits) noexcept nogil:
    """Uses the bits from 24 up. What the choice of a range leaves of the top 32 chooses within it."""
    cdef const int32_t* tier = chars + tiers[bits >> 24 & 255]
    cdef uint64_t scaled = (bits >> 32) * <uint32_t>((tier[1] - tier[0]) >> 1)
    cdef const int32_t* pair = chars + tier[0] + 2 * (scaled >> 32)
    return pair[0] + <uint32_t>((scaled & 0xFFFFFFFFu) * <uint32_t>(pair[1] - pair[0] + 1) >> 32)


cdef Py_ssize_t draw(const Machine* machine, int mood, uint64_t key, uint32_t* out) noexcept nogil:
    cdef uint64_t bits = key, lots = key * SPREAD >> 32
    cdef const uint8_t* tiers = TIER_OF[mood]
    cdef const State* state = machine.states
    cdef const Edge* edge
    cdef uint32_t lot
    cdef Py_ssize_t last, size = 0, detours = DETOURS[lots & 15]
    if mood != TAME and (lots >> 4) & 15 == 0:
        detours = below(lots >> 8, MOST_DETOURS + 1)
    while True:
        last = state.last[detours > 0]
        edge = state.edges + state.guide[detours > 0][bits >> 12 & 255]
        lot = below(bits, state.edges[last].total)
        while edge.total <= lot:
            edge += 1
        if mood != TAME:
            # Half of the time, or always, each edge is as likely as any other. A product is not a branch.
            edge += (state.edges + 1 + below(bits, last) - edge) * ((bits >> 20 | (mood == EDGY)) & (last > 0))
        state = edge.target
        if state == NULL:
            return size
        detours -= edge.detour
        out[size] = pick(edge.chars, tiers, bits)
        size += 1
        if not state.last[1]:
            return size
        bits = next_bits(&key)


cdef int32_t step_beyond_ascii(const Machine* machine, int32_t state, int32_t char) noexcept nogil:
    cdef const Edge* edge
    cdef const int32_t* pairs
    cdef int index, low, high, middle
    for index in range(machine.states[state].last[1]):
        edge = machine.states[state].edges + 1 + index
        pairs = edge.chars + edge.chars[TIERS - 1]
        low, high = 0, (edge.chars[TIERS] - edge.chars[TIERS - 1]) // 2
        while low < high:
            middle = (low + high) // 2
            if char < pairs[2 * middle]:
                high = middle
            elif char > pairs[2 * middle + 1]:
                low = middle + 1
            else:
                return <int32_t>(edge.target - machine.states)
    return -1


cdef Py_ssize_t longest_in_context(const Machine* machine, const uint32_t* text, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t at, later, best = 0
    cdef int32_t ahead, state = 0
    for at in range(size):
        state = step(machine, state, text[at])
        if state < 0:
            break
        ahead, later = machine.states[state].ahead, at + 1
        while ahead >= 0 and later < size and machine.states[ahead].accepting != ACCEPTS_ALL:
            ahead = step(machine, ahead, text[later])
            later += 1
        if ahead >= 0 and machine.states[ahead].accepting:
            best = at + 1
    return best


cdef void fill_guide(uint8_t* guide, const Edge* edges, int32_t last) noexcept:
    cdef int index, begin = 0, end
    for index in range(last + 1 if edges[last].total else 0):  # One that looks ahead may have no way on.
        end = (256 * <uint64_t>edges[index].total + edges[last].total - 1) // edges[last].total
        memset(guide + begin, min(index, 255), end - begin)
        begin = end


cdef class PackedDfa:
    def __init__(self, list rows, Py_ssize_t farthest, str literal):
        self.kept = [rows]
        self.pack(rows, farthest, literal)

    cdef void pack(self, list rows, Py_ssize_t farthest, str literal):
        cdef Py_ssize_t at, count = len(rows)
        cdef State* states = <State*>self.allocated(count * sizeof(State))
        cdef Edge* edges = <Edge*>self.allocated(sum([1 + len(row[2]) for row in rows]) * sizeof(Edge))
        cdef int32_t* ascii = <int32_t*>self.allocated(count * 128 * sizeof(int32_t))
        cdef uint32_t* points = NULL if literal is None else <uint32_t*>self.allocated(4 * len(literal))
        cdef State* state = states
        cdef const int32_t* chars
        cdef int32_t target, weight, detour, char
        cdef bytes block
        for at in range(len(literal or "")):
            points[at] = literal[at]
        self.machine = Machine(
            states, ascii, points, len(literal) if points else (MOST_DETOURS + 1) * (farthest + 1), count, False
        )
        memset(ascii, -1, count * 128 * sizeof(int32_t))
        for state.accepting, state.ahead, row in rows:
            self.machine.looks_ahead |= state.ahead >= 0
            state.edges, state.last = edges, [0, 0]
            edges[0] = Edge(NULL, NULL, STOP_WEIGHT if state.accepting else 0, 0)
            for detour, target, weight, block in row:
                chars = <const int32_t*><const unsigned char*>block
                edges[1] = Edge(states + target, chars, edges.total + weight, detour)
                edges += 1
                state.last = [state.last[0] + 1 - detour, state.last[1] + 1]
                at = chars[TIERS - 1]
                while at < chars[TIERS] and chars[at] < 128:
                    for char in range(chars[at], min(chars[at + 1], 127) + 1):
                        ascii[char] = target
                    at += 2
            for detour in range(2):
                fill_guide(state.guide[detour], state.edges, state.last[detour])
            state, edges, ascii = state + 1, edges + 1, ascii + 128

    cdef void* allocated(self, Py_ssize_t size) except NULL:
        """It lasts as long as the automaton."""
        cdef bytearray block = bytearray(size + 1)
        self.kept.append(block)
        return <unsigned char*>block

    def draw(self, uint64_t key, int mood):
        cdef uint32_t* out = <uint32_t*>PyMem_Malloc(4 * (self.machine.room + 1))
        if out == NULL:
            raise MemoryError
        try:
            return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, out, draw(&self.machine, mood, next_bits(&key), out))
        finally:
            PyMem_Free(out)

    def end(self, str text, Py_ssize_t position, bint shortest=False):
        cdef Py_ssize_t at, best = -1
        cdef int32_t state = 0
        for at in range(position, len(text)):
            state = step(&self.machine, state, text[at])
            if state < 0:
                break
            if self.machine.states[state].accepting:
                best = at + 1
                if shortest:
                    break
        return best

    def ends(self, str text, Py_ssize_t position):
        cdef Py_ssize_t at
        cdef int32_t state = 0
        found = []
        for at in range(position, len(text)):
            state = step(&self.machine, state, text[at])
            if state < 0:
                break
            if self.machine.states[state].accepting:
                found.append(at + 1)
        return found

    def meets(self, str text):
        cdef int32_t state = 0
        cdef Py_UCS4 char
        for char in text:
            state = step(&self.machine, state, char)
            if state < 0 or self.machine.states[state].accepting:
                break
        return state >= 0

    def accepts(self, str text):
        return self.end(text, 0) == len(text) if text else self.machine.states[0].accepting != 0
