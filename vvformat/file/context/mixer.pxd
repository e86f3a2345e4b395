cimport cython
from libc.stdint cimport int32_t as i32, uint32_t as u32

from vvformat.file.context.range_coder cimport RangeCoder

cdef const u32 U32, EVEN_ODDS, SETTLED, SURE
cdef const int SET_MASK, SET_LENGTH, BIAS, AGE, INITIAL_WEIGHTS, MOST_WEIGHT
cdef const int STEADY_RATE, EXTRA_RATE, MOST_AGE


@cython.final
cdef class Mixer:
    cdef readonly RangeCoder coder
    cdef u32[::1] counters
    cdef i32[::1] weights, squash, stretch, rates
    cdef u32 mask, shift
    cdef u32[5] contexts, found
    cdef i32[5] inputs

    @cython.locals(hashed=u32, place=u32, check=u32, counter=u32, keep=u32)
    cdef u32 find(self, u32 context) noexcept nogil
    cdef int probability(self, u32 place) noexcept nogil
    cdef bint is_sure(self, u32 place) noexcept nogil
    @cython.locals(counter=u32, chance=i32, seen=u32)
    cdef void update(self, u32 place, int bit) noexcept nogil
    cdef int code_alone(self, int bit, u32 place) except -1 nogil
    @cython.locals(base=int, initial=i32, total=i32, i=int, probability=i32, age=i32, error=i32)
    cdef int code_mixed(self, int bit, int count, int weight_set) except -1 nogil
    @cython.locals(weight=i32)
    cdef void nudge(self, int place, i32 gradient) noexcept nogil
