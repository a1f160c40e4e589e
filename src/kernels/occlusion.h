/* How much of a cloud lies behind its own surfaces, as seen from a place. From where its scanner stood, hardly any. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    float centre[3];
    float normal[3];
} gk_disc;

enum { GK_OCCLUSION_COLUMNS = 256, GK_OCCLUSION_PIXELS = GK_OCCLUSION_COLUMNS * GK_OCCLUSION_COLUMNS / 2 };

/* A lower bound on the share of the packed points whose line of sight passes through one of the discs, and ends well
   behind its plane. Each pixel tests only its nearest disc, so a solid wall shows as about half. Ground at a grazing
   angle therefore does not hide itself. `scratch` holds GK_OCCLUSION_PIXELS. */
double gk_hidden_share(const float* xyz, size_t count, const gk_disc* discs, size_t disc_count, float radius,
                       const float viewpoint[3], uint64_t* scratch);

#ifdef __cplusplus
}
#endif
