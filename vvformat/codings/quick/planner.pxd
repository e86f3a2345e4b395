cdef class Planner(BlockMap):
    cdef readonly object cost_memory
    cdef MatchFinder matches
    cdef u32 *costs
    cdef u8 *is_smooth
    cdef bint has_matches

    cpdef learn_from(self, Planner trial, MatchFinder matches, int cell_bits, int smooth_share)
    cpdef assume_grain(self, MatchFinder matches)
    @cython.locals(y=Py_ssize_t, dear=int)
    cdef void try_smooth(self, SmoothModel smooth, u32 *tried) noexcept nogil
    @cython.locals(as_spelled=i64, as_smooth=i64, x=Py_ssize_t, y=Py_ssize_t)
    cdef void choose_smooth(self, u32 *tried, int smooth_share) noexcept nogil
    @cython.locals(cost=i64)
    cdef int choose(self, Py_ssize_t x, Py_ssize_t y, int height, i64 west, i64 north) noexcept nogil
    cdef inline bint is_copy(self, Py_ssize_t x, Py_ssize_t y, Py_ssize_t side, i64 offset) noexcept nogil
    @cython.locals(x=Py_ssize_t, y=Py_ssize_t)
    cdef inline int kind_of_dense(
        self, Py_ssize_t left, Py_ssize_t top, Py_ssize_t side, i64 west, i64 north
    ) noexcept nogil
    @cython.locals(at=Py_ssize_t, earlier=Py_ssize_t)
    cdef inline bint has_twin(self, Py_ssize_t x, Py_ssize_t y) noexcept nogil
    @cython.locals(
        x=Py_ssize_t, y=Py_ssize_t, anchor=Py_ssize_t, earlier=Py_ssize_t,
        cost=i64, dearest=i64, worth=i64, best=i64, best_gain=i64, gain=i64,
    )
    cdef i64 best_offset(self, Py_ssize_t left, Py_ssize_t top, Py_ssize_t side) noexcept nogil
    @cython.locals(x=Py_ssize_t, y=Py_ssize_t, total=i64)
    cdef inline i64 worth_nearby(self, Py_ssize_t left, Py_ssize_t top, Py_ssize_t side, i64 offset) noexcept nogil
    cdef inline i64 cost_of_offset(self, i64 offset) noexcept nogil
