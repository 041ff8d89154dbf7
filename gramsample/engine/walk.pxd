cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint64_t

from gramsample.engine.table cimport Table, product
from gramsample.program.oracle cimport Child, Oracle, Word


cdef struct Span:
    int32_t symbol
    int32_t begin
    int32_t length


cdef struct Step:
    Span span
    Child child


cdef inline int check_signals(int64_t* spent, int32_t letters) except -1 nogil:
    """Let Ctrl-C through after every so many letters."""
    spent[0] += letters
    if spent[0] > 200_000:
        spent[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0


cdef inline int64_t first_above(const double* running, int64_t count, double target) noexcept nogil:
    cdef int64_t index = 0, half
    while count > 1:
        half = count >> 1
        index += half if running[index + half - 1] <= target else 0
        count -= half
    return index


cdef inline Child choose_child(Table table, Span span, double point) noexcept nogil:
    """The child of a node at a point of [0, 1), of which each has a part in proportion to the table."""
    cdef int32_t rule = table.first[span.symbol], count = table.first[span.symbol + 1] - rule
    cdef const double* shares = table.shares_of(span.symbol, span.length)
    cdef double target = point * shares[count - 1], share
    count = <int32_t>first_above(shares, count, target)
    rule += count
    cdef int32_t left = table.left[rule], right = table.right[rule]
    if right < 0:
        return Child(rule, span.length)
    cdef int32_t least = max(table.low[left], span.length - table.high[right])
    cdef int32_t most = min(table.high[left], span.length - table.low[right]), chosen = least
    if least == most:
        return Child(rule, least)
    cdef int64_t exponent = table.values[table.base[span.symbol] + span.length].exponent
    cdef int64_t lefts = table.base[left], rights = table.base[right] + span.length
    target = target - shares[count - 1] if count else target
    while least <= most:
        share = product(&table.values[lefts + least], &table.values[rights - least], exponent)
        share *= table.factor(rule, span.length, least)
        # If rounding leaves some of the target over, the last split with words takes it.
        chosen = least if share else chosen
        target -= share
        if target < 0 or least == most:
            break
        share = product(&table.values[lefts + most], &table.values[rights - most], exponent)
        share *= table.factor(rule, span.length, most)
        chosen = most if share else chosen
        target -= share
        if target < 0:
            break
        least += 1
        most -= 1
    return Child(rule, chosen)


cdef inline double cover(Table table, Oracle oracle, Span span, int32_t* count) except -1 nogil:
    """The sum of the factors of a node's children that contain its part of the word. They are then in `found`."""
    cdef double total = 0
    cdef int32_t index
    count[0] = oracle.containing(span.symbol, span.begin, span.length)
    if not count[0]:
        with gil:
            raise AssertionError("the oracle does not know a word that was derived")
    for index in range(count[0]):
        total += table.factor(oracle.found[index].rule, span.length, oracle.found[index].split)
    return total


@cython.final
cdef class Walker:
    cdef Table table
    cdef Oracle oracle
    cdef bint tracing, stratified
    cdef int64_t traced, walks
    cdef double[::1] phases
    cdef int64_t[::1] last_walks
    cdef Span[::1] stack
    cdef Step[::1] trace
    cdef int32_t[::1] letters  # Those of `words`.
    cdef Word words[64]  # The walks that the oracle reads together.
    cdef int64_t trace_bounds[65]
    cdef int64_t run_first, run_stop  # The starts at the same node as the latest.

    cdef inline int record(self, Span span, Child child) except -1 nogil:
        if self.traced == self.trace.shape[0]:
            with gil:
                self.grow()
        self.trace[self.traced] = Step(span, child)
        self.traced += 1
        return 0
    cdef int grow(self) except -1
    cdef int walk(self, Span span, int32_t* word, double first_choice, uint64_t* state) except -1 nogil
    cdef int probe(self, Span span, int32_t rule, int32_t* word, uint64_t* state) except -1 nogil
    cdef inline double pool_choice(self, int64_t node, uint64_t* state) noexcept nogil
    cdef int32_t walk_ahead(self, const int32_t[:, ::1] starts, int64_t first, uint64_t* state) except -1 nogil
    cdef double weight(self, Oracle oracle, int64_t first, int64_t stop) except -1 nogil
