cimport cython
from libc.stdint cimport int64_t as i64, uint8_t as u8, uint32_t as u32

from vvformat.codings.context.inventory cimport Inventory
from vvformat.intrinsics cimport copy_rows, store


@cython.final
cdef class Painter:
    cdef Inventory inventory
    cdef int value_bytes
    cdef bint swapped
    cdef u32 added
    cdef i64[::1] places
    cdef u8[::1] canvas, nothing
    cdef i64 origin, stride

    @cython.locals(width=i64, rows=i64)
    cpdef draw(self, u32 root, int height, tuple size, object canvas)
    @cython.locals(half=i64, start=i64, x=i64, y=i64, corner=i64)
    cdef int block(self, u32 serial, int height, i64 at, i64 width, i64 rows) except -1 nogil
    @cython.locals(x=int, y=int, quadrant=int, across=i64, down=i64, corner=i64)
    cdef inline int leaf(self, u32 serial, i64 at, int width, int rows) except -1 nogil
    @cython.locals(value=u32)
    cdef inline int pixel(self, u32 serial, i64 at) except -1 nogil
    cdef inline int child(self, u32 serial, int quadrant) except -1 nogil
