cimport cython
from libc.stdint cimport int16_t as i16, uint32_t as u32

from vvformat.file.context.range_coder cimport RangeCoder

cdef const u32 U32, EVEN_ODDS
cdef const int SET_MASK, LANES, BIAS_LANE, BIAS_INPUT, STEADY_RATE, EXTRA_RATE, MOST_AGE
cdef const i16 INITIAL_WEIGHT, MOST_WEIGHT


@cython.final
cdef class Mixer:
    cdef readonly RangeCoder coder
    cdef u32[::1] counters
    cdef i16[::1] squash, stretch, rates
    cdef Py_ssize_t mask
    cdef u32 shift, latest
    cdef u32[4] contexts, found
    cdef i16[8] inputs
    cdef i16[2048] weights
    cdef i16[256] ages

    @cython.locals(hashed=u32, place=u32, check=u32, counter=u32)
    cdef u32 find(self, u32 context) noexcept nogil
    @cython.locals(counter=u32, chance=int, seen=u32, step=int)
    cdef void update(self, u32 place, int bit) noexcept nogil
    cdef int code_alone(self, int bit, u32 place) except -1 nogil
    @cython.locals(
        base=Py_ssize_t, lane=Py_ssize_t, total=int, stretched=int, probability=int, age=int,
        error=i16, step=i16, weight=i16,
    )
    cdef int code_mixed(self, int bit, int count, int weight_set) except -1 nogil
