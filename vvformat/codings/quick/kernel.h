/* The twin of kernel.py, which explains each function. */

#include <stddef.h>

#include "vectors.h"

enum { VV_CERTAIN = 32752, VV_MOST_TAP = 8191 };
enum { VV_OWN_TAPS = 32, VV_OWN_WEIGHTS = 56 };

typedef struct { int start, size, symbol; } vv_interval;

static const int16_t vv_places[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
static const int16_t vv_bits[8] = {1, 2, 4, 8, 16, 32, 64, 128};

/* The sixteen lanes from place `15 - symbol` on are certain of that symbol. */
static const int16_t vv_hit[31] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, VV_CERTAIN};

/* For each symbol, the starts that are certain of it. */
#define VV_START(symbol, lane) (lane) + VV_CERTAIN * ((lane) > (symbol))
#define VV_FOUR(s, n) VV_START(s, n), VV_START(s, n + 1), VV_START(s, n + 2), VV_START(s, n + 3)
#define VV_ROW(s) {VV_FOUR(s, 0), VV_FOUR(s, 4), VV_FOUR(s, 8), VV_FOUR(s, 12)}
#define VV_ROWS(n) VV_ROW(n), VV_ROW(n + 1), VV_ROW(n + 2), VV_ROW(n + 3)
static const int16_t vv_targets[16][16] = {VV_ROWS(0), VV_ROWS(4), VV_ROWS(8), VV_ROWS(12)};

VV_INLINE int vv_bit_length(uint32_t number) {
#if defined(__GNUC__)
    return 63 - __builtin_clzll(2 * (uint64_t)number + 1);
#else
    int length = 0;
    for (; number; number >>= 1) length++;
    return length;
#endif
}

VV_INLINE uint32_t vv_pair_at(const uint8_t *data, ptrdiff_t at) {
    const uint8_t *pair = data + at;
    return (uint16_t)(pair[0] | pair[1] << 8);
}

VV_INLINE int16_t vv_clamped(int number) {
    return (int16_t)(number < -32768 ? -32768 : number > 32767 ? 32767 : number);
}

/* Find the symbol if a slot is given. `listed` holds the same starts as the vectors do. */
VV_INLINE vv_interval vv_find(const vv_lanes *starts, const int16_t *listed, int halves, int slot,
                              int symbol) {
    if (slot >= 0) {
        vv_lanes point = vv_splat(slot);
        vv_lanes high = halves > 1 ? vv_greater(starts[1], point) : vv_splat(-1);
        symbol = vv_first_true(vv_greater(starts[0], point), high) - 1;
    }
    /* The last symbol ends at 32768, and the first start, which is 0, stands for that here. */
    int start = listed[symbol], end = listed[(symbol + 1) & (8 * halves - 1)];
    return (vv_interval){start, (end - start) & 32767, symbol};
}

/* Return `lanes * factor / 65536`, rounded. The factor is given doubled. */
VV_INLINE vv_lanes vv_step(vv_lanes lanes, int doubled) {
    return vv_shift_right(vv_add(vv_multiply_high(lanes, vv_splat(doubled)), vv_splat(1)), 1);
}

VV_INLINE void vv_move(int16_t *row, vv_lanes step) { vv_store(row, vv_add(vv_load(row), step)); }

VV_INLINE vv_interval vv_mixed_interval(int16_t *lanes, int coding, int a, int b, int c, int d,
                                        int e, int excluded, int penalty, int slot, int symbol) {
    const int halves = coding & 3, count = coding >> 2 & 7, trained = count - (coding >> 5 & 7);
    int16_t *const rows[5] = {lanes + a, lanes + b, lanes + c, lanes + d, lanes + e};
    vv_lanes odds[2], weights[2], sums[2], starts[2];
    for (int half = 0; half < halves; half++) {
        odds[half] = vv_load(rows[0] + 8 * half);
        for (int row = 1; row < count; row++)
            odds[half] = vv_add(odds[half], vv_load(rows[row] + 8 * half));
        if (penalty) {
            vv_lanes bits = vv_and(vv_splat(excluded >> 8 * half & 255), vv_load(vv_bits));
            vv_lanes taken = vv_and(vv_equal(bits, vv_load(vv_bits)), vv_splat(penalty));
            odds[half] = vv_subtract(odds[half], taken);
        }
    }
    vv_lanes most = vv_greatest(vv_max(odds[0], odds[halves - 1]));
    int total = 0;
    for (int half = 0; half < halves; half++) {
        vv_lanes below = vv_max(vv_subtract(odds[half], most), vv_splat(-8192));
        vv_lanes exponent = vv_add(vv_shift_right(below, 2), vv_splat(128 * (13 - halves) - 1));
        weights[half] = vv_power(exponent);
        vv_lanes running = vv_running_sums(weights[half]);
        sums[half] = vv_add(vv_subtract(running, weights[half]), vv_splat(total));
        total += vv_last(running);
    }
    uint32_t factor = ((uint32_t)VV_CERTAIN << 16) / (uint32_t)total;
    int16_t listed[16];
    for (int half = 0; half < halves; half++) {
        starts[half] = vv_add(vv_scale(sums[half], factor), vv_load(vv_places + 8 * half));
        vv_store(listed + 8 * half, starts[half]);
    }
    vv_interval interval = vv_find(starts, listed, halves, slot, symbol);
    for (int half = 0; half < halves; half++) {
        vv_lanes hit = vv_load(vv_hit + 15 - interval.symbol + 8 * half);
        vv_lanes errors = vv_subtract(hit, vv_scale(weights[half], factor));
        vv_lanes step = vv_step(errors, 2 * (coding >> 8 & 1023));
        vv_lanes fresh_step = vv_step(errors, 2 * (coding >> 18));
        for (int row = 0; row < count; row++)
            vv_move(rows[row] + 8 * half, row < trained ? step : fresh_step);
    }
    return interval;
}

