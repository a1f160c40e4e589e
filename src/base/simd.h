/* Eight lanes of float or int32, with AVX2 or without. Arithmetic uses the compiler's vector operators; everything
   else that differs between instruction sets is here, and gives the same bits in each. A mask has all of a lane's
   bits set or clear; `bits` has one bit a lane. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/dispatch.h"

#ifdef GRB_LANES_AVX2
#include <immintrin.h>
#endif

typedef float vfloat __attribute__((vector_size(4 * GRB_LANES)));
typedef int32_t vint __attribute__((vector_size(4 * GRB_LANES)));
typedef uint32_t vuint __attribute__((vector_size(4 * GRB_LANES)));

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

static inline unsigned v_first_lanes(uint32_t count) {
    return count >= GRB_LANES ? (1u << GRB_LANES) - 1 : (1u << count) - 1;
}

/* Lanes past `count` repeat the last. Single loads are as fast as the gather instruction, and on some processors much
   faster. */
static inline vfloat v_gather(const float* from, const uint32_t* at, uint32_t count) {
    uint32_t padded[GRB_LANES];
    if (count < GRB_LANES) {
        for (uint32_t lane = 0; lane < GRB_LANES; ++lane) padded[lane] = at[lane < count ? lane : count - 1];
        at = padded;
    }
    return (vfloat){from[at[0]], from[at[1]], from[at[2]], from[at[3]],
                    from[at[4]], from[at[5]], from[at[6]], from[at[7]]};
}

/* The numbers of the set bits, one a byte, lowest first. Each step of the macros adds a lower bit: the list so far
   stays as it is, or moves up a byte to make room for that bit's number. */
static inline const uint64_t* v_set_bits(unsigned bits) {
#define V_BIT0(list) (list), ((list) << 8)
#define V_BIT1(list) V_BIT0(list), V_BIT0(((list) << 8) | 1)
#define V_BIT2(list) V_BIT1(list), V_BIT1(((list) << 8) | 2)
#define V_BIT3(list) V_BIT2(list), V_BIT2(((list) << 8) | 3)
#define V_BIT4(list) V_BIT3(list), V_BIT3(((list) << 8) | 4)
#define V_BIT5(list) V_BIT4(list), V_BIT4(((list) << 8) | 5)
#define V_BIT6(list) V_BIT5(list), V_BIT5(((list) << 8) | 6)
    static const uint64_t lists[256] = {V_BIT6(UINT64_C(0)), V_BIT6(UINT64_C(7))};
    return &lists[bits];
}

#ifdef GRB_LANES_AVX2

static inline vint v_below(vfloat a, vfloat b) {
    return (vint)_mm256_cmp_ps(a, b, _CMP_LT_OQ);
}
static inline vint v_at_most(vfloat a, vfloat b) {
    return (vint)_mm256_cmp_ps(a, b, _CMP_LE_OQ);
}
/* Unlike v_at_most, true for NaN. */
static inline vint v_not_above(vfloat a, vfloat b) {
    return (vint)_mm256_cmp_ps(a, b, _CMP_NGT_UQ);
}
static inline unsigned v_count(unsigned bits) {
    return (unsigned)__builtin_popcount(bits);
}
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

/* The order for v_permute that moves the lanes in `bits` to the front. */
static inline vint v_packing(unsigned bits) {
    return (vint)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i*)v_set_bits(bits)));
}

/* Stores the lanes in `bits` side by side. May write a whole vector. */
static inline void v_pack(void* to, vfloat v, unsigned bits) {
    v_store(to, v_permute(v, v_packing(bits)));
}

/* The same for the numbers from `first` on. */
static inline void v_pack_sequence(uint32_t* to, uint32_t first, unsigned bits) {
    v_store(to, (vfloat)((vuint)v_packing(bits) + first));
}

