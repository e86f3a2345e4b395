cdef u8 *TOKEN_STARTS
cdef u8 *TOKEN_BITS

cdef u32 hashed(u32 key, u32 pixel) noexcept nogil
cdef int sample_of(u32 pixel, int shift) noexcept nogil
cdef int clamp(int number, int least, int most) noexcept nogil
cdef int median_edge(int west, int north, int north_west) noexcept nogil
cdef int magnitude(int number, int most) noexcept nogil
@cython.locals(steps=int)
cdef int signed_class(int number) noexcept nogil
cdef int folded(int residual, int mask) noexcept nogil
cdef int unfolded(int number) noexcept nogil
cdef int token_of(int number) noexcept nogil
