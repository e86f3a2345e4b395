cimport cython
from libc.stdint cimport int16_t as i16

from vvformat.cloning cimport hot_void
from vvformat.constants cimport MARGIN


cdef i16 wrapped(int number) noexcept nogil
@cython.locals(bottom=Py_ssize_t, right=Py_ssize_t, y=Py_ssize_t, x=Py_ssize_t, other=Py_ssize_t, a=i16, b=i16, change=i16)
cdef hot_void _lift(i16[:, ::1] target, i16[:, ::1] source, Py_ssize_t down, Py_ssize_t across, i16 whole, i16 fraction, i16 sign) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t)
cdef hot_void _scale(i16[:, ::1] plane, i16 factor) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, row=Py_ssize_t)
cdef hot_void _interleave(i16[:, ::1] even, i16[:, ::1] odd, i16[:, ::1] plane, Py_ssize_t first_row) noexcept
