#include "kernels/lanes/forms.h"

const gk_kernels GRB_FORM(gk_table) = {
    .fill_voxels = GRB_FORM(gk_fill_voxels),
    .nearest = GRB_FORM(gk_nearest),
    .nearest_each = GRB_FORM(gk_nearest_each),
    .within = GRB_FORM(gk_within),
    .spread = GRB_FORM(gk_spread_at),
    .normals = GRB_FORM(gk_normals),
    .iss = GRB_FORM(gk_iss),
    .fpfh = GRB_FORM(gk_fpfh),
    .nearest_descriptors = GRB_FORM(gk_nearest_descriptors),
};
