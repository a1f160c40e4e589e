/* The kernels over vectors of one lane. */
#include <math.h>

#include "solver/kernels.h"

enum { kLanes = 1 };
typedef float floats;
typedef uint32_t indices;
typedef bool mask;

/* clang-format off */
static inline floats splat(float value) { return value; }
static inline floats load(const float* from) { return *from; }
static inline void store(float* to, floats value) { *to = value; }
static inline floats root(floats value) { return sqrtf(value); }
static inline floats magnitude(floats value) { return fabsf(value); }
static inline floats smaller(floats a, floats b) { return a < b ? a : b; }
static inline floats larger(floats a, floats b) { return a > b ? a : b; }
static inline mask below(floats a, floats b) { return a < b; }
static inline mask at_most(floats a, floats b) { return a <= b; }
static inline mask not_above(floats a, floats b) { return !(a > b); }
static inline mask both(mask a, mask b) { return a && b; }
static inline floats choose(mask test, floats yes, floats no) { return test ? yes : no; }
static inline floats only_if(mask test, floats value) { return test ? value : 0; }
static inline unsigned bits_of(mask test) { return test; }
static inline unsigned count_bits(unsigned bits) { return bits; }
static inline unsigned first_lanes(uint32_t count) { return count > 0; }
static inline indices load_indices(const uint32_t* from) { return *from; }
static inline floats gather(const float* from, const uint32_t* at, uint32_t count) { (void)count; return from[*at]; }
static inline void pack(float* to, floats value, unsigned bits) { (void)bits; *to = value; }
static inline void pack_indices(uint32_t* to, indices value, unsigned bits) { (void)bits; *to = value; }
static inline void pack_sequence(uint32_t* to, uint32_t first, unsigned bits) { (void)bits; *to = first; }
/* clang-format on */

#define GRS_KERNELS grs_portable_kernels
#include "solver/kernels_body.h"
