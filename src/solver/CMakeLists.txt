add_library(gravreg_solver STATIC
    anchor.c
    arena.c
    frame.c
    full_search.c
    kernels_portable.c
    pole.c
    pose_list.c
    refit.c
    single_pass.c
    solve.c
    stabbing.c
    table.c
    vote.c
)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND NOT GRAVREG_PORTABLE)
    # Only this file may hold AVX2 instructions; it runs after a check of the processor.
    target_sources(gravreg_solver PRIVATE kernels_avx2.c)
    set_source_files_properties(kernels_avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mpopcnt")
    target_compile_definitions(gravreg_solver PRIVATE GRS_HAVE_AVX2)
endif()
target_include_directories(gravreg_solver PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gravreg_solver PRIVATE OpenMP::OpenMP_C m)
