add_executable(gravreg-bench-laszip main.cpp)
target_link_libraries(gravreg-bench-laszip PRIVATE gravreg_io)
