cimport cython
from libc.stdint cimport uint32_t as u32

from vvformat.file.context.candidates cimport Candidates
from vvformat.file.context.inventory cimport Inventory
from vvformat.file.context.mixer cimport Mixer
from vvformat.file.context.values cimport ValueModel

cdef const u32 U32
cdef const int ROW, ORIGIN, FLAT_TAG, PIXEL_TAG, FLAT_SETS, PIXEL_SETS, LEAST_CHANCE

cdef u32 mix(u32 a, u32 b) noexcept nogil
cdef int stand_in(int place, int inside) noexcept nogil


@cython.final
cdef class PixelModel:
    cdef Mixer mixer
    cdef Candidates candidates
    cdef Inventory inventory
    cdef ValueModel values
    cdef u32[56] window
    cdef u32[16] wanted, before
    cdef bint plain

    cdef int child(self, u32 serial, int quadrant) except -1 nogil
    cdef int place(self, int at, u32 quad) except -1 nogil
    cdef int surround(self, u32 left, u32 top, u32 corner, u32 ahead, u32 before) except -1 nogil
    @cython.locals(irregular=bint)
    cdef bint want(self, u32 block, int width, int rows) except -1 nogil
    cdef int code_block(self, int width, int rows) except -1 nogil
    cdef int quad(self, int at) except -1 nogil
    @cython.locals(flat=bint, serial=u32)
    cdef int code_pixel(self, int at, int position) except -1 nogil
    cdef int code_flat(self, int bit, int at, int position) except -1 nogil
    @cython.locals(shape=int)
    cdef int code_candidates(self, u32 known, int at, bint flat, u32 neighbours) except -1 nogil
    cdef int outer_pattern(self, int at, u32 serial) noexcept nogil
    cdef int inner_pattern(self, int at, u32 serial) noexcept nogil
