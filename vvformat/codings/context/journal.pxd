cimport cython
from libc.stdint cimport uint32_t as u32


@cython.final
cdef class Journal:
    cdef u32[::1] table, original, places
    cdef Py_ssize_t count

    cdef inline void note(self, u32 place) noexcept nogil
    @cython.locals(count=Py_ssize_t, entry=Py_ssize_t, pair=Py_ssize_t)
    cpdef undo(self)
