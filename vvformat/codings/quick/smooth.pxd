cdef u8 *LEVELS

cdef int level_of(int activity) noexcept nogil


@cython.final
cdef class SmoothModel:
    cdef SymbolCoder coder
    cdef Canvas canvas
    cdef list memory
    cdef u32 *pixels
    cdef u32 *first_guide
    cdef u32 *second_guide
    cdef u64 *errors
    cdef i16 *taps
    cdef u64 around, own
    cdef Py_ssize_t width
    cdef u32 *cache
    cdef i64 lead_rise, tokens, known, pixel_count, first_third, bits
    cdef bint is_learning, is_single

    @cython.locals(pixel=u32, channel=int)
    cdef hot_void code_run(self, Py_ssize_t left, Py_ssize_t right, Py_ssize_t y) noexcept nogil
    @cython.locals(channel=int)
    cdef inline u32 code_single(self, Py_ssize_t at) noexcept nogil
    @cython.locals(base=int, rise=int)
    cdef inline void follow(self, int channel, u32 *guide, Py_ssize_t at, int mask, int scale) noexcept nogil
    @cython.locals(
        mask=int, w=int, n=int, activity=int, ne=int, detail=int, level=int, scale=int,
        tap_scale=int, base=int, predicted=int, sign=int, row=int,
        entry=int, slot=Py_ssize_t, lag=Py_ssize_t, by_cache=int, guess=int,
        number=int, token=int, sample=u32, error=int, size=u64, most=int, push=int,
    )
    cdef inline u32 code_sample(
        self, Py_ssize_t at, int channel, int shift, int bits, bint is_tinted, bint is_single
    ) noexcept nogil
    @cython.locals(is_again=int)
    cdef inline void remember(
        self, int channel, u32 sample, int token, int rise, Py_ssize_t slot, int entry
    ) noexcept nogil
