/* Code over base/simd.h is compiled once for each instruction set, by gravreg_add_lane_sources in CMake. Each form
   defines a table of functions under the name GRB_FORM(table), and GRB_CHOOSE_FORM picks one at run time. */
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Every form has this many, so that sums add up in the same order. */
enum { GRB_LANES = 8 };

/* Whether this build and this processor have a form that is faster than the portable one. */
bool grb_has_simd(void);

#ifdef GRB_LANES_AVX2
#define GRB_FORM(name) name##_avx2
#else
#define GRB_FORM(name) name##_portable
#endif

#ifdef GRB_HAVE_AVX2
#define GRB_CHOOSE_FORM(table, portable) (!(portable) && grb_has_simd() ? &table##_avx2 : &table##_portable)
#else
#define GRB_CHOOSE_FORM(table, portable) ((void)(portable), &table##_portable)
#endif

#ifdef __cplusplus
}
#endif
