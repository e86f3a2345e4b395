cimport cython
from libc.stdint cimport int16_t as i16, int32_t as i32, uint8_t as u8, uint32_t as u32, uint64_t as u64

from vvformat.cloning cimport hot_void
from vvformat.constants cimport BINS, MARGIN, MOST_EXPONENT, SEGMENT, U32

cdef const Py_ssize_t STREAM_PADDING
cdef const int COUNTER_MASK, CLASSES, MOST_COUNT, MOST_EXPECTED, QUIET
cdef const int NUMBER_COUNTERS, SIGN_COUNTERS, QUIET_COUNTERS, SIZE_COUNTERS
cdef const int MOST_LENGTH, MOST_INDEX

cpdef int step_of(int exponent) noexcept nogil
cdef int next_state(int state, int parity) noexcept nogil
cdef int sign_of(int index) noexcept nogil
cdef i16 size_of(i16 index) noexcept nogil
@cython.locals(x=Py_ssize_t, near=i16, outer=i16, upper=i16, straight=int)
cdef hot_void _expect(
    i16[:, ::1] indices, i32[:, ::1] sizes, Py_ssize_t y, i16 above, i16 higher, i16 beside,
    i16 further, i32[::1] expected,
) noexcept nogil


@cython.final
cdef class BandCoder:
    cdef u8[::1] data, classes, kept
    cdef readonly bint encoding
    cdef readonly Py_ssize_t position
    cdef u64 low
    cdef u32 span, point
    cdef readonly u32[::1] counters
    cdef i32[::1] rates, expected
    cdef readonly i16[:, ::1] band
    cdef i16[:, ::1] indices, shifts
    cdef i32[:, ::1] sizes
    cdef int[6] weights
    cdef int orientation, group, exponent, strength, low_bits, state_mask

    @cython.locals(bound=u32, taken=u32)
    cdef inline int code(self, int bit, u32 chance) noexcept nogil
    @cython.locals(at=Py_ssize_t)
    cdef void shift(self) noexcept nogil
    cdef u32 next_byte(self) noexcept nogil
    cdef bint is_spent(self) noexcept nogil
    @cython.locals(counter=u32, chance=int, count=int)
    cdef inline int decide(self, int bit, int place) noexcept nogil
    @cython.locals(result=int, place=int)
    cdef inline int code_bits(self, int value, int count) noexcept nogil
    @cython.locals(length=int)
    cdef int code_size(self, int size, int first) noexcept nogil
    cdef void expect(self, Py_ssize_t y) noexcept nogil
    @cython.locals(total=int, x=Py_ssize_t)
    cdef int quietness(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    @cython.locals(state=int, right=Py_ssize_t, segment=Py_ssize_t, start=Py_ssize_t, stop=Py_ssize_t, x=Py_ssize_t, quiet=int)
    cdef hot_void code_row(self, Py_ssize_t y) noexcept nogil
    @cython.locals(wanted=int, west=int, first=int, magnitude=int, high=int, known=int, size=int, negative=int)
    cdef inline int code_index(self, Py_ssize_t y, Py_ssize_t x, int state) noexcept nogil
    @cython.locals(expected=int, kind=int)
    cdef inline int counters_for(self, Py_ssize_t x, int west, int far_west, int state) noexcept nogil
    @cython.locals(diagonal=int, around=int)
    cdef inline int sign_counter(self, Py_ssize_t y, Py_ssize_t x, int west) noexcept nogil
    cdef inline int step_at(self, Py_ssize_t y, Py_ssize_t x) noexcept nogil
    @cython.locals(change=int)
    cdef inline void restore(self, Py_ssize_t y, Py_ssize_t x) noexcept nogil
    @cython.locals(y=Py_ssize_t)
    cpdef code_rows(self)
