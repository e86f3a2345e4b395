/* Eight lanes of 16 bits, and the operations on them that kernel.h is written in.
 *
 * There are three paths: SSE2, NEON, and plain C, which VV_PORTABLE asks for. The plain one comes
 * last and says what each operation means. All three give the same bits. */

#include <stdint.h>
#include <string.h>

#if defined(__GNUC__)
#define VV_INLINE static inline __attribute__((always_inline))
#elif defined(_MSC_VER)
#define VV_INLINE static __forceinline
#else
#define VV_INLINE static inline
#endif

#if (defined(__SSE2__) || defined(_M_X64)) && !defined(VV_PORTABLE)
#include <emmintrin.h>
#define VV_PATH "SSE2"

typedef __m128i vv_lanes;

#if defined(__GNUC__)
/* A store through __m128i may change any memory, so the compiler would load all its numbers again. */
typedef int16_t vv_row __attribute__((vector_size(16), aligned(2)));
VV_INLINE void vv_store(int16_t *to, vv_lanes a) { *(vv_row *)to = (vv_row)a; }
#else
VV_INLINE void vv_store(int16_t *to, vv_lanes a) { _mm_storeu_si128((__m128i *)to, a); }
#endif

VV_INLINE vv_lanes vv_load(const int16_t *from) { return _mm_loadu_si128((const __m128i *)from); }
VV_INLINE vv_lanes vv_splat(int number) { return _mm_set1_epi16((short)number); }
VV_INLINE vv_lanes vv_add(vv_lanes a, vv_lanes b) { return _mm_adds_epi16(a, b); }
VV_INLINE vv_lanes vv_subtract(vv_lanes a, vv_lanes b) { return _mm_subs_epi16(a, b); }
VV_INLINE vv_lanes vv_max(vv_lanes a, vv_lanes b) { return _mm_max_epi16(a, b); }
VV_INLINE vv_lanes vv_min(vv_lanes a, vv_lanes b) { return _mm_min_epi16(a, b); }
VV_INLINE vv_lanes vv_and(vv_lanes a, vv_lanes b) { return _mm_and_si128(a, b); }
VV_INLINE vv_lanes vv_equal(vv_lanes a, vv_lanes b) { return _mm_cmpeq_epi16(a, b); }
VV_INLINE vv_lanes vv_greater(vv_lanes a, vv_lanes b) { return _mm_cmpgt_epi16(a, b); }
VV_INLINE vv_lanes vv_shift_right(vv_lanes a, int bits) { return _mm_srai_epi16(a, bits); }
VV_INLINE vv_lanes vv_multiply_high(vv_lanes a, vv_lanes b) { return _mm_mulhi_epi16(a, b); }
VV_INLINE int vv_last(vv_lanes a) { return _mm_extract_epi16(a, 7); }

VV_INLINE vv_lanes vv_scale(vv_lanes a, uint32_t factor) {
    return _mm_add_epi16(_mm_mullo_epi16(a, vv_splat(factor >> 16)),
                         _mm_mulhi_epu16(a, vv_splat(factor)));
}

VV_INLINE vv_lanes vv_greatest(vv_lanes a) {
    a = vv_max(a, _mm_shuffle_epi32(a, _MM_SHUFFLE(1, 0, 3, 2)));
    a = vv_max(a, _mm_shuffle_epi32(a, _MM_SHUFFLE(2, 3, 0, 1)));
    return vv_max(a, _mm_or_si128(_mm_slli_epi32(a, 16), _mm_srli_epi32(a, 16)));
}

VV_INLINE vv_lanes vv_running_sums(vv_lanes a) {
    a = _mm_add_epi16(a, _mm_slli_si128(a, 2));
    a = _mm_add_epi16(a, _mm_slli_si128(a, 4));
    return _mm_add_epi16(a, _mm_slli_si128(a, 8));
}

/* SSE2 cannot shift each lane by its own count. But a lane plus the exponent's bias is the upper
 * half of a float that has exactly the wanted value, so converting that float does the shift. */
