gravreg_add_test(simulate
    SOURCES building_test.cpp folder_test.cpp scanner_test.cpp site_test.cpp
    LIBRARIES gravreg_sim
)
target_compile_definitions(simulate_tests PRIVATE GRAVREG_SIMULATOR="$<TARGET_FILE:gravreg-simulate>")
add_dependencies(simulate_tests gravreg-simulate)