/* Four doubles in [0, 2^31) to integers; anything else gives a negative one. */
static inline void v_quantise(const double* from, double scale, const double* bias, int32_t* to) {
    const __m256d scaled = _mm256_loadu_pd(from) * _mm256_set1_pd(scale) - _mm256_loadu_pd(bias);
    _mm_storeu_si128((__m128i*)to, _mm256_cvttpd_epi32(scaled));
}

#else

/* GCC splits arithmetic into the vectors that the processor has, but compares a wider one lane by lane. */
typedef float v_half __attribute__((vector_size(2 * GRB_LANES)));
typedef int32_t v_half_mask __attribute__((vector_size(2 * GRB_LANES)));
typedef union {
    vfloat whole;
    vint mask;
    v_half half[2];
    v_half_mask half_mask[2];
} v_halves;

static inline vint v_below(vfloat a, vfloat b) {
    const v_halves x = {a}, y = {b};
    return (v_halves){.half_mask = {x.half[0] < y.half[0], x.half[1] < y.half[1]}}.mask;
}
static inline vint v_at_most(vfloat a, vfloat b) {
    const v_halves x = {a}, y = {b};
    return (v_halves){.half_mask = {x.half[0] <= y.half[0], x.half[1] <= y.half[1]}}.mask;
}
static inline vint v_not_above(vfloat a, vfloat b) {
    return ~v_below(b, a);
}

static inline unsigned v_count(unsigned bits) {
    const uint64_t of_nibbles = UINT64_C(0x4332322132212110);
    return (unsigned)(of_nibbles >> 4 * (bits & 15) & 15) + (unsigned)(of_nibbles >> 4 * (bits >> 4) & 15);
}

static inline unsigned v_bits(vint mask) {
    const v_halves weighed = {.mask = mask & (vint){1, 2, 4, 8, 16, 32, 64, 128}};
    const v_half_mask both = weighed.half_mask[0] | weighed.half_mask[1];
    uint64_t pairs[2];
    memcpy(pairs, &both, sizeof pairs);
    return (unsigned)((pairs[0] | pairs[1]) >> 32 | pairs[0] | pairs[1]) & 255;
}

static inline vfloat v_sqrt(vfloat v) {
    for (int i = 0; i < GRB_LANES; ++i) v[i] = sqrtf(v[i]);
    return v;
}

static inline vfloat v_choose(vint mask, vfloat a, vfloat b) {
    return (vfloat)((mask & (vint)a) | (~mask & (vint)b));
}
static inline vfloat v_min(vfloat a, vfloat b) {
    return v_choose(v_below(a, b), a, b);
}
static inline vfloat v_max(vfloat a, vfloat b) {
    return v_choose(v_below(b, a), a, b);
}

static inline vfloat v_permute(vfloat v, vint order) {
    vint out = {0};
    for (int i = 0; i < GRB_LANES; ++i) out[i] = ((vint)v)[order[i] & (GRB_LANES - 1)];
    return (vfloat)out;
}

static inline vint v_packing(unsigned bits) {
    vint order = {0};
    for (int i = 0; i < GRB_LANES; ++i) order[i] = (int32_t)(*v_set_bits(bits) >> 8 * i & 255);
    return order;
}

static inline void v_pack(void* to, vfloat v, unsigned bits) {
    uint32_t lanes[GRB_LANES];
    v_store(lanes, v);
    for (char* next = to; bits; bits &= bits - 1, next += sizeof *lanes)
        memcpy(next, &lanes[__builtin_ctz(bits)], sizeof *lanes);
}

static inline void v_pack_sequence(uint32_t* to, uint32_t first, unsigned bits) {
    for (; bits; bits &= bits - 1) *to++ = first + (uint32_t)__builtin_ctz(bits);
}

static inline void v_quantise(const double* from, double scale, const double* bias, int32_t* to) {
    for (int i = 0; i < 4; ++i) {
        const double scaled = from[i] * scale - bias[i];
        to[i] = scaled > -1 && scaled < 2147483648.0 ? (int32_t)scaled : -1;
    }
}

#endif
