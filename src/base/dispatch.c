#include "base/dispatch.h"

bool grb_has_simd(void) {
#ifdef GRB_HAVE_AVX2
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt");
#else
    return false;
#endif
}
