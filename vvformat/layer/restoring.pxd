cimport cython
from libc.stdint cimport int16_t as i16, int32_t as i32, uint8_t as u8

from vvformat.cloning cimport hot_void
from vvformat.constants cimport MARGIN


cdef i16 wrapped(int number) noexcept nogil
@cython.locals(
    right=Py_ssize_t, y=Py_ssize_t, x=Py_ssize_t, cell=Py_ssize_t, chosen=Py_ssize_t,
    tap=Py_ssize_t, down=Py_ssize_t, across=Py_ssize_t, weight=i16, pair=int,
)
cdef hot_void _filter(
    i16[:, ::1] plane, i16[:, ::1] classes, i16[:, ::1] weights, Py_ssize_t[:, ::1] taps,
    i16[:, ::1] lines, i32[::1] sums, i16[:, ::1] result,
) noexcept
@cython.locals(y=Py_ssize_t, x=Py_ssize_t, row=Py_ssize_t, column=Py_ssize_t, total=int, sample=i16)
cdef hot_void _mix(
    i16[:, ::1] first, i16[:, ::1] second, i16[:, ::1] third, i16 a, i16 b, i16 c, u8[::1] line,
    u8[:, :, ::1] pixels, Py_ssize_t channel,
) noexcept
