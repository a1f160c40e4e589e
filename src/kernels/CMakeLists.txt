# The files in lanes/ are written once over lanes/simd.h, and compiled once for each instruction set.
set(lane_sources
    lanes/descriptor_search.c
    lanes/fpfh.c
    lanes/iss.c
    lanes/nearest.c
    lanes/normals.c
    lanes/table.c
    lanes/voxel_fill.c
)

add_library(gravreg_kernels STATIC
    dispatch.c
    eigen3.c
    memory.c
    plan_vote.c
    point_index.c
    range_image.c
    voxel_grid.c
    voxel_sort.c
    ${lane_sources}
)
# Vector arguments never cross a file's edge, so their calling convention does not matter.
target_compile_options(gravreg_kernels PRIVATE -Wno-psabi)
target_link_libraries(gravreg_kernels PUBLIC OpenMP::OpenMP_C m)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT GRAVREG_PORTABLE)
    add_library(gravreg_kernels_avx2 OBJECT ${lane_sources})
    target_compile_options(gravreg_kernels_avx2 PRIVATE -mavx2 -mpopcnt)
    target_compile_definitions(gravreg_kernels_avx2 PRIVATE GK_LANES_AVX2)
    target_link_libraries(gravreg_kernels_avx2 PRIVATE OpenMP::OpenMP_C)
    target_sources(gravreg_kernels PRIVATE $<TARGET_OBJECTS:gravreg_kernels_avx2>)
    target_compile_definitions(gravreg_kernels PRIVATE GK_HAVE_AVX2)
endif()
