cimport cython
from libc.stdint cimport int32_t as i32, int64_t as i64
from libc.stdint cimport uint8_t as u8, uint16_t as u16, uint32_t as u32

from vvformat.constants cimport LEAF_HEIGHT, U32

cdef const i64 FORBIDDEN
cdef const int MOST_HEIGHT, MEMORY_BITS
cdef const int CODE_FIELDS, OPACITY, RARITY, MOST_PIXEL_BITS
cdef const int COPY_LEFT, COPY_TOP, COPY_BY_EDGE, COPY_KIN, FILL_ON, FILL_ANEW, SPLIT
cdef const int STAY_FLAT, TAKE_W_OR_N, TAKE_NE, SPELL_OUT
cdef const int WIDE_PROVEN, WIDE_UNPROVEN, NEAR_PROVEN, NEAR_UNPROVEN

cdef u32 mix(u32 a, u32 b) noexcept nogil
cdef i64 fill(i64 code) noexcept nogil


@cython.final
cdef class BlockChooser:
    cdef i64 width, height, origin, painted, price, step, best_cost, best
    cdef u32[::1] canvas, own, first, pixel_memory, block_memory
    cdef u32[:, ::1] near
    cdef u32[:, :, ::1] kin
    cdef i32[::1] codes, logarithms
    cdef u16[::1] samples
    cdef u8[::1] weights
    cdef i64[4] predicted
    cdef public object on_pause

    @cython.locals(height=int)
    cpdef paint(self, i64 frame, samples, own, weights, kin, first)
    @cython.locals(side=i64, whole=bint, slot=i64)
    cdef i64 block(self, int height, i64 x, i64 y, bint ahead) except? -1 nogil
    @cython.locals(half=i64)
    cdef i64 split(self, int height, i64 x, i64 y, bint ahead, i64 most) except? -1 nogil
    cdef int offer(self, i64 choice, i64 bits, i64 at, i64 columns, i64 rows) except -1 nogil
    cdef i64 offered(self, i64 choice, i64 offset) except -1 nogil
    @cython.locals(near_key=u32, wide_key=u32, flat=bint)
    cdef i64 pixel(self, i64 x, i64 y, bint ahead) except? -1 nogil
    @cython.locals(busy=i64, a=int, b=int, c=int, d=int)
    cdef i64 predict(self, u32 w, u32 n, u32 nw, u32 ne) except -1 nogil
    cdef int try_code(self, i64 at, u32 code, i64 bits) except -1 nogil
    cdef int try_remembered(self, i64 at, int slot, int bits_if_proven, int bits) except -1 nogil
    @cython.locals(apart=i64)
    cdef int try_nearest(self, i64 at, i64 least_bits, i64 spread) except -1 nogil
    @cython.locals(fresh=u32)
    cdef int remember(self, int slot, u32 code) except -1 nogil
    @cython.locals(excess=i64)
    cdef i64 error(self, i64 at, u32 code) except? -1 nogil
    cdef i64 cost_of(self, i64 bits) noexcept nogil
    cdef i64 field(self, i64 code, int field) except -1 nogil
    @cython.locals(slot=int)
    cdef int pixel_slot(self, u32 key) except -1 nogil
    @cython.locals(key=u32, check=u32, slot=int)
    cdef int block_slot(self, i64 here, u32 side) except -1 nogil
    cdef int pause(self) except -1 with gil
