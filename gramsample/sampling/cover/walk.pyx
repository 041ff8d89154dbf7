"""The cover walk: top-down through a rotated grammar, by preference among the choices that can finish.

`fits[symbol, length]` says whether the symbol has a word of that length. Every node opened fits,
so a walk never backs up, and every rule and split that fits has some chance.

Each word has a temper of its own, which makes words differ more than independent choices would
(swarm testing, by Groce and others): where a part counts as long, which rules it favours, and
which symbols repeat their last part, as a duplicate key or a closing tag does.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from gramsample.engine.table cimport power_of_two
from gramsample.engine.walk cimport Span, check_signals
from gramsample.program.rng cimport next_below, next_bits, next_unit

import numpy as np


cdef struct Part:
    int64_t word
    int32_t begin
    int32_t length


cdef struct Walk:
    uint64_t state
    uint64_t salt
    int32_t grain  # A part with more spare letters than this is long.
    int32_t picky  # Each rule's weight is halved up to so many times.
    int32_t narrow  # The same, where one letter is chosen.
    int32_t echoing  # Of 256 symbols, about so many repeat themselves.
    bint fair  # Whether all symbols have the same claim.
    int64_t word
    int32_t* letters
    Span* stack
    Part* last  # For each symbol, its latest part.
    double* weights


cdef inline void begin_word(Walk* walk, uint64_t key) noexcept nogil:
    walk.word += 1
    walk.state = key
    walk.salt = next_bits(&walk.state)
    walk.grain = 2 << next_below(&walk.state, 5)
    walk.picky = next_below(&walk.state, 8)
    walk.narrow = 16 * next_below(&walk.state, 4)
    walk.echoing = 64 * max(<int32_t>next_below(&walk.state, 4) - 1, 0)
    walk.fair = not next_below(&walk.state, 4)


cdef inline int32_t lot(const Walk* walk, int64_t subject) noexcept nogil:
    """From 0 to 255, and the same throughout a word."""
    cdef uint64_t state = walk.salt + <uint64_t>subject
    return next_bits(&state) >> 56


cdef inline int32_t echo(const Walk* walk, int32_t symbol, int32_t position) noexcept nogil:
    """The length of a finished part that the symbol would like to repeat, or 0."""
    cdef const Part* part = &walk.last[symbol]
    if walk.echoing and part.word == walk.word and part.begin + part.length <= position:
        return part.length if lot(walk, ~symbol) < walk.echoing else 0
    return 0


@cython.final
cdef class CoverWalker:
    cdef const int32_t[::1] first, left, right
    cdef int32_t[::1] low, high
    cdef uint8_t[:, ::1] fits
    cdef int32_t letters, root

    def __init__(self, rules, int32_t letters, int32_t size):
        cdef int32_t length
        self.first, self.left, self.right = rules.first, rules.left, rules.right
        self.letters, self.root = letters, len(rules.first) - 2
        self.fits = np.zeros((self.root + 1, size + 2), np.uint8)
        self.low, self.high = np.full(self.root + 1, size + 2, np.int32), np.zeros(self.root + 1, np.int32)
        for length in range(1, size + 2):
            with nogil:
                self.fill(length)
            PyErr_CheckSignals()

    def sizes(self):
        return np.flatnonzero(self.fits[self.root]) - 1

    cdef void fill(self, int32_t length) noexcept nogil:
        cdef int32_t symbol, rule
        cdef bint found
        for symbol in range(self.root + 1):
            found = symbol < self.letters and length == 1
            for rule in range(self.first[symbol], self.first[symbol + 1]):
                if self.may_fit(rule, length) and self.split_near(rule, length, 0):
                    found = True
                    break
            if found:
                self.fits[symbol, length] = True
                self.low[symbol], self.high[symbol] = min(self.low[symbol], length), length

    cdef inline bint may_fit(self, int32_t rule, int32_t length) noexcept nogil:
        cdef int32_t left = self.left[rule], right = self.right[rule]
        if right < 0:
            return self.fits[left, length]
        return self.low[left] + self.low[right] <= length <= self.high[left] + self.high[right]

    cdef inline int32_t split_near(self, int32_t rule, int32_t length, int32_t target) noexcept nogil:
        """The left length nearest to the target at which a rule that may fit does so, or 0."""
        cdef int32_t left = self.left[rule], right = self.right[rule]
        if right < 0:
            return length
        cdef int32_t least = max(self.low[left], length - self.high[right])
        cdef int32_t most = min(self.high[left], length - self.low[right])
        cdef int32_t down = min(max(target, least), most), up = down + 1
        while least <= down or up <= most:
            if least <= down and self.fits[left, down] and self.fits[right, length - down]:
                return down
            if up <= most and self.fits[left, up] and self.fits[right, length - up]:
                return up
            down -= 1
            up += 1
        return 0

    cdef int32_t target_split(self, Walk* walk, int32_t rule, Span span, const double* claim) noexcept nogil:
        """A length for the left part."""
        cdef int32_t left = self.left[rule], right = self.right[rule]
        if right < 0:
            return span.length
        if next_below(&walk.state, 4):
            if echo(walk, left, span.begin):
                return walk.last[left].length
            if echo(walk, right, span.begin):
                return span.length - walk.last[right].length
        cdef double one = (1 if walk.fair else claim[left]) * (1 - next_unit(&walk.state))
        cdef double other = (1 if walk.fair else claim[right]) * (1 - next_unit(&walk.state))
        cdef int32_t spare = span.length - self.low[left] - self.low[right]
        cdef int32_t given = <int32_t>(spare * one / (one + other) + next_unit(&walk.state))
        # Clipping would always give a bounded symbol its longest words.
        if given > self.high[left] - self.low[left]:
            return self.modest(walk, left)
        if spare - given > self.high[right] - self.low[right]:
            return span.length - self.modest(walk, right)
        return self.low[left] + given

    cdef inline int32_t modest(self, Walk* walk, int32_t symbol) noexcept nogil:
        """One of the symbol's lengths, more often a short one."""
        cdef double share = next_unit(&walk.state)
        return self.low[symbol] + <int32_t>(share * share * (self.high[symbol] - self.low[symbol] + 1))

    cdef int32_t choose(self, Walk* walk, Span span, const double* weights, const double* claim, int32_t* split) noexcept nogil:
        cdef int32_t first = self.first[span.symbol], count = self.first[span.symbol + 1] - first, index, chosen = 0
        cdef int32_t halvings = walk.narrow if span.length == 1 else walk.picky
        cdef double total
        for index in range(count):
            walk.weights[index] = weights[first + index] if self.may_fit(first + index, span.length) else 0
            if walk.weights[index] and halvings:
                walk.weights[index] *= power_of_two(-(lot(walk, first + index) * halvings >> 8))
        while True:
            total = 0
            for index in range(count):
                total += walk.weights[index]
            total *= next_unit(&walk.state)
            for index in range(count):
                if walk.weights[index]:
                    chosen = index
                    total -= walk.weights[index]
                    if total < 0:
                        break
            split[0] = self.split_near(first + chosen, span.length, self.target_split(walk, first + chosen, span, claim))
            if split[0]:
                return first + chosen
            walk.weights[chosen] = 0

    cdef void derive(self, Walk* walk, int32_t length, const double* few, const double* many, const double* claim) noexcept nogil:
        cdef Span span = Span(self.root, 0, length)
        cdef int32_t depth = 0, rule, split = 0
        while True:
            if span.symbol < self.letters:
                walk.letters[span.begin] = span.symbol
            elif echo(walk, span.symbol, span.begin) == span.length and next_below(&walk.state, 8):
                memcpy(walk.letters + span.begin, walk.letters + walk.last[span.symbol].begin, 4 * <size_t>span.length)
            else:
                walk.last[span.symbol] = Part(walk.word, span.begin, span.length)
                rule = self.choose(
                    walk, span, many if span.length - self.low[span.symbol] > walk.grain else few, claim, &split
                )
                if self.right[rule] >= 0:
                    walk.stack[depth] = Span(self.right[rule], span.begin + split, span.length - split)
                    depth += 1
                span = Span(self.left[rule], span.begin, split)
                continue
            if not depth:
                return
            depth -= 1
            span = walk.stack[depth]

    def draw(self, preferences, words, const uint64_t[::1] keys):
        cdef const double[::1] few = preferences.short, many = preferences.long, claim = preferences.claim
        cdef const int64_t[::1] bounds = words.bounds
        cdef int32_t[::1] out = words.letters, ring = np.empty(self.fits.shape[1], np.int32)
        cdef uint8_t[::1] stack = np.empty(self.fits.shape[1] * sizeof(Span), np.uint8)
        cdef uint8_t[::1] last = np.zeros((self.root + 1) * sizeof(Part), np.uint8)
        cdef double[::1] weights = np.empty(self.left.shape[0])
        cdef Walk walk = Walk(0, 0, 0, 0, 0, 0, 0, 0, &ring[0], <Span*>&stack[0], <Part*>&last[0], &weights[0])
        cdef int64_t index, spent = 0
        cdef int32_t size, mark, place
        with nogil:
            for index in range(keys.shape[0]):
                size = <int32_t>(bounds[index + 1] - bounds[index])
                if not size:
                    continue
                begin_word(&walk, keys[index])
                self.derive(&walk, size + 1, &few[0], &many[0], &claim[0])
                mark = 0
                while ring[mark]:
                    mark += 1
                for place in range(size):
                    out[bounds[index] + place] = ring[(mark + 1 + place) % (size + 1)] - 1
                check_signals(&spent, size)
