cimport cython
from libc.stdint cimport uint32_t as u32, uint64_t as u64

cdef const u64 LOW_64, GOLDEN_RATIO


@cython.final
cdef class TypeTable:
    cdef readonly Py_ssize_t count
    cdef Py_ssize_t capacity
    cdef u64 secret
    cdef u32[::1] cells, buckets

    cdef int number(self, u32 a, u32 b, u32 c, u32 d) except -1 nogil
    cpdef number_all(
        self, const u32[:, :] a, const u32[:, :] b, const u32[:, :] c, const u32[:, :] d,
        u32[:, ::1] out,
    )
    @cython.locals(mixed=u64, mask=Py_ssize_t, bucket=Py_ssize_t, at=Py_ssize_t)
    cdef Py_ssize_t find(self, u64 a, u64 b, u64 c, u64 d) except -1 nogil
    cdef int grow(self) except -1 with gil
