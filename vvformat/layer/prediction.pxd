cimport cython
from libc.stdint cimport int16_t as i16, int32_t as i32

from vvformat.cloning cimport hot_void
from vvformat.constants cimport MARGIN

cdef const int MOST_SLOPE

cdef i16 wrapped(int number) noexcept nogil
@cython.locals(
    width=Py_ssize_t, y=Py_ssize_t, x=Py_ssize_t, direction=Py_ssize_t, at=Py_ssize_t,
    tap=Py_ssize_t, total=int, pair=int,
)
cdef hot_void _filter(i16[::1] bands, Py_ssize_t[:, ::1] offsets, i16[:, ::1] weights, i16[:, ::1] directions, i16[:, ::1] result) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, size=int, dividend=double, divisor=double)
cdef hot_void _divide(i32[:, ::1] above, i32[:, ::1] below, int calm, i16[:, ::1] result) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, slope=i16)
cdef hot_void _multiply(i16[:, ::1] first, i16[:, ::1] slopes, i16 trust, i16[:, ::1] result) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, size=i16)
cdef hot_void _add_sizes(i32[:, ::1] total, i16[:, ::1] indices, i16 weight) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, row=Py_ssize_t, size=i16)
cdef hot_void _add_parents(i32[:, ::1] total, i16[:, ::1] parents, i16 weight) noexcept
