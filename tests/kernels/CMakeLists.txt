gravreg_add_test(kernels
    SOURCES
        features_test.cpp
        neighbours_test.cpp
        pcl_test.cpp
        plan_vote_test.cpp
        range_image_test.cpp
        voxel_grid_test.cpp
    LIBRARIES gravreg_kernels gravreg_pcl
)
