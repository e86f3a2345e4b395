cdef int class_of(int mark) noexcept nogil
@cython.locals(both=i64)
cdef int alignment_of(i64 rise, i64 run) noexcept nogil


cdef class BlockMap:
    cdef SymbolCoder coder
    cdef readonly Canvas canvas
    cdef list memory
    cdef u8 *marks
    cdef u8 *marks_before
    cdef u32 *offsets
    cdef readonly Py_ssize_t columns, rows, stride, grid_size, cells
    cdef i64[15] recent_offsets
    cdef i64[7] recent_rises
    cdef i64 chosen_offset
    cdef bint was_new, was_aligned
    cdef readonly int fault

    cdef void code(self) noexcept nogil
    cdef int choose(self, Py_ssize_t x, Py_ssize_t y, int height, i64 west, i64 north) noexcept nogil
    cdef inline Py_ssize_t cell_at(self, Py_ssize_t x, Py_ssize_t y) noexcept nogil
    @cython.locals(west=i64, north=i64, offset=i64, is_stopped=bint, kind=int, excluded=int, mark_west=int, mark_north=int)
    cdef hot_void code_block(self, Py_ssize_t x, Py_ssize_t y, int height) noexcept nogil
    cdef inline bint can_reach(self, Py_ssize_t x, Py_ssize_t y, i64 offset) noexcept nogil
    cdef inline int classes_around(
        self, Py_ssize_t cell, Py_ssize_t across, Py_ssize_t down, int level
    ) noexcept nogil
    @cython.locals(before=int, context=int)
    cdef inline int slice_context(self, Py_ssize_t cell, int height) noexcept nogil
    @cython.locals(place=int)
    cdef i64 code_offset(self, int level) noexcept nogil
    @cython.locals(rise=i64, distance=i64, is_left=bint)
    cdef i64 code_new_offset(self, int level, i64 offset) noexcept nogil
    cdef int code_number(self, int number, int row) noexcept nogil
    cdef inline i64 rise_of(self, i64 offset) noexcept nogil
    cdef inline int place_of_offset(self, i64 offset) noexcept nogil
    cdef inline int place_of_rise(self, i64 rise) noexcept nogil
