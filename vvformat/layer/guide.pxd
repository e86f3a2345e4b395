cimport cython
from libc.stdint cimport int16_t as i16, int32_t as i32

from vvformat.cloning cimport hot_void
from vvformat.constants cimport MARGIN

cdef const int MOST_GRADIENT

@cython.locals(y=Py_ssize_t, x=Py_ssize_t, rise=i16)
cdef hot_void _differences(i16[:, ::1] plane, i16[:, ::1] result, Py_ssize_t down, Py_ssize_t across) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, top=Py_ssize_t, falling=int, rising=int)
cdef hot_void _cell_differences(i16[:, ::1] plane, i16[:, ::1] across, i16[:, ::1] down) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, flipped=i16)
cdef hot_void _multiply(i16[:, ::1] a, i16[:, ::1] b, i16[:, ::1] c, i16[:, ::1] d, i16 sign, i32[:, ::1] result) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, left=int, middle=int, right=int)
cdef hot_void _smooth(i32[:, ::1] plane, i32[:, ::1] result) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, a=int, b=int, sector=int, length=int)
cdef hot_void _classify(i32[:, ::1] energy, i32[:, ::1] axial, i32[:, ::1] diagonal, int calm, int slope, i16[:, ::1] result) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, large=int)
cdef hot_void _look_up(i32[:, ::1] energy, i16[::1] table, i16[:, ::1] result) noexcept
