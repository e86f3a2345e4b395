/* Runs calls of the quick coding's kernel for test_kernel.py.
 *
 * Standard input has the lanes, the pixels, and then calls of 13 numbers each. Standard output gets
 * the name of the path, each call's result, and then the lanes, taps and pixels as they end up. */

#include <stdio.h>

#include "vvformat/codings/quick/kernel.h"

static int16_t lanes[1024], taps[40];
static uint32_t pixels[256];

static int64_t packed(vv_interval found) {
    return found.start | found.size << 16 | (int64_t)found.symbol << 32;
}

static int64_t call(const int32_t *a) {
    switch (a[0]) {
    case 0:
        return packed(
            vv_mixed_interval(lanes, a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10]));
    case 1:
        return packed(vv_cumulative_interval(lanes, a[1], a[2], a[3]));
    case 2:
        vv_gather_taps(taps, a[1], pixels, a[2], a[3], a[4], a[5], a[6], a[7], a[8]);
        return 0;
    case 3:
        return vv_weigh_taps(taps, a[1], lanes, a[2]);
    case 4:
        vv_train_weights(taps, a[1], lanes, a[2], a[3]);
        return 0;
    case 5:
        vv_copy_pixels(pixels, a[1], a[2], a[3]);
        return 0;
    case 6:
        return vv_repeats(pixels, a[1], a[2], a[3]);
    case 8:
        vv_narrow_words((uint8_t *)pixels, a[1], pixels, a[2], a[3], a[4]);
        return 0;
    default:
        taps[a[1]] = (int16_t)a[2];
        return 0;
    }
}

int main(void) {
    int32_t numbers[13];
    if (!fread(lanes, sizeof lanes, 1, stdin) || !fread(pixels, sizeof pixels, 1, stdin)) return 1;
    puts(VV_PATH);
    while (fread(numbers, sizeof numbers, 1, stdin)) printf("%lld\n", (long long)call(numbers));
    for (int i = 0; i < 1024; i++) printf("%d\n", lanes[i]);
    for (int i = 0; i < 40; i++) printf("%d\n", taps[i]);
    for (int i = 0; i < 256; i++) printf("%u\n", pixels[i]);
    return 0;
}
