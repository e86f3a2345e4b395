cimport cython
from libc.stdint cimport uint32_t as u32

@cython.locals(found=Py_ssize_t)
cdef Py_ssize_t _in_one_pass(u32[::1] numbers, u32[::1] ordinals, u32[::1] used) except -1
