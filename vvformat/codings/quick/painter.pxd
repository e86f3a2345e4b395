@cython.final
cdef class TilePainter:
    cdef Canvas canvas
    cdef object memory
    cdef u32 *types
    cdef i64[32] starts, last_types, last_places
    cdef i64 left, top, right, bottom
    cdef int depth

    @cython.locals(y=Py_ssize_t)
    cpdef paint(self, i64 root)
    @cython.locals(side=i64, is_inside=bint, row=i64)
    cdef void paint_block(self, i64 number, int height, i64 x, i64 y) noexcept nogil