VV_INLINE vv_lanes vv_power(vv_lanes a) {
    __m128i upper = _mm_add_epi16(a, vv_splat(127 << 7)), zero = _mm_setzero_si128();
    return _mm_packs_epi32(_mm_cvttps_epi32(_mm_castsi128_ps(_mm_unpacklo_epi16(zero, upper))),
                           _mm_cvttps_epi32(_mm_castsi128_ps(_mm_unpackhi_epi16(zero, upper))));
}

VV_INLINE int vv_first_true(vv_lanes low, vv_lanes high) {
    unsigned bits = (unsigned)_mm_movemask_epi8(_mm_packs_epi16(low, high)) | 1u << 16;
#if defined(__GNUC__)
    return __builtin_ctz(bits);
#else
    int place = 0;
    while (!(bits >> place & 1)) place++;
    return place;
#endif
}

VV_INLINE uint32_t vv_dot(const int16_t *a, const int16_t *b, int rows) {
    __m128i sums = _mm_setzero_si128();
    for (int at = 0; at < 8 * rows; at += 8)
        sums = _mm_add_epi32(sums, _mm_madd_epi16(vv_load(a + at), vv_load(b + at)));
    sums = _mm_add_epi32(sums, _mm_shuffle_epi32(sums, _MM_SHUFFLE(1, 0, 3, 2)));
    sums = _mm_add_epi32(sums, _mm_shuffle_epi32(sums, _MM_SHUFFLE(2, 3, 0, 1)));
    return (uint32_t)_mm_cvtsi128_si32(sums);
}

VV_INLINE __m128i vv_four_samples(__m128i pixels, int shift, int mask, int base, int scale) {
    __m128i samples = _mm_and_si128(_mm_srli_epi32(pixels, shift), _mm_set1_epi32(mask));
    return _mm_srai_epi32(_mm_slli_epi32(_mm_sub_epi32(samples, _mm_set1_epi32(base)), 4), scale);
}

VV_INLINE vv_lanes vv_samples(const uint32_t *four, uint32_t a, uint32_t b, const uint32_t *two,
                              int shift, int mask, int base, int scale) {
    __m128i first = _mm_loadu_si128((const __m128i *)four);
    __m128i pair = _mm_unpacklo_epi32(_mm_cvtsi32_si128((int)a), _mm_cvtsi32_si128((int)b));
    __m128i second = _mm_unpacklo_epi64(pair, _mm_loadl_epi64((const __m128i *)two));
    if (mask == 255) { /* Samples of 8 bits have no scale, and can be narrowed first. */
        __m128i bytes = _mm_set1_epi32(255);
        __m128i samples = _mm_packs_epi32(_mm_and_si128(_mm_srli_epi32(first, shift), bytes),
                                          _mm_and_si128(_mm_srli_epi32(second, shift), bytes));
        return _mm_slli_epi16(_mm_sub_epi16(samples, vv_splat(base)), 4);
    }
    return _mm_packs_epi32(vv_four_samples(first, shift, mask, base, scale),
                           vv_four_samples(second, shift, mask, base, scale));
}

#elif defined(__aarch64__) && defined(__ARM_NEON) && !defined(VV_PORTABLE)
#include <arm_neon.h>
#define VV_PATH "NEON"

typedef int16x8_t vv_lanes;

VV_INLINE vv_lanes vv_load(const int16_t *from) { return vld1q_s16(from); }
VV_INLINE void vv_store(int16_t *to, vv_lanes a) { vst1q_s16(to, a); }
VV_INLINE vv_lanes vv_splat(int number) { return vdupq_n_s16((int16_t)number); }
VV_INLINE vv_lanes vv_add(vv_lanes a, vv_lanes b) { return vqaddq_s16(a, b); }
VV_INLINE vv_lanes vv_subtract(vv_lanes a, vv_lanes b) { return vqsubq_s16(a, b); }
VV_INLINE vv_lanes vv_max(vv_lanes a, vv_lanes b) { return vmaxq_s16(a, b); }
VV_INLINE vv_lanes vv_min(vv_lanes a, vv_lanes b) { return vminq_s16(a, b); }
VV_INLINE vv_lanes vv_and(vv_lanes a, vv_lanes b) { return vandq_s16(a, b); }
VV_INLINE vv_lanes vv_shift_right(vv_lanes a, int bits) { return vshlq_s16(a, vv_splat(-bits)); }
VV_INLINE int vv_last(vv_lanes a) { return vgetq_lane_s16(a, 7); }
VV_INLINE vv_lanes vv_greatest(vv_lanes a) { return vv_splat(vmaxvq_s16(a)); }

