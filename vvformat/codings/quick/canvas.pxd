@cython.final
cdef class Canvas:
    cdef readonly object memory
    cdef u32 *pixels
    cdef readonly Py_ssize_t width, height, area, start, earliest, previous
    cdef int channels
    cdef int[4] shifts
    cdef readonly u32 filler
    cdef bint is_tinted, is_stack, is_slice
    cdef readonly bint is_wide
    cdef int plane
    cdef list guides

    cpdef use_earlier(self, Py_ssize_t nearest_rows)
    cpdef follow(self, int plane, Canvas first, Canvas second)
    cpdef blank_from(self, Py_ssize_t row)


@cython.locals(columns=Py_ssize_t, rows=Py_ssize_t, row=Py_ssize_t)
cpdef export_rows(
    object frame, Py_ssize_t at, Py_ssize_t width, object out, Py_ssize_t to, Py_ssize_t stride,
    tuple size, int pixel_bytes, int shift,
)
cdef void export_row(
    u32 *pixels, Py_ssize_t at, u8 *data, Py_ssize_t to, Py_ssize_t count, int pixel_bytes, int shift
) noexcept nogil
cdef void write_pixels(
    u32 *pixels, Py_ssize_t at, u8 *data, Py_ssize_t to, Py_ssize_t count, int pixel_bytes
) noexcept nogil
@cython.locals(
    columns=Py_ssize_t, rows=Py_ssize_t, row=Py_ssize_t, x=Py_ssize_t, step=Py_ssize_t,
    length=Py_ssize_t, mask=u32, place=Py_ssize_t,
)
cpdef export_samples(
    object frame, Py_ssize_t at, Py_ssize_t width, object out, Py_ssize_t to, Py_ssize_t stride,
    tuple size, tuple lengths, int shift, object levels,
)
