@cython.final
cdef class ColourModel:
    cdef SymbolCoder coder
    cdef Canvas canvas
    cdef u32 *pixels
    cdef u32 *cache
    cdef u32[8] candidates
    cdef Py_ssize_t width
    cdef int bits, by_neighbour, similar, latest, history

    cdef inline u32 code(self, Py_ssize_t at) noexcept nogil
    @cython.locals(rough=u32, guess=int, trust=int, excluded=int, lead=int)
    cdef inline int code_lead(self, Py_ssize_t at) noexcept nogil
    @cython.locals(
        excluded=int, caches=int, symbol=int, colour=u32, by_west=u32, by_north=u32,
        has_west=int, has_north=int, has_latest=int, apart=int,
    )
    cdef inline u32 code_colour(self, Py_ssize_t at, int lead) noexcept nogil
    @cython.locals(line=u32, share=i64, along=i64)
    cdef inline u32 on_the_line(self, u32 near, u32 far, int lead, int span) noexcept nogil
    @cython.locals(colour=u32, sample=u32, tint=int, spread=int, latest_miss=int)
    cdef inline u32 code_followers(self, Py_ssize_t at, int lead, u32 line, u32 latest, u32 older) noexcept nogil
