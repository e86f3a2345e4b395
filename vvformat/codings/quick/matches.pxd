@cython.final
cdef class MatchFinder:
    cdef Canvas canvas
    cdef list memory
    cdef u32 *earlier
    cdef u32 *heads
    cdef u32 *row_keys
    cdef int bits

    @cython.locals(key=u32, x=Py_ssize_t, y=Py_ssize_t, rows=Py_ssize_t)
    cdef hot_void index(self) noexcept nogil
    @cython.locals(is_flat=bint, x=Py_ssize_t)
    cdef inline void chain_row(self, Py_ssize_t at, Py_ssize_t y) noexcept nogil
