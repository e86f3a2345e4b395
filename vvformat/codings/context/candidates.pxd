cimport cython
from libc.stdint cimport uint32_t as u32

from vvformat.codings.context.journal cimport Journal
from vvformat.codings.context.mixer cimport Mixer
from vvformat.intrinsics cimport prefetch

cdef const int MOST_SOURCES, MOST_WAITING, SURE_CHANCE, SURE_DECISIONS

cdef int lowest_bit(u32 bits) noexcept nogil


@cython.final
cdef class Candidates:
    cdef Mixer mixer
    cdef Journal journal
    cdef u32[::1] slots, waiting
    cdef u32[6] sources, source_hits
    cdef u32 shift, remaining, type, first, votes, hits, gate
    cdef int waiting_count
    cdef bint sure

    @cython.locals(other=Candidates)
    cpdef Candidates branch(self, Mixer mixer)
    cdef inline void fetch(self, u32 key, u32 height) noexcept nogil
    @cython.locals(hashed=u32, place=u32, check=u32, keep=u32)
    cdef inline int slot(self, u32 key, u32 height) except -1 nogil
    cdef inline int recall(self, int source, u32 key, u32 height) except -1 nogil
    @cython.locals(state=u32, before=u32)
    cdef inline int remember(self, int place, u32 serial) except -1 nogil
    @cython.locals(source=int)
    cdef inline void begin(self, u32 excluded) noexcept nogil
    @cython.locals(source=int, votes=u32)
    cdef inline bint next(self) noexcept nogil
    cdef inline u32 peek(self) noexcept nogil
    @cython.locals(chance=int, seen=int)
    cdef inline bint admits(self, u32 context, int least) except -1 nogil
    @cython.locals(entry=int)
    cdef inline int settle(self, int mark, u32 serial) except -1 nogil
