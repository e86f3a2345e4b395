# The C forms of the functions of the same names in compiled.py.

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memmove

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


cdef inline int copy_within(
    uint8_t[::1] data, Py_ssize_t to, Py_ssize_t start, Py_ssize_t length
) except -1 nogil:
    if min(to, start, length) < 0 or max(to, start) + length > data.shape[0]:
        raise IndexError("a copy reaches past its buffer")
    with cython.boundscheck(False):
        memmove(&data[to], &data[start], length)
    return 0
