/* The limits of one core: fused multiply-adds from registers, and a stream through memory. */

#include <stddef.h>

enum { CHAINS = 12 };

/* Each round is one multiply-add on each of CHAINS independent vectors of doubles. Returns the
 * floating-point operations done. The empty assembly keeps the compiler from folding them. */
#define MULTIPLY_ADDS(bits)                                                    \
    double multiply_adds_##bits(int rounds) {                                  \
        typedef double vector __attribute__((vector_size(bits / 8)));          \
        vector sums[CHAINS] = {0}, half = sums[0] + 0.5;                       \
        for (int round = 0; round < rounds; round++) {                         \
            _Pragma("GCC unroll 12") for (int i = 0; i < CHAINS; i++) {        \
                sums[i] = sums[i] * half + half;                               \
                __asm__ volatile("" : "+v"(sums[i]));                          \
            }                                                                  \
        }                                                                      \
        return 2.0 * rounds * CHAINS * (bits / 64);                            \
    }

#ifdef __AVX2__
MULTIPLY_ADDS(256)
#endif
#ifdef __AVX512F__
MULTIPLY_ADDS(512)
#endif

/* Reads three fifths of `values` and writes the other two, as a QG step does with its spectra. */
void stream(size_t fifth, float *values) {
#pragma GCC ivdep
    for (size_t i = 0; i < fifth; i++) {
        values[3 * fifth + i] = values[i] + values[fifth + i];
        values[4 * fifth + i] = values[i] + values[2 * fifth + i];
    }
}
