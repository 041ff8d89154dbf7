"""Finds the indentation that each line of a word needs for Lark's `Indenter` to deliver that word."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

cdef enum:
    PLAIN, NEWLINE, INDENT, DEDENT, OPENING, CLOSING

cdef enum:
    ORDINARY = -1
    UNWRITTEN = -2
    IMPOSSIBLE = -3


def levels(const int32_t[::1] letters, const int64_t[::1] bounds, const int32_t[::1] roles):
    result = np.empty(len(letters), np.int32)
    cdef int32_t[::1] out = result
    cdef Py_ssize_t index
    with nogil:
        for index in range(bounds.shape[0] - 1):
            if not mark(letters, bounds[index], bounds[index + 1], roles, out):
                out[bounds[index]] = IMPOSSIBLE
    return result


cdef bint mark(
    const int32_t[::1] letters, Py_ssize_t begin, Py_ssize_t end, const int32_t[::1] roles, int32_t[::1] out
) noexcept nogil:
    cdef Py_ssize_t at, line = -1, level = 0, depth = 0
    cdef int role, last = PLAIN
    cdef bint ending = False, possible = True
    for at in range(begin, end):
        role = roles[letters[at]]
        out[at] = ORDINARY
        # A dedent that no newline announces is one of those that the end of the text brings.
        ending |= role == DEDENT and last != NEWLINE and last != DEDENT
        if role == INDENT or role == DEDENT:
            out[at] = UNWRITTEN
            level += 1 if role == INDENT else -1
            possible &= level >= 0 and (role == DEDENT or last == NEWLINE)
        elif role == NEWLINE:
            line = at
            possible &= depth <= 0
        else:
            line = -1
            depth += (role == OPENING) - (role == CLOSING)
        possible &= role == DEDENT or not ending
        if line >= 0 and not ending:
            out[line] = max(level, 0)
        last = role
    return possible and level == 0
