"""Runs Lark's LALR table over words, to learn the state in which each token is lexed."""

import numpy as np

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, malloc, realloc

# Resolved conflicts can make a table reduce empty or unit rules for ever.
cdef Py_ssize_t MOST_IDLE_REDUCTIONS = 100_000


cdef class LalrTable:
    cdef const int32_t[:, ::1] actions
    cdef const int32_t[:, ::1] rules
    cdef const int32_t[:, ::1] starts
    cdef const int32_t[::1] contexts
    cdef int32_t end, lost

    def __init__(self, actions, rules, starts, contexts, end, lost):
        self.actions, self.rules, self.starts, self.contexts = actions, rules, starts, contexts
        self.end, self.lost = end, lost

    def run(self, const int32_t[::1] letters, const int64_t[::1] bounds):
        cdef Py_ssize_t index, start, best, size, reached, most, count = len(bounds) - 1
        result = np.empty(len(letters) + count + 1, np.int32)
        cdef int32_t[::1] out = result
        cdef const int32_t* word = &letters[0] if len(letters) else &out[0]
        cdef Py_ssize_t room = 256
        cdef int32_t* stack = <int32_t*>malloc(4 * room)
        with nogil:
            for index in range(count):
                size, best, most = bounds[index + 1] - bounds[index], 0, -1
                for start in range(self.starts.shape[0]):
                    reached = self.parse(word + bounds[index], size, start, &out[bounds[index] + index], &stack, &room)
                    if reached > most:
                        best, most = start, reached
                if best != self.starts.shape[0] - 1:
                    self.parse(word + bounds[index], size, best, &out[bounds[index] + index], &stack, &room)
        if stack == NULL:
            raise MemoryError
        free(stack)
        return result[: len(result) - 1]

    cdef Py_ssize_t parse(
        self, const int32_t* word, Py_ssize_t size, Py_ssize_t start, int32_t* out, int32_t** stack, Py_ssize_t* room
    ) noexcept nogil:
        """How many letters were taken, the end included."""
        cdef Py_ssize_t at = 0, top = 0, idle = 0, reached
        cdef int32_t action, state = self.starts[start, 0]
        cdef int32_t* grown
        out[0] = self.contexts[state]
        while stack[0] != NULL and idle < MOST_IDLE_REDUCTIONS:
            if top == room[0]:
                room[0] *= 2
                grown = <int32_t*>realloc(stack[0], 4 * room[0])
                if grown == NULL:
                    free(stack[0])
                stack[0] = grown
                continue
            stack[0][top] = state
            action = self.actions[state, word[at] if at < size else self.end]
            if action == 0:
                break
            if action > 0:
                state, top, at, idle = action - 1, top + 1, at + 1, 0
                out[at] = self.contexts[state]
                continue
            idle += self.rules[-action - 1, 1] < 2
            top -= self.rules[-action - 1, 1]
            state = self.actions[stack[0][top], self.rules[-action - 1, 0]] - 1
            top += 1
            if at == size and state == self.starts[start, 1]:
                return size + 1
        reached = at
        for at in range(reached, size + 1):
            out[at] = self.lost
        return reached
