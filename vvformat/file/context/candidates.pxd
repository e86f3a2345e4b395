cimport cython
from libc.stdint cimport uint32_t as u32

from vvformat.file.context.mixer cimport Mixer

cdef const u32 U32
cdef const int MOST_SOURCES, MOST_WAITING, SURE_CHANCE, SURE_DECISIONS


@cython.final
cdef class Candidates:
    cdef Mixer mixer
    cdef u32[::1] slots, waiting
    cdef u32[6] sources, source_hits
    cdef u32 shift, left, type, first, votes, hits, gate
    cdef int waiting_count
    cdef bint sure

    @cython.locals(hashed=u32, place=u32, check=u32, keep=u32)
    cdef int slot(self, u32 key, u32 height) except -1 nogil
    cdef int recall(self, int source, u32 key, u32 height) except -1 nogil
    @cython.locals(state=u32, hit=u32)
    cdef int remember(self, int place, u32 serial) except -1 nogil
    @cython.locals(source=int)
    cdef void begin(self, u32 excluded) noexcept nogil
    @cython.locals(source=int)
    cdef bint next(self) noexcept nogil
    @cython.locals(chance=int, seen=int)
    cdef bint admits(self, u32 context, int least) except -1 nogil
    @cython.locals(entry=int)
    cdef int settle(self, int mark, u32 serial) except -1 nogil
