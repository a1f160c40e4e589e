/* The kernels over vectors of eight lanes. */
#include <immintrin.h>

#include "solver/kernels.h"

enum { kLanes = 8 };
typedef __m256 floats;
typedef __m256i indices;
typedef __m256 mask;

/* Entry m lists the set bits of m, one a byte, lowest first. Each step of the macros adds a lower bit: the list so far
 * stays as it is, or moves up a byte to make room for that bit's number. */
#define BIT0(list) (list), ((list) << 8)
#define BIT1(list) BIT0(list), BIT0(((list) << 8) | 1)
#define BIT2(list) BIT1(list), BIT1(((list) << 8) | 2)
#define BIT3(list) BIT2(list), BIT2(((list) << 8) | 3)
#define BIT4(list) BIT3(list), BIT3(((list) << 8) | 4)
#define BIT5(list) BIT4(list), BIT4(((list) << 8) | 5)
#define BIT6(list) BIT5(list), BIT5(((list) << 8) | 6)
static const uint64_t kSetBits[256] = {BIT6(UINT64_C(0)), BIT6(UINT64_C(7))};

/* clang-format off */
static inline floats splat(float value) { return _mm256_set1_ps(value); }
static inline floats load(const float* from) { return _mm256_loadu_ps(from); }
static inline void store(float* to, floats value) { _mm256_storeu_ps(to, value); }
static inline floats root(floats value) { return _mm256_sqrt_ps(value); }
static inline floats magnitude(floats value) { return _mm256_andnot_ps(splat(-0.0f), value); }
static inline floats smaller(floats a, floats b) { return _mm256_min_ps(a, b); }
static inline floats larger(floats a, floats b) { return _mm256_max_ps(a, b); }
static inline mask below(floats a, floats b) { return _mm256_cmp_ps(a, b, _CMP_LT_OQ); }
static inline mask at_most(floats a, floats b) { return _mm256_cmp_ps(a, b, _CMP_LE_OQ); }
static inline mask not_above(floats a, floats b) { return _mm256_cmp_ps(a, b, _CMP_NGT_UQ); }
static inline mask both(mask a, mask b) { return _mm256_and_ps(a, b); }
static inline floats choose(mask test, floats yes, floats no) { return _mm256_blendv_ps(no, yes, test); }
static inline floats only_if(mask test, floats value) { return _mm256_and_ps(test, value); }
static inline unsigned bits_of(mask test) { return (unsigned)_mm256_movemask_ps(test); }
static inline unsigned count_bits(unsigned bits) { return (unsigned)__builtin_popcount(bits); }
static inline unsigned first_lanes(uint32_t count) { return count >= kLanes ? 0xFF : (1U << count) - 1; }
static inline indices load_indices(const uint32_t* from) { return _mm256_loadu_si256((const __m256i*)from); }
/* clang-format on */

/* Lanes past `count` repeat the last. Single loads are as fast as the gather instruction, and on some processors much
 * faster. */
static inline floats gather(const float* from, const uint32_t* at, uint32_t count) {
    uint32_t padded[kLanes];
    if (count < kLanes) {
        for (uint32_t lane = 0; lane < kLanes; ++lane) padded[lane] = at[lane < count ? lane : count - 1];
        at = padded;
    }
    return _mm256_setr_ps(from[at[0]], from[at[1]], from[at[2]], from[at[3]], from[at[4]], from[at[5]], from[at[6]],
                          from[at[7]]);
}

static inline indices set_lanes(unsigned bits) {
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i*)&kSetBits[bits]));
}

static inline void pack(float* to, floats value, unsigned bits) {
    store(to, _mm256_permutevar8x32_ps(value, set_lanes(bits)));
}

static inline void pack_indices(uint32_t* to, indices value, unsigned bits) {
    _mm256_storeu_si256((__m256i*)to, _mm256_permutevar8x32_epi32(value, set_lanes(bits)));
}

static inline void pack_sequence(uint32_t* to, uint32_t first, unsigned bits) {
    _mm256_storeu_si256((__m256i*)to, _mm256_add_epi32(_mm256_set1_epi32((int)first), set_lanes(bits)));
}

#define GRS_KERNELS grs_avx2_kernels
#include "solver/kernels_body.h"
