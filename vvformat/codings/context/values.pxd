cimport cython
from libc.stdint cimport int32_t as i32, int64_t as i64, uint32_t as u32

from vvformat.codings.context.candidates cimport Candidates
from vvformat.codings.context.inventory cimport Inventory
from vvformat.codings.context.mixer cimport Mixer
from vvformat.intrinsics cimport prefetch

cdef const int W, N, NW, NE, WW, NN
cdef const int LEAD_TAG, COMPLETION_TAG, FOLLOWER_TAG, LIST_TAG
cdef const int LEAD_SETS, COMPLETION_SETS, FOLLOWER_SETS, LEAST_COMPLETION_CHANCE
cdef const int IS_PREDICTED, IS_ABOVE, GROW, REFINE
cdef i32[::1] BIT_LENGTHS

cdef u32 line_context(u32 context, u32 node) noexcept nogil
cdef u32 first_node(u32 low, u32 scale) noexcept nogil
cdef u32 completion_context(u32 serial, int asked) noexcept nogil
cdef int byte(u32 value, int place) noexcept nogil
cdef int coarse(int offset, int scale) noexcept nogil


@cython.final
cdef class ValueModel:
    cdef Mixer mixer
    cdef Candidates candidates
    cdef Inventory inventory
    cdef u32[::1] leads
    cdef u32[6] around
    cdef u32[3] lines
    cdef u32 stem
    cdef i32[6] samples
    cdef bint colour
    cdef int rank_bits, followers, completions, gap_length
    cdef int miss, predicted, planar, blended, busy

    @cython.locals(least=i64, gap=i64, got=i64)
    cpdef code_leads(self, int first, int start, int stop, i64 most)
    cdef int decide_alone(self, int bit, u32 context) except -1 nogil
    @cython.locals(value=u32, follower=int)
    cdef int code(
        self, Py_ssize_t wanted, u32 w, u32 n, u32 nw, u32 ne, u32 ww, u32 nn
    ) except -1 nogil
    cdef int fetch(self, u32 w, u32 n, u32 nw) except -1 nogil
    cdef inline int set_lines(self, u32 w, u32 n, u32 nw) except -1 nogil
    cdef inline void fetch_lines(self, u32 node) noexcept nogil
    cdef inline u32 completion_key(self, u32 lead, int source) noexcept nogil
    @cython.locals(low=int, high=int, middle=int, node=u32)
    cdef int code_rank(self, int wanted) except -1 nogil
    cdef int code_completion(self, u32 known) except -1 nogil
    cdef inline u32 value_at(self, int place) except? 0xFFFFFFFE nogil
    cdef inline int tint_apart(self, u32 serial, int place) except -1 nogil
    @cython.locals(
        offset=int, size=int, distance=int, sign=int, length=int, further=int, place=int,
        tinted=bint,
    )
    cdef u32 code_follower(self, int wanted, int follower, u32 known) except 256 nogil
    cdef inline u32 question_context(self, int step, int sign, int distance) noexcept nogil
    @cython.locals(edge=int, scale=int, planar=int, miss=int, sides=int, line=int)
    cdef int decide(self, int bit, int follower, int step, int sign, int distance) except -1 nogil
    @cython.locals(w=int, n=int, nw=int, ne=int, ww=int, nn=int)
    cdef inline int predict(self) except -1 nogil
    @cython.locals(along=int, span=int)
    cdef int on_the_line(self, int follower, u32 known) except -1 nogil
    @cython.locals(size=int)
    cdef inline int fine(self, int offset) except -1 nogil