VV_INLINE vv_lanes vv_equal(vv_lanes a, vv_lanes b) {
    return vreinterpretq_s16_u16(vceqq_s16(a, b));
}

VV_INLINE vv_lanes vv_greater(vv_lanes a, vv_lanes b) {
    return vreinterpretq_s16_u16(vcgtq_s16(a, b));
}

VV_INLINE vv_lanes vv_multiply_high(vv_lanes a, vv_lanes b) {
    int16x4_t low = vshrn_n_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), 16);
    return vshrn_high_n_s32(low, vmull_high_s16(a, b), 16);
}

VV_INLINE vv_lanes vv_scale(vv_lanes a, uint32_t factor) {
    uint16x8_t lanes = vreinterpretq_u16_s16(a);
    uint16x4_t low = vshrn_n_u32(vmulq_n_u32(vmovl_u16(vget_low_u16(lanes)), factor), 16);
    uint32x4_t high = vmulq_n_u32(vmovl_high_u16(lanes), factor);
    return vreinterpretq_s16_u16(vshrn_high_n_u32(low, high, 16));
}

VV_INLINE vv_lanes vv_running_sums(vv_lanes a) {
    a = vaddq_s16(a, vextq_s16(vv_splat(0), a, 7));
    a = vaddq_s16(a, vextq_s16(vv_splat(0), a, 6));
    return vaddq_s16(a, vextq_s16(vv_splat(0), a, 4));
}

VV_INLINE vv_lanes vv_power(vv_lanes a) {
    vv_lanes mantissa = vorrq_s16(vv_and(a, vv_splat(127)), vv_splat(128));
    return vshlq_s16(mantissa, vsubq_s16(vshrq_n_s16(a, 7), vv_splat(7)));
}

/* A true lane is -1, and all that follow the first true one are true too. */
VV_INLINE int vv_first_true(vv_lanes low, vv_lanes high) {
    return 16 + vaddvq_s16(vaddq_s16(low, high));
}

VV_INLINE uint32_t vv_dot(const int16_t *a, const int16_t *b, int rows) {
    int32x4_t sums = vdupq_n_s32(0);
    for (int at = 0; at < 8 * rows; at += 4) sums = vmlal_s16(sums, vld1_s16(a + at), vld1_s16(b + at));
    return vaddvq_u32(vreinterpretq_u32_s32(sums));
}

VV_INLINE int16x4_t vv_four_samples(uint32x4_t pixels, int shift, int mask, int base, int scale) {
    uint32x4_t samples = vandq_u32(vshlq_u32(pixels, vdupq_n_s32(-shift)), vdupq_n_u32(mask));
    int32x4_t rises = vshlq_n_s32(vsubq_s32(vreinterpretq_s32_u32(samples), vdupq_n_s32(base)), 4);
    return vqmovn_s32(vshlq_s32(rises, vdupq_n_s32(-scale)));
}

VV_INLINE vv_lanes vv_samples(const uint32_t *four, uint32_t a, uint32_t b, const uint32_t *two,
                              int shift, int mask, int base, int scale) {
    uint32x4_t second = vcombine_u32(vset_lane_u32(b, vdup_n_u32(a), 1), vld1_u32(two));
    return vcombine_s16(vv_four_samples(vld1q_u32(four), shift, mask, base, scale),
                        vv_four_samples(second, shift, mask, base, scale));
}

#else
#define VV_PATH "plain"

typedef struct { int16_t at[8]; } vv_lanes;