VV_INLINE vv_interval vv_cumulative_interval(int16_t *lanes, int row, int slot, int symbol) {
    vv_lanes starts[2] = {vv_load(lanes + row), vv_load(lanes + row + 8)};
    vv_interval interval = vv_find(starts, lanes + row, 2, slot, symbol);
    for (int half = 0; half < 2; half++) {
        vv_lanes targets = vv_load(vv_targets[interval.symbol] + 8 * half);
        vv_lanes errors = vv_subtract(targets, starts[half]);
        vv_store(lanes + row + 8 * half, vv_add(starts[half], vv_shift_right(errors, 7)));
    }
    return interval;
}

VV_INLINE void vv_gather_taps(int16_t *taps, int channel, const uint32_t *pixels, ptrdiff_t at,
                              ptrdiff_t width, int shift, int mask, int base, int scale,
                              int is_tinted) {
    vv_lanes own = vv_samples(pixels + at - width - 2, pixels[at - 2], pixels[at - 1],
                              pixels + at - 2 * width, shift, mask, base, scale);
    if (mask > 255) own = vv_max(vv_min(own, vv_splat(VV_MOST_TAP)), vv_splat(-VV_MOST_TAP));
    if (is_tinted) own = vv_subtract(own, vv_load(taps));
    vv_store(taps + 8 * channel, own);
}

VV_INLINE int vv_weigh_taps(const int16_t *taps, int channel, const int16_t *lanes, int weights) {
    const int16_t *rows = lanes + weights + 4 * channel * (channel + 1);
    uint32_t sum = channel == 3 ? vv_dot(taps + 24, rows, 1) : vv_dot(taps, rows, channel + 1);
    const int16_t *own_weights = lanes + weights + VV_OWN_WEIGHTS + 2 * channel;
    for (int source = 0; source < channel % 3; source++)
        sum += (uint32_t)(taps[VV_OWN_TAPS + source] * own_weights[source]);
    return (int32_t)(sum + 8192) >> 14;
}

VV_INLINE void vv_train_weights(const int16_t *taps, int channel, int16_t *lanes, int weights,
                                int push) {
    int16_t *row = lanes + weights + 4 * channel * (channel + 1);
    for (int source = channel == 3 ? 3 : 0; source <= channel; source++, row += 8) {
        const int16_t *own = taps + 8 * source;
        int step = vv_clamped(push >> vv_bit_length((vv_dot(own, own, 1) >> 8) + 64));
        vv_move(row, vv_step(vv_load(own), step));
        if (source < channel) {
            int16_t *weight = lanes + weights + VV_OWN_WEIGHTS + 2 * channel + source;
            *weight = vv_clamped(*weight + ((taps[VV_OWN_TAPS + source] * step + 65536) >> 17));
        }
    }
}

VV_INLINE void vv_fill_words(uint32_t *words, ptrdiff_t at, ptrdiff_t count, uint32_t word) {
    const uint32_t four[4] = {word, word, word, word};
    uint32_t *to = words + at, *end = to + count;
    for (; end - to >= 4; to += 4) memcpy(to, four, sizeof four);
    for (; to < end; to++) *to = word;
}

VV_INLINE void vv_fill_bytes(uint8_t *bytes, ptrdiff_t at, ptrdiff_t count, int byte) {
    if (count == 1) bytes[at] = (uint8_t)byte;
    else memset(bytes + at, byte, (size_t)count);
}

VV_INLINE void vv_copy_pixels(uint32_t *pixels, ptrdiff_t at, ptrdiff_t count, ptrdiff_t offset) {
    uint32_t *to = pixels + at, *end = to + count;
    if (offset == 1) {
        vv_fill_words(pixels, at, count, to[-1]);
    } else if (count > 32 && offset >= count) {
        memcpy(to, to - offset, 4 * (size_t)count);
    } else {
        for (; offset >= 4 && end - to >= 4; to += 4) memcpy(to, to - offset, 16);
        for (; to < end; to++) *to = to[-offset];
    }
}

/* The model is compiled without automatic vectors, but this loop gains much from them. */
#if defined(__GNUC__) && !defined(__clang__)
__attribute__((optimize("tree-vectorize")))
#endif
static void vv_narrow_words(uint8_t *bytes, ptrdiff_t to, const uint32_t *words, ptrdiff_t at,
                            ptrdiff_t count, int shift) {
    for (ptrdiff_t x = 0; x < count; x++) bytes[to + x] = (uint8_t)(words[at + x] >> shift);
}

VV_INLINE int vv_repeats(const uint32_t *pixels, ptrdiff_t at, ptrdiff_t count, ptrdiff_t offset) {
    const uint32_t *own = pixels + at;
    return count == 4 ? !memcmp(own, own - offset, 16) : !memcmp(own, own - offset, 4 * count);
}
