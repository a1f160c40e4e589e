add_subdirectory(bench_laszip)
add_subdirectory(bench_solver)
add_subdirectory(gravreg)
add_subdirectory(simulate)

# The examples are a project of their own, built against the installed package. This lists them for clang-tidy.
add_library(gravreg_examples OBJECT EXCLUDE_FROM_ALL examples/register_files.c examples/solve_matches.c)
if(GRAVREG_PCL)
    target_sources(gravreg_examples PRIVATE examples/register_clouds.cpp)
    target_link_libraries(gravreg_examples PRIVATE gravreg_pcl)
endif()
