#include "kernels/lanes/forms.h"

const gk_kernels GK_FORM(gk_table) = {
    .fill_voxels = GK_FORM(gk_fill_voxels),
    .nearest = GK_FORM(gk_nearest),
    .within = GK_FORM(gk_within),
    .spread = GK_FORM(gk_spread_at),
    .normals = GK_FORM(gk_normals),
    .iss = GK_FORM(gk_iss),
    .fpfh = GK_FORM(gk_fpfh),
    .nearest_descriptors = GK_FORM(gk_nearest_descriptors),
};
