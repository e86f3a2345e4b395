# The C forms of the functions of the same names in compiled.py.

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

cdef extern from *:
    """
    #ifdef __GNUC__
    /* Without the empty statement, gcc drops calls of a function that does nothing else. */
    #define vv_prefetch(address) do { __builtin_prefetch(address); __asm__ volatile(""); } while (0)
    #else
    #define vv_prefetch(address)
    #endif
    """
    void vv_prefetch(const void *address) nogil


@cython.boundscheck(False)
cdef inline void prefetch(uint32_t[::1] table, Py_ssize_t place) noexcept nogil:
    vv_prefetch(&table[place])


@cython.boundscheck(False)
cdef inline int copy_rows(
    uint8_t[::1] data, Py_ssize_t to, Py_ssize_t start, Py_ssize_t length, Py_ssize_t rows,
    Py_ssize_t stride,
) except -1 nogil:
    cdef Py_ssize_t row, piece, down = 0
    if min(to, start, length, stride) < 0 or (
        max(to, start) + (rows - 1) * stride + length > data.shape[0]
    ):
        raise IndexError("a copy reaches past its buffer")
    for row in range(rows):
        if length & 7 or length > 64:
            memcpy(&data[to + down], &data[start + down], length)
        else:  # a call would cost more than the copy
            for piece in range(0, length, 8):
                memcpy(&data[to + down + piece], &data[start + down + piece], 8)
        down += stride
    return 0


@cython.boundscheck(False)
cdef inline int store(uint8_t[::1] data, Py_ssize_t at, uint32_t value, int length) except -1 nogil:
    if at < 0 or at + length > data.shape[0]:
        raise IndexError("a value reaches past its buffer")
    cdef uint8_t *place = &data[at]
    if length == 4:  # written out, so that the compiler joins the bytes
        place[0], place[1], place[2], place[3] = value, value >> 8, value >> 16, value >> 24
    elif length == 3:
        place[0], place[1], place[2] = value, value >> 8, value >> 16
    elif length == 2:
        place[0], place[1] = value, value >> 8
    else:
        place[0] = value
    return 0
