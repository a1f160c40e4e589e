find_package(GTest REQUIRED)
include(GoogleTest)

# gravreg_add_test(NAME SOURCES file... LIBRARIES target...) adds the GoogleTest program NAME_tests.
function(gravreg_add_test name)
    cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
    add_executable(${name}_tests ${ARG_SOURCES})
    set_target_properties(${name}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    target_include_directories(${name}_tests PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_compile_definitions(${name}_tests PRIVATE
        GRAVREG_SOURCE_DIR="${PROJECT_SOURCE_DIR}" GRAVREG_PROGRAM="$<TARGET_FILE:gravreg_program>")
    # Test code gains little from the optimiser, and compiles faster with less of it.
    target_compile_options(${name}_tests PRIVATE -O1)
    target_link_libraries(${name}_tests PRIVATE ${ARG_LIBRARIES} GTest::gtest_main)
    gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endfunction()

add_subdirectory(solver)
add_subdirectory(kernels)
add_subdirectory(io)
add_subdirectory(pipeline)
add_subdirectory(report)
add_subdirectory(site)
add_subdirectory(simulate)
