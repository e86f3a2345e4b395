cdef int coarse_class(int mark) noexcept nogil
cdef int class_among(u32 pixel, u32 first, u32 second) noexcept nogil


@cython.final
cdef class SpelledModel:
    cdef SymbolCoder coder
    cdef Canvas canvas
    cdef BlockMap blocks
    cdef ColourModel colours
    cdef list memory
    cdef u32 *pixels
    cdef u32 *cache
    cdef u8 *symbols
    cdef u8 *differs
    cdef Py_ssize_t width, row, row_above, below
    cdef int bits
    cdef u32 other

    cdef inline void start_row(self, Py_ssize_t y) noexcept nogil
    cdef inline void skip(self, Py_ssize_t x, Py_ssize_t count) noexcept nogil
    @cython.locals(offset=Py_ssize_t, differs=int, place=int)
    cdef hot_void code_cell(self, Py_ssize_t left, Py_ssize_t right, Py_ssize_t y) noexcept nogil
    @cython.locals(
        wide=u32, near=u32, pixel=u32, wide_hits=int, near_hits=int, excluded=int, match=int,
        symbol=int, has_wide=int, has_near=int, wide_class=int, near_class=int, source_class=int,
        is_known=int, guesses=int, edge=int, shape=int, is_flat=int, further=int,
        by_guesses=int, by_shape=int, by_map=int, by_symbols=int, by_slice=int,
    )
    cdef inline u32 code_pixel(
        self, Py_ssize_t at, Py_ssize_t x, Py_ssize_t offset, int in_map
    ) noexcept nogil
    @cython.locals(context=int)
    cdef inline int slice_context(self, Py_ssize_t at, u32 source, u32 east, u32 south) noexcept nogil
    cdef inline void remember(
        self, Py_ssize_t slot, u32 key, int hits, bint is_hit, u32 guess, u32 pixel
    ) noexcept nogil
