cimport cython
from libc.stdint cimport uint32_t as u32, uint64_t as u64

from vvformat.intrinsics cimport prefetch

cdef const u64 LOW_32, LOW_64, GOLDEN_RATIO


@cython.final
cdef class TypeTable:
    cdef readonly Py_ssize_t count
    cdef Py_ssize_t capacity
    cdef u64 secret
    cdef u32[::1] cells, buckets
    cdef object memory

    @cython.locals(other=TypeTable)
    cpdef TypeTable copy(self)
    @cython.locals(mask=Py_ssize_t, bucket=Py_ssize_t, at=Py_ssize_t)
    cpdef truncate(self, Py_ssize_t count)
    @cython.locals(mask=Py_ssize_t, bucket=Py_ssize_t, at=Py_ssize_t, check=u32, entry=u32)
    cdef int number(self, u32 a, u32 b, u32 c, u32 d) except -1 nogil
    @cython.locals(a=u32, b=u32, c=u32, d=u32, number=u32)
    cpdef halve(self, const u32[:, ::1] grid, u32[:, ::1] out)
    cpdef number_all(self, const u32[:, :] rows, u32[::1] out)
    cdef void fetch(self, u32 a, u32 b, u32 c, u32 d) noexcept nogil
    @cython.locals(mixed=u64)
    cdef u64 hash(self, u64 a, u64 b, u64 c, u64 d) noexcept nogil
    @cython.locals(at=Py_ssize_t, count=Py_ssize_t)
    cdef int grow(self) except -1 with gil
