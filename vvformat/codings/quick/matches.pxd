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
    @cython.locals(left=Py_ssize_t, right=Py_ssize_t, is_on_grid=bint)
    cdef inline void chain_row(self, Py_ssize_t at, Py_ssize_t y) noexcept nogil
    @cython.locals(changes=u32, x=Py_ssize_t)
    cdef inline bint is_flat(self, Py_ssize_t at, Py_ssize_t count) noexcept nogil
    @cython.locals(is_flat=bint)
    cdef inline void chain_span(
        self, Py_ssize_t at, Py_ssize_t y, Py_ssize_t x, Py_ssize_t right, Py_ssize_t step
    ) noexcept nogil
