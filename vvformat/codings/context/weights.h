/* The C version of weights.py. A weight set is eight 16-bit lanes, or one SSE2 register. */

#include <stdint.h>

enum { VV_BIAS_INPUT = 256, VV_MOST_WEIGHT = 24576, VV_AGE_LANE = 5 };

#if (defined(__SSE2__) || defined(_M_X64)) && !defined(VV_PORTABLE)
#include <emmintrin.h>

static inline void vv_train(int16_t *set, int error, int a, int b, int c, int d, int older) {
    __m128i inputs = _mm_slli_epi16(_mm_setr_epi16(a, b, c, d, VV_BIAS_INPUT, 0, 0, 0), 3);
    __m128i steps = _mm_mulhi_epi16(inputs, _mm_set1_epi16(error));
    steps = _mm_srai_epi16(_mm_add_epi16(steps, _mm_set1_epi16(1)), 1);
    steps = _mm_insert_epi16(steps, older, VV_AGE_LANE);
    __m128i weights = _mm_add_epi16(_mm_loadu_si128((const __m128i *)set), steps);
    weights = _mm_min_epi16(weights, _mm_set1_epi16(VV_MOST_WEIGHT));
    _mm_storeu_si128((__m128i *)set, _mm_max_epi16(weights, _mm_set1_epi16(-VV_MOST_WEIGHT)));
}

#else

static inline void vv_train(int16_t *set, int error, int a, int b, int c, int d, int older) {
    const int inputs[] = {a, b, c, d, VV_BIAS_INPUT};
    for (int lane = 0; lane < VV_AGE_LANE; lane++) {
        int weight = set[lane] + (((8 * inputs[lane] * error >> 16) + 1) >> 1);
        weight = weight < VV_MOST_WEIGHT ? weight : VV_MOST_WEIGHT;
        set[lane] = weight > -VV_MOST_WEIGHT ? weight : -VV_MOST_WEIGHT;
    }
    set[VV_AGE_LANE] += older;
}

#endif
