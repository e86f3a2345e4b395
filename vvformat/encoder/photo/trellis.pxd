cimport cython
from libc.stdint cimport int16_t as i16, uint8_t as u8

from vvformat.layer.bands cimport BandCoder

from vvformat.constants cimport BINS, MARGIN, SEGMENT

cdef const int STATES, MOST_MAGNITUDE
cdef const double NEVER, HOPELESS, TOO_SMALL

cdef int next_state(int state, int parity) noexcept nogil


@cython.final
cdef class Trellis:
    cdef BandCoder coder
    cdef i16[:, ::1] wanted, chosen
    cdef u8[:, ::1] origins
    cdef float[::1] bits, goals
    cdef double price
    cdef double[8] costs, next_costs

    @cython.locals(y=Py_ssize_t)
    cpdef code_rows(self)
    @cython.locals(right=Py_ssize_t, segment=Py_ssize_t, state=int, start=Py_ssize_t, x=Py_ssize_t)
    cdef int search(self, Py_ssize_t y) except -1 nogil
    @cython.locals(largest=double, error=double, x=Py_ssize_t, goal=double, quiet=int, before=int, skipping=double)
    cdef int search_segment(self, Py_ssize_t y, Py_ssize_t start, Py_ssize_t stop) except -1 nogil
    @cython.locals(x=Py_ssize_t, state=int)
    cdef int skip(self, Py_ssize_t start, Py_ssize_t stop, int before, double cost) except -1 nogil
    @cython.locals(goal=double, whole=int, limit=double, state=int, west=int, far_west=int, first=int, sign=double, below=int)
    cdef int advance(self, Py_ssize_t y, Py_ssize_t x) except -1 nogil
    @cython.locals(index=int, high=int, bits=double, known=int, error=double, cost=double, after=int)
    cdef int offer(self, Py_ssize_t x, int state, int magnitude, int first, double sign) except -1 nogil
    @cython.locals(chance=int)
    cdef double cost_of(self, int bit, int place) except -1 nogil
    @cython.locals(best=int, state=int)
    cdef int best_state(self) noexcept nogil
