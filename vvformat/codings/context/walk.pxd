cimport cython
from libc.stdint cimport int64_t as i64, uint32_t as u32

from vvformat.codings.context.candidates cimport Candidates
from vvformat.codings.context.inventory cimport Inventory
from vvformat.codings.context.mixer cimport Mixer
from vvformat.codings.context.pixels cimport PixelModel
from vvformat.codings.context.range_coder cimport RangeCoder

cdef const int BLOCK_TAG, NUMBER_TAG, EDGE_TAG, BLOCK_SETS, NUMBER_SETS
cdef const int LEAST_LEAF_CHANCE, LEAST_CHANCE, MOST_ASKED, PAUSE_MASK, MOST_RESPELLED_HEIGHT


@cython.final
cdef class TreeWalk:
    cdef RangeCoder coder
    cdef Mixer mixer
    cdef Candidates candidates
    cdef Inventory inventory
    cdef PixelModel pixels
    cdef public object on_pause
    cdef public bint cut
    cdef public int patience
    cdef public i64 most_splits
    cdef readonly i64 splits
    cdef i64 visits
    cdef u32[32] numbered

    @cython.locals(width=u32, rows=u32)
    cpdef int code_frame(self, int height, tuple size, u32 wanted, u32 before) except -1
    @cython.locals(serial=u32, start=u32)
    cdef int block(
        self, int height, u32 width, u32 rows, u32 wanted,
        u32 left, u32 top, u32 corner, u32 ahead, u32 before,
    ) except -1 nogil
    cdef inline int code_candidates(
        self, u32 known, int height, u32 left, u32 top, u32 corner, u32 ahead, u32 edge_key
    ) except -1 nogil
    @cython.locals(
        length=int, place=int, number=u32, own=u32, middle=u32, cost=u32, worthwhile=bint
    )
    cdef int code_number(self, u32 wanted, int height, u32 left, u32 top) except -1 nogil
    @cython.locals(half=u32, first_width=u32, first_rows=u32, overhangs=bint, irregular=bint)
    cdef int split(
        self, int height, u32 width, u32 rows, u32 wanted,
        u32 left, u32 top, u32 corner, u32 ahead, u32 before,
    ) except -1 nogil
    cdef bint is_irregular(self, u32 wanted, bint narrow, bint low) except -1 nogil
    @cython.locals(key=u32)
    cdef inline u32 edge_key(self, u32 left, u32 top) except? 0 nogil
    @cython.locals(around=int, onward=int)
    cdef inline int pattern(self, u32 serial, u32 left, u32 top, u32 corner, u32 ahead) except -1 nogil
    cdef inline int child(self, u32 serial, int quadrant) except -1 nogil
    cdef inline int source_child(self, u32 wanted, int quadrant) except -1 nogil
    cdef int blank(self, int height) except -1 nogil
    cdef int pause(self) except -1 with gil
