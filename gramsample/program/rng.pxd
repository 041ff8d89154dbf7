# SplitMix64 (Steele, Lea and Flood). Its state is one integer, so every sample can have a stream of its own.

from libc.stdint cimport uint32_t, uint64_t


cdef inline uint64_t next_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t z = state[0]
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline double next_unit(uint64_t* state) noexcept nogil:
    """Uniform on [0, 1)."""
    return <double><long long>(next_bits(state) >> 11) * (1.0 / 9007199254740992.0)


cdef inline uint32_t next_below(uint64_t* state, uint32_t bound) noexcept nogil:
    """Uniform on 0..bound-1, to within bound / 2^53."""
    return <uint32_t>(next_unit(state) * bound)
