@cython.final
cdef class TileCoder:
    cdef readonly SymbolCoder coder
    cdef readonly Canvas canvas
    cdef readonly BlockMap blocks
    cdef SpelledModel spelled
    cdef SmoothModel smooth
    cdef list memory
    cdef u32 *runs
    cdef u32 *costs
    cdef Py_ssize_t run_count
    cdef bint has_costs

    cpdef Py_ssize_t code_rows(self, Py_ssize_t top, Py_ssize_t bottom) except -1
    @cython.locals(offset=u32, last_offset=u32, count=Py_ssize_t)
    cdef void find_runs(self, Py_ssize_t y) noexcept nogil
    @cython.locals(left=Py_ssize_t, right=Py_ssize_t)
    cdef hot_void code_row(self, Py_ssize_t y) noexcept nogil
    @cython.locals(is_smooth=bint)
    cdef inline void code_cells(self, Py_ssize_t left, Py_ssize_t right, Py_ssize_t y) noexcept nogil
