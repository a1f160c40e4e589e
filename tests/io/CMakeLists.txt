gravreg_add_test(io
    SOURCES
        damage_test.cpp
        file/output_file_test.cpp
        file/part_file_test.cpp
        formats/e57_test.cpp
        formats/e57_writer_test.cpp
        formats/kitti_test.cpp
        formats/las_test.cpp
        formats/las_writer_test.cpp
        formats/laz_test.cpp
        formats/pcd_test.cpp
        formats/pdal_test.cpp
        formats/ply_test.cpp
        formats/ptx_test.cpp
        formats/xyz_test.cpp
        georeferenced_test.cpp
        info_test.cpp
        reader_test.cpp
        records/meaning_test.cpp
        text/text_file_test.cpp
        units/units_test.cpp
        writer_test.cpp
    LIBRARIES gravreg_io gravreg_sim nlohmann_json::nlohmann_json
)
add_dependencies(io_tests gravreg_program)
target_link_options(io_tests PRIVATE LINKER:--wrap=fsync,--wrap=close) # so that part_file_test.cpp can fail them

# Its own program, as loading pcl_io slows the start of every test.
if(GRAVREG_PCL)
    find_library(PCL_io_LIBRARY pcl_io REQUIRED)
    gravreg_add_test(io_oracle SOURCES formats/pcl_oracle_test.cpp LIBRARIES gravreg_io gravreg_pcl ${PCL_io_LIBRARY})
endif()

add_subdirectory(../fuzz ../fuzz)
