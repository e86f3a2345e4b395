cimport cython
from libc.stdint cimport uint32_t as u32

from vvformat.tree.type_table cimport TypeTable

cdef const int NO_SERIAL
cdef u32[::1] UNWRITTEN

@cython.locals(longer=u32[::1])
cdef u32[::1] copied_table(u32[::1] table, Py_ssize_t length)


@cython.final
cdef class Inventory:
    cdef readonly TypeTable table
    cdef Py_ssize_t[33] starts
    cdef readonly Py_ssize_t last
    cdef Py_ssize_t first_tracked
    cdef u32[32] met, most
    cdef u32[::1] serials, numbers, costs, source, known
    cdef int[32] lengths
    cdef bint tracks_costs

    @cython.locals(height=int, room=Py_ssize_t, cramped=bint)
    cpdef make_room(self, list counts, Py_ssize_t total)
    @cython.locals(height=int, room=Py_ssize_t, start=Py_ssize_t, count=Py_ssize_t)
    cdef grow_serials(self)
    @cython.locals(other=Inventory, height=int)
    cpdef Inventory branch(self)
    @cython.locals(height=int)
    cpdef restore(self, Inventory original)
    cdef int intern(self, int height, u32 a, u32 b, u32 c, u32 d) except -1 nogil
