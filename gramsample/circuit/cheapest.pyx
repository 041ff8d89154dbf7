"""The cheapest model of a circuit: its program evaluated with (min, +) in place of (+, x).

In a circuit's program every rule points to smaller symbols, so one pass in order is enough.
"""

from libc.stdint cimport int32_t, int64_t

import numpy as np


def cheapest_word(program, const int64_t[::1] prices):
    cdef const int32_t[::1] first = program.rules.first, left = program.rules.left, right = program.rules.right
    cdef int32_t letters = prices.shape[0], symbols = first.shape[0] - 1, start = program.start
    cdef int32_t symbol, rule, depth = 1, length = 0
    cdef int64_t price
    cdef int64_t[::1] least = np.zeros(symbols, np.int64)
    cdef int32_t[::1] best = np.zeros(symbols, np.int32)
    word = np.empty(program.shortest[start], np.int32)
    cdef int32_t[::1] written = word, pending = np.empty_like(word)
    with nogil:
        least[:letters] = prices
        for symbol in range(letters, symbols):
            for rule in range(first[symbol], first[symbol + 1]):
                price = least[left[rule]] + (least[right[rule]] if right[rule] >= 0 else 0)
                if rule == first[symbol] or price < least[symbol]:
                    least[symbol], best[symbol] = price, rule
        pending[0] = start
        while depth:
            symbol = pending[depth - 1]
            if symbol < letters:
                written[length] = symbol
                length += 1
                depth -= 1
                continue
            pending[depth - 1] = left[best[symbol]]
            if right[best[symbol]] >= 0:
                pending[depth] = right[best[symbol]]
                depth += 1
    return word
