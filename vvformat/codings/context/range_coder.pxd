cimport cython
from libc.stdint cimport uint8_t as u8, uint32_t as u32

cdef const int PROBABILITY_BITS, PADDING


@cython.final
cdef class RangeCoder:
    cdef u8[::1] data
    cdef readonly bint encoding, exhausted
    cdef readonly Py_ssize_t position
    cdef u32 low, high, point

    @cython.locals(middle=u32)
    cdef inline int code(self, int bit, u32 probability) except -1 nogil
    @cython.locals(bits=Py_ssize_t, span=u32)
    cdef u32 bits_spent(self) noexcept nogil
    @cython.locals(byte=u32)
    cdef int read_byte(self) except -1 nogil
    cdef int write_byte(self, u8 byte) except -1 nogil
