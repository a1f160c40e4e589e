# The fuzzer needs Clang and GRAVREG_SANITIZE, in a build folder of its own. docs/formats.md says how to run it.
option(GRAVREG_FUZZ "Build the fuzzer of the file readers" OFF)

add_executable(fuzz_seeds EXCLUDE_FROM_ALL seeds.cpp)
target_include_directories(fuzz_seeds PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(fuzz_seeds PRIVATE gravreg_io)

add_library(fuzz_entry OBJECT EXCLUDE_FROM_ALL fuzz_io.cpp)

if(GRAVREG_FUZZ)
    target_compile_options(gravreg_io PRIVATE -fsanitize=fuzzer-no-link)
    add_executable(fuzz_io $<TARGET_OBJECTS:fuzz_entry>)
    target_link_options(fuzz_io PRIVATE -fsanitize=fuzzer)
    target_link_libraries(fuzz_io PRIVATE gravreg_io)
endif()
