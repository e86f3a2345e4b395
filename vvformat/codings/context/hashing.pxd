from libc.stdint cimport uint32_t as u32

cdef u32 mix(u32 a, u32 b) noexcept nogil
cdef u32 spread(u32 number) noexcept nogil
