find_package(GTest REQUIRED)
include(GoogleTest)

add_library(test_places STATIC support/places.cpp)
target_include_directories(test_places PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(test_places PRIVATE
    GRAVREG_SOURCE_DIR="${PROJECT_SOURCE_DIR}" GRAVREG_PROGRAM="$<TARGET_FILE:gravreg_program>")

# gravreg_add_test(NAME SOURCES file... LIBRARIES target...) adds the GoogleTest program NAME_tests.
# A build without PCL leaves out the files that include its headers.
function(gravreg_add_test name)
    cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
    if(NOT GRAVREG_PCL)
        list(REMOVE_ITEM ARG_LIBRARIES gravreg_pcl)
        foreach(source ${ARG_SOURCES})
            file(STRINGS ${source} needs_pcl REGEX "^#include <(pcl/|gravreg/registration)")
            if(needs_pcl)
                list(REMOVE_ITEM ARG_SOURCES ${source})
            endif()
        endforeach()
    endif()
    add_executable(${name}_tests ${ARG_SOURCES})
    set_target_properties(${name}_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    # Test code gains little from the optimiser, and compiles faster with less of it.
    target_compile_options(${name}_tests PRIVATE -O1)
    target_link_libraries(${name}_tests PRIVATE ${ARG_LIBRARIES} test_places GTest::gtest_main)
    gtest_discover_tests(${name}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endfunction()

if(NOT GRAVREG_PCL)
    add_compile_definitions(GRAVREG_NO_PCL)
endif()

add_subdirectory(base)
add_subdirectory(solver)
add_subdirectory(kernels)
add_subdirectory(io)
add_subdirectory(pipeline)
add_subdirectory(report)
add_subdirectory(site)
add_subdirectory(simulate)
add_subdirectory(api)
add_subdirectory(released)
add_subdirectory(scripts)
