"""Python strings from arrays of code points."""

from libc.stdint cimport uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy

cdef extern from "Python.h":
    str PyUnicode_New(Py_ssize_t size, uint32_t largest)
    void* PyUnicode_DATA(str string)

cdef enum:
    BLOCK = 16  # Characters that are copied at once, which is quicker than counting them.

ctypedef fused Narrow:
    uint8_t
    uint16_t


cdef inline void narrow(Narrow* out, const uint32_t* text, Py_ssize_t size) noexcept:
    """It reads up to `BLOCK` characters past the end."""
    cdef Narrow block[BLOCK]
    cdef Py_ssize_t at = 0, index
    while True:
        for index in range(BLOCK):
            block[index] = <Narrow>text[at + index]
        if at + BLOCK >= size:
            break
        memcpy(out + at, block, BLOCK * sizeof(Narrow))
        at += BLOCK
    memcpy(out + at, block, (size - at) * sizeof(Narrow))


cdef inline str string_of(const uint32_t* text, Py_ssize_t size):
    """Compilers vectorise these loops of fixed length, and not those of `PyUnicode_FromKindAndData`."""
    cdef uint32_t bits = 0
    cdef Py_ssize_t at = 0, index
    while at + BLOCK <= size:
        for index in range(BLOCK):
            bits |= text[at + index]
        at += BLOCK
    for index in range(at, size):
        bits |= text[index]
    string = PyUnicode_New(size, min(bits, 0x10FFFF))
    if bits < 0x100:
        narrow(<uint8_t*>PyUnicode_DATA(string), text, size)
    elif bits < 0x10000:
        narrow(<uint16_t*>PyUnicode_DATA(string), text, size)
    else:
        memcpy(PyUnicode_DATA(string), text, 4 * size)
    return string
