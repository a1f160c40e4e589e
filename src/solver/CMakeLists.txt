add_library(gravreg_solver STATIC
    anchor.c
    arena.c
    frame.c
    full_search.c
    pole.c
    pose_list.c
    refit.c
    single_pass.c
    solve.c
    stabbing.c
    table.c
    vote.c
    # The archive stands alone, for programs that link with nothing but -lgravreg_solver.
    $<TARGET_OBJECTS:gravreg_base>
)
gravreg_add_lane_sources(gravreg_solver kernels.c)
target_include_directories(gravreg_solver PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gravreg_solver PRIVATE pthread m)
