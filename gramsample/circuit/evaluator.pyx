"""The membership oracle of a circuit: evaluation, on demand and from the top.

A symbol is evaluated at most once for a word, and only if an answer depends on it. Nothing is
cleared between words: a verdict carries the number of the word that it is about.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from gramsample.program.oracle cimport Child, Oracle

cdef enum:
    UNKNOWN = -1
    LETTER_WORK = 20  # To walk to a letter, and to ask about the nodes above it.
    GATE_WORK = 10  # To visit a gate once.


cdef class Evaluator(Oracle):
    cdef const int32_t[::1] first, left, right, lengths
    cdef const uint8_t[::1] free, unproved
    cdef int32_t letters
    cdef int64_t[::1] verdicts  # `stamp` for false, `stamp + 1` for true; anything less is stale.
    cdef int64_t stamp
    cdef int32_t[::1] open_symbols, open_rules

    def __init__(self, free, unproved, program, longest):
        self.first, self.left, self.right = program.rules.first, program.rules.left, program.rules.right
        self.lengths = program.shortest
        self.free, self.unproved = free, unproved
        self.letters = len(program.members)
        self.verdicts = np.zeros(len(free), np.int64)
        self.stamp = 2
        self.open_symbols = np.empty(len(free), np.int32)
        self.open_rules = np.empty(len(free), np.int32)

    cdef int read(self, int32_t symbol, const int32_t* word, int32_t length) except -1 nogil:
        cdef int32_t place
        self.stamp += 2
        self.work += LETTER_WORK * length
        for place in range(length):
            self.verdicts[word[place]] = self.stamp + 1
        return length == self.lengths[symbol] and self.holds(symbol)

    cdef int32_t containing(self, int32_t symbol, int32_t begin, int32_t length) except -1 nogil:
        cdef int32_t rule, count = 0
        self.reserve(self.first[symbol + 1] - self.first[symbol])
        for rule in range(self.first[symbol], self.first[symbol + 1]):
            if self.rule_holds(rule):
                self.found[count] = Child(rule, self.lengths[self.left[rule]])
                count += 1
                if not self.unproved[symbol]:
                    break
        return count

    cdef inline bint rule_holds(self, int32_t rule) noexcept nogil:
        return self.holds(self.left[rule]) and (self.right[rule] < 0 or self.holds(self.right[rule]))

    cdef inline int known(self, int32_t symbol) noexcept nogil:
        if self.verdicts[symbol] >= self.stamp:
            return self.verdicts[symbol] - self.stamp
        if symbol < self.letters:
            return 0
        return 1 if self.free[symbol] else UNKNOWN

    cdef inline bint holds(self, int32_t symbol) noexcept nogil:
        cdef int verdict = self.known(symbol)
        return self.evaluate(symbol) if verdict == UNKNOWN else verdict

    cdef inline bint evaluate(self, int32_t symbol) noexcept nogil:
        cdef int32_t depth = 0, rule = self.first[symbol], part
        cdef int verdict
        while True:
            verdict = 0
            while verdict == 0 and rule < self.first[symbol + 1]:
                part = self.left[rule]
                verdict = self.known(part)
                if verdict == 1 and self.right[rule] >= 0:
                    part = self.right[rule]
                    verdict = self.known(part)
                rule += verdict == 0
            self.work += GATE_WORK
            if verdict == UNKNOWN:
                self.open_symbols[depth], self.open_rules[depth] = symbol, rule
                depth += 1
                symbol, rule = part, self.first[part]
                continue
            self.verdicts[symbol] = self.stamp + verdict
            if depth == 0:
                return verdict
            depth -= 1
            symbol, rule = self.open_symbols[depth], self.open_rules[depth]
