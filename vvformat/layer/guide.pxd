cimport cython
from libc.stdint cimport int16_t as i16, int32_t as i32

from vvformat.constants cimport MARGIN

cdef const int MOST_GRADIENT

@cython.locals(y=Py_ssize_t, x=Py_ssize_t, rise=i16)
cdef _differences(i16[:, ::1] plane, i16[:, ::1] result, Py_ssize_t down, Py_ssize_t across)
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, top=Py_ssize_t, falling=int, rising=int)
cdef _cell_differences(i16[:, ::1] plane, i16[:, ::1] across, i16[:, ::1] down)
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, flipped=i16)
cdef _multiply(i16[:, ::1] a, i16[:, ::1] b, i16[:, ::1] c, i16[:, ::1] d, i16 sign, i32[:, ::1] result)
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, left=int, middle=int, right=int)
cdef _smooth(i32[:, ::1] plane, i32[:, ::1] result)
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, a=int, b=int, sector=int, length=int)
cdef _classify(i32[:, ::1] energy, i32[:, ::1] axial, i32[:, ::1] diagonal, int calm, int slope, i16[:, ::1] result)
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, large=int)
cdef _look_up(i32[:, ::1] energy, i16[::1] table, i16[:, ::1] result)
