add_library(gravreg_solver_problems STATIC problems.cpp ransac.cpp)
target_include_directories(gravreg_solver_problems PUBLIC ${PROJECT_SOURCE_DIR}/apps)
target_link_libraries(gravreg_solver_problems PUBLIC gravreg_solver)

add_executable(gravreg-bench-solver main.cpp)
target_link_libraries(gravreg-bench-solver PRIVATE gravreg_solver_problems gravreg_io)
