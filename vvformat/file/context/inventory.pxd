cimport cython
from libc.stdint cimport uint32_t as u32

from vvformat.tree.type_table cimport TypeTable

cdef const int LEAF_HEIGHT


@cython.final
cdef class Inventory:
    cdef readonly TypeTable table
    cdef u32[33] starts
    cdef u32[32] met
    cdef u32[::1] serials, numbers, source, known
    cdef int[32] lengths

    cdef int intern(self, int height, u32 a, u32 b, u32 c, u32 d) except -1 nogil
