cimport cython
from libc.stdint cimport uint32_t as u32

from vvformat.codings.context.candidates cimport Candidates
from vvformat.codings.context.inventory cimport Inventory
from vvformat.codings.context.mixer cimport Mixer
from vvformat.codings.context.values cimport ValueModel

cdef const int ROW, ORIGIN, FLAT_TAG, PIXEL_TAG, FLAT_SETS, PIXEL_SETS, LEAST_PIXEL_CHANCE

cdef int stand_in(int place, int inside) noexcept nogil
cdef u32 neighbours_context(u32 neighbours, int asked, u32 serial) noexcept nogil
cdef u32 west_context(u32 w, int asked, u32 serial) noexcept nogil


@cython.final
cdef class PixelModel:
    cdef Mixer mixer
    cdef Candidates candidates
    cdef Inventory inventory
    cdef ValueModel values
    cdef u32[56] window
    cdef u32[16] wanted, before
    cdef bint plain, spelled
    cdef u32 flat_value, flat_quad

    cdef inline int child(self, u32 serial, int quadrant) except -1 nogil
    cdef inline int place(self, int at, u32 quad) except -1 nogil
    cdef int surround(self, u32 left, u32 top, u32 corner, u32 ahead, u32 before) except -1 nogil
    @cython.locals(irregular=bint)
    cdef bint set_source(self, u32 block, int width, int rows) except -1 nogil
    cdef int code_block(self, int width, int rows) except -1 nogil
    cdef int quad(self, int at) except -1 nogil
    @cython.locals(flat=bint, serial=u32)
    cdef int code_pixel(self, int at, int position) except -1 nogil
    cdef inline u32 near(self, int at, u32 w) noexcept nogil
    cdef inline u32 wide_key(self, int at, u32 w) noexcept nogil
    cdef inline void fetch_slots(self, int at, u32 w) noexcept nogil
    cdef inline void fetch_candidate(self, u32 serial, int asked, u32 w, u32 neighbours) noexcept nogil
    cdef inline int code_flat(self, int bit, int at, int position) except -1 nogil
    @cython.locals(shape=int)
    cdef inline int code_candidates(self, u32 known, int at, bint flat, u32 neighbours) except -1 nogil
    cdef inline int outer_pattern(self, int at, u32 serial) noexcept nogil
    cdef inline int inner_pattern(self, int at, u32 serial) noexcept nogil
