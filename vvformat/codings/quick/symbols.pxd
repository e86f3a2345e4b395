@cython.final
cdef class Tables:
    cdef readonly object lane_memory, cache_memory
    cdef readonly int bits

    cpdef reset(self, object prior, int bits)


cdef int lanes_for(int bits) noexcept


@cython.final
cdef class SymbolCoder:
    cdef readonly Tables tables
    cdef object memory
    cdef i16 *lanes
    cdef u32 *cache
    cdef u32 *intervals
    cdef u8 *data
    cdef readonly int bits
    cdef bint encoding
    cdef readonly i64 state, cost
    cdef readonly Py_ssize_t position, length, count, room

    cpdef bint start_frame(self)
    cdef inline int mixed(
        self, int coding, int symbol, int a, int b, int c, int d, int e, int excluded, int penalty
    ) noexcept nogil
    cdef inline int cumulative(self, int symbol, int row) noexcept nogil
    @cython.locals(chance=i64)
    cdef inline bint flag(self, bint is_set, int lane) noexcept nogil
    cdef inline int raw(self, int number, int bits) noexcept nogil
    cdef inline int few_raw(self, int number, int bits) noexcept nogil
    @cython.locals(start=int)
    cdef inline int rest_of_token(self, int token, int number, int scale, int sample_bits) noexcept nogil
    cdef inline int slot(self) noexcept nogil
    cdef inline void use(self, int start, int size) noexcept nogil
    @cython.locals(is_low=i64)
    cdef inline void take(self, int start, int size) noexcept nogil
    cdef inline void put(self, int start, int size) noexcept nogil
    @cython.locals(state=u64, start=u64, size=u64)
    cdef Py_ssize_t write_backwards(self, u8 *data, Py_ssize_t end) noexcept nogil
