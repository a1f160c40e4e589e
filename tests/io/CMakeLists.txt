gravreg_add_test(io
    SOURCES
        binary_scan_test.cpp
        damage_test.cpp
        georeferenced_test.cpp
        info_test.cpp
        output_file_test.cpp
        text_file_test.cpp
        text_scan_test.cpp
        writer_test.cpp
    LIBRARIES gravreg_io gravreg_sim nlohmann_json::nlohmann_json
)
add_dependencies(io_tests gravreg_program)

# Its own program, as loading pcl_io slows the start of every test.
find_library(PCL_io_LIBRARY pcl_io REQUIRED)
gravreg_add_test(io_oracle SOURCES oracle_test.cpp LIBRARIES gravreg_io gravreg_pcl ${PCL_io_LIBRARY})

add_subdirectory(../fuzz ../fuzz)