/* Return the lanes that an expression in `i` gives, each clamped to 16 bits. */
#define VV_EACH(expression)                                                           \
    vv_lanes result;                                                                  \
    for (int i = 0; i < 8; i++) {                                                     \
        int32_t lane = (int32_t)(expression);                                         \
        result.at[i] = (int16_t)(lane < -32768 ? -32768 : lane > 32767 ? 32767 : lane); \
    }                                                                                 \
    return result

VV_INLINE vv_lanes vv_load(const int16_t *from) { VV_EACH(from[i]); }
VV_INLINE void vv_store(int16_t *to, vv_lanes a) { memcpy(to, a.at, sizeof a.at); }
VV_INLINE vv_lanes vv_splat(int number) { VV_EACH(number); }
VV_INLINE vv_lanes vv_add(vv_lanes a, vv_lanes b) { VV_EACH(a.at[i] + b.at[i]); }
VV_INLINE vv_lanes vv_subtract(vv_lanes a, vv_lanes b) { VV_EACH(a.at[i] - b.at[i]); }
VV_INLINE vv_lanes vv_max(vv_lanes a, vv_lanes b) { VV_EACH((a.at[i] > b.at[i] ? a : b).at[i]); }
VV_INLINE vv_lanes vv_min(vv_lanes a, vv_lanes b) { VV_EACH((a.at[i] < b.at[i] ? a : b).at[i]); }
VV_INLINE vv_lanes vv_and(vv_lanes a, vv_lanes b) { VV_EACH(a.at[i] & b.at[i]); }
VV_INLINE vv_lanes vv_equal(vv_lanes a, vv_lanes b) { VV_EACH(-(a.at[i] == b.at[i])); }
VV_INLINE vv_lanes vv_greater(vv_lanes a, vv_lanes b) { VV_EACH(-(a.at[i] > b.at[i])); }
VV_INLINE vv_lanes vv_shift_right(vv_lanes a, int bits) { VV_EACH(a.at[i] >> bits); }
VV_INLINE vv_lanes vv_multiply_high(vv_lanes a, vv_lanes b) { VV_EACH(a.at[i] * b.at[i] >> 16); }
VV_INLINE int vv_last(vv_lanes a) { return a.at[7]; }

/* The lanes are not negative, and each product is below 2 ** 31. */
VV_INLINE vv_lanes vv_scale(vv_lanes a, uint32_t factor) { VV_EACH(a.at[i] * factor >> 16); }

VV_INLINE vv_lanes vv_greatest(vv_lanes a) {
    int most = a.at[0];
    for (int i = 1; i < 8; i++) most = a.at[i] > most ? a.at[i] : most;
    return vv_splat(most);
}

VV_INLINE vv_lanes vv_running_sums(vv_lanes a) {
    int sum = 0;
    VV_EACH(sum += a.at[i]);
}

/* This is 2 ** (lane / 128), on straight lines between the whole powers, for lanes below 1536. */
VV_INLINE vv_lanes vv_power(vv_lanes a) {
    VV_EACH((128 + (a.at[i] & 127)) << 5 >> (12 - (a.at[i] >> 7)));
}

/* Return the place of the first true lane among sixteen, or 16. */
VV_INLINE int vv_first_true(vv_lanes low, vv_lanes high) {
    int place = 0;
    while (place < 16 && !(place < 8 ? low : high).at[place & 7]) place++;
    return place;
}

/* The sum wraps around at 32 bits. */
VV_INLINE uint32_t vv_dot(const int16_t *a, const int16_t *b, int rows) {
    uint32_t sum = 0;
    for (int i = 0; i < 8 * rows; i++) sum += (uint32_t)(a[i] * b[i]);
    return sum;
}

/* Take one sample from each of eight pixels, and return its rise over `base` in sixteenths. */
VV_INLINE vv_lanes vv_samples(const uint32_t *four, uint32_t a, uint32_t b, const uint32_t *two,
                              int shift, int mask, int base, int scale) {
    const uint32_t pixels[8] = {four[0], four[1], four[2], four[3], a, b, two[0], two[1]};
    VV_EACH(16 * ((int)(pixels[i] >> shift & (uint32_t)mask) - base) >> scale);
}

#endif
