cimport cython
from libc.stdint cimport int16_t as i16, int64_t as i64, uint8_t as u8, uint32_t as u32, uint64_t as u64

from vvformat.cloning cimport hot_void

cdef extern from "vvformat/codings/quick/kernel.h" nogil:
    ctypedef struct Interval "vv_interval":
        int start, size, symbol

    Interval mixed_interval "vv_mixed_interval" (
        i16 *lanes, int coding, int a, int b, int c, int d, int e,
        int excluded, int penalty, int slot, int symbol,
    )
    Interval cumulative_interval "vv_cumulative_interval" (i16 *lanes, int row, int slot, int symbol)
    void gather_taps "vv_gather_taps" (
        i16 *taps, int channel, u32 *pixels, Py_ssize_t at, Py_ssize_t width,
        int shift, int mask, int base, int scale, bint is_tinted,
    )
    int weigh_taps "vv_weigh_taps" (i16 *taps, int channel, i16 *lanes, int weights)
    void train_weights "vv_train_weights" (i16 *taps, int channel, i16 *lanes, int weights, int push)
    void fill_words "vv_fill_words" (u32 *words, Py_ssize_t at, Py_ssize_t count, u32 word)
    void fill_bytes "vv_fill_bytes" (u8 *data, Py_ssize_t at, Py_ssize_t count, int byte)
    void copy_pixels "vv_copy_pixels" (u32 *pixels, Py_ssize_t at, Py_ssize_t count, Py_ssize_t offset)
    void narrow_words "vv_narrow_words" (
        u8 *data, Py_ssize_t to, u32 *words, Py_ssize_t at, Py_ssize_t count, int shift
    )
    bint repeats "vv_repeats" (u32 *pixels, Py_ssize_t at, Py_ssize_t count, Py_ssize_t offset)
    u32 pair_at "vv_pair_at" (u8 *data, Py_ssize_t at)
    int bit_length "vv_bit_length" (u32 number)


cdef inline u32 *word_pointer(u32[::1] words) except NULL:
    return &words[0]


cdef inline u64 *long_pointer(u64[::1] longs) except NULL:
    return &longs[0]


cdef inline i16 *lane_pointer(i16[::1] lanes) except NULL:
    return &lanes[0]


cdef inline u8 *byte_pointer(u8[::1] data) except NULL:
    return &data[0]
