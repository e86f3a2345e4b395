cimport cython
from libc.stdint cimport int16_t as i16, uint32_t as u32

from vvformat.codings.context.journal cimport Journal
from vvformat.codings.context.range_coder cimport RangeCoder
from vvformat.intrinsics cimport prefetch

cdef extern from "vvformat/codings/context/weights.h":
    void vv_train(i16 *weights, int error, int a, int b, int c, int d, bint older) nogil


@cython.boundscheck(False)
cdef inline void train(
    i16[::1] weights, Py_ssize_t base, int error, int a, int b, int c, int d, bint older
) noexcept nogil:
    vv_train(&weights[base], error, a, b, c, d, older)


cdef const u32 EVEN_ODDS
cdef const int LARGE_BITS, SET_MASK, LANES, BIAS_LANE, STEADY_RATE, EXTRA_RATE, MOST_AGE
cdef const i16 INITIAL_WEIGHT
cdef i16[::1] SQUASH, STRETCH, RATES


@cython.final
cdef class Mixer:
    cdef public RangeCoder coder
    cdef Journal journal
    cdef u32[::1] counters
    cdef i16[::1] weights
    cdef Py_ssize_t mask, shift
    cdef u32 latest
    cdef bint is_large

    @cython.locals(other=Mixer)
    cpdef Mixer branch(self)
    cpdef restore(self, Mixer original)
    cdef inline void fetch(self, u32 context) noexcept nogil
    cdef inline u32 find(self, u32 context) noexcept nogil
    cdef inline u32 place_of(self, u32 context) noexcept nogil
    @cython.locals(check=u32, counter=u32)
    cdef inline u32 claim(self, u32 place, u32 context) noexcept nogil
    @cython.locals(counter=u32, chance=int, seen=u32, step=int)
    cdef inline void update(self, u32 place, int bit) noexcept nogil
    cdef int code_alone(self, int bit, u32 place) except -1 nogil
    @cython.locals(
        base=Py_ssize_t, by_a=int, by_b=int, by_c=int, by_d=int, total=int, probability=int,
        age=int, error=int,
    )
    cdef inline int code_mixed(
        self, int bit, int weight_set, int count, u32 a, u32 b, u32 c, u32 d
    ) except -1 nogil
