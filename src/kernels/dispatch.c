#include "kernels/kernels.h"

extern const gk_kernels gk_table_portable;
extern const gk_kernels gk_table_avx2;

const gk_kernels* gk_select_kernels(bool portable) {
#ifdef GK_HAVE_AVX2
    if (!portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt")) return &gk_table_avx2;
#endif
    (void)portable;
    return &gk_table_portable;
}
