add_library(gravreg_kernels STATIC
    dispatch.c
    eigen3.c
    occlusion.c
    plan_vote.c
    point_index.c
    range_image.c
    voxel_grid.c
    voxel_sort.c
)
# Otherwise GCC does not clamp floats in vectors.
set_source_files_properties(point_index.c PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
gravreg_add_lane_sources(gravreg_kernels
    lanes/descriptor_search.c
    lanes/fpfh.c
    lanes/iss.c
    lanes/nearest.c
    lanes/normals.c
    lanes/table.c
    lanes/voxel_fill.c
)
target_link_libraries(gravreg_kernels PUBLIC gravreg_base m)
