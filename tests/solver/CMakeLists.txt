gravreg_add_test(solver
    SOURCES accuracy_test.cpp api_test.cpp awkward_test.cpp bound_test.cpp runners_up_test.cpp stages_test.cpp
    LIBRARIES gravreg_solver_problems gravreg_io)
# Lets api_test.cpp make the solver's allocations fail.
target_link_options(solver_tests PRIVATE -Wl,--wrap=malloc,--wrap=aligned_alloc)

gravreg_add_test(solve_command
    SOURCES command_test.cpp
    LIBRARIES gravreg_solver_problems gravreg_io nlohmann_json::nlohmann_json)
add_dependencies(solve_command_tests gravreg_program)
