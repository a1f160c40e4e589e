/* Eight lanes of float or int32, with AVX2 or without. Arithmetic uses the compiler's vector operators; everything
   else that differs between instruction sets is here. A mask has all of a lane's bits set or clear. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "kernels/point_index.h"

#ifdef GK_LANES_AVX2
#include <immintrin.h>
#define GK_FORM(name) name##_avx2
#else
#define GK_FORM(name) name##_portable
#endif

typedef float vfloat __attribute__((vector_size(4 * GK_LANES)));
typedef int32_t vint __attribute__((vector_size(4 * GK_LANES)));
typedef uint32_t vuint __attribute__((vector_size(4 * GK_LANES)));

static inline vfloat v_all(float v) {
    return (vfloat){v, v, v, v, v, v, v, v};
}
static inline vint v_all_int(int32_t v) {
    return (vint){v, v, v, v, v, v, v, v};
}
static inline vint v_lane_numbers(void) {
    return (vint){0, 1, 2, 3, 4, 5, 6, 7};
}

static inline vfloat v_load(const void* from) {
    vfloat v;
    memcpy(&v, from, sizeof v);
    return v;
}

static inline void v_store(void* to, vfloat v) {
    memcpy(to, &v, sizeof v);
}
static inline vfloat v_keep(vint mask, vfloat v) {
    return (vfloat)(mask & (vint)v);
}
static inline vfloat v_abs(vfloat v) {
    return v_keep(v_all_int(INT32_MAX), v);
}
static inline vint v_truncate(vfloat v) {
    return __builtin_convertvector(v, vint);
}
static inline float v_sum(vfloat v) {
    return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
}

#ifdef GK_LANES_AVX2

static inline unsigned v_bits(vint mask) {
    return (unsigned)_mm256_movemask_ps((__m256)mask);
}
static inline vfloat v_sqrt(vfloat v) {
    return _mm256_sqrt_ps(v);
}
static inline vfloat v_min(vfloat a, vfloat b) {
    return _mm256_min_ps(a, b);
}
static inline vfloat v_max(vfloat a, vfloat b) {
    return _mm256_max_ps(a, b);
}
static inline vfloat v_choose(vint mask, vfloat a, vfloat b) {
    return _mm256_blendv_ps(b, a, (__m256)mask);
}
static inline vfloat v_permute(vfloat v, vint order) {
    return _mm256_permutevar8x32_ps(v, (__m256i)order);
}

/* Four doubles in [0, 2^31) to integers; anything else gives a negative one. */
static inline void v_quantise(const double* from, double scale, const double* bias, int32_t* to) {
    const __m256d scaled = _mm256_loadu_pd(from) * _mm256_set1_pd(scale) - _mm256_loadu_pd(bias);
    _mm_storeu_si128((__m128i*)to, _mm256_cvttpd_epi32(scaled));
}

#else

static inline unsigned v_bits(vint mask) {
    unsigned bits = 0;
    for (int i = 0; i < GK_LANES; ++i) bits |= (unsigned)mask[i] >> 31 << i;
    return bits;
}

static inline vfloat v_sqrt(vfloat v) {
    for (int i = 0; i < GK_LANES; ++i) v[i] = sqrtf(v[i]);
    return v;
}

static inline vfloat v_choose(vint mask, vfloat a, vfloat b) {
    return (vfloat)((mask & (vint)a) | (~mask & (vint)b));
}
static inline vfloat v_min(vfloat a, vfloat b) {
    return v_choose(a < b, a, b);
}
static inline vfloat v_max(vfloat a, vfloat b) {
    return v_choose(a > b, a, b);
}

static inline vfloat v_permute(vfloat v, vint order) {
    vint out = {0};
    for (int i = 0; i < GK_LANES; ++i) out[i] = ((vint)v)[order[i] & (GK_LANES - 1)];
    return (vfloat)out;
}

static inline void v_quantise(const double* from, double scale, const double* bias, int32_t* to) {
    for (int i = 0; i < 4; ++i) {
        const double scaled = from[i] * scale - bias[i];
        to[i] = scaled > -1 && scaled < 2147483648.0 ? (int32_t)scaled : -1;
    }
}

#endif

/* The order for v_permute that moves the lanes in `bits` to the front. */
static inline vint v_packing(unsigned bits) {
    /* The numbers of the set bits of a nibble, one a hexadecimal digit. */
    static const uint16_t digits[16] = {0x0, 0x0,  0x1,  0x10,  0x2,  0x20,  0x21,  0x210,
                                        0x3, 0x30, 0x31, 0x310, 0x32, 0x320, 0x321, 0x3210};
    const uint32_t all = digits[bits & 15] | (digits[bits >> 4] + 0x4444u) << 4 * __builtin_popcount(bits & 15);
    return (vint)((vuint)v_all_int((int32_t)all) >> (vuint)(v_lane_numbers() * 4));
}
