find_package(EXPAT REQUIRED)
find_package(FastFloat REQUIRED)

add_library(gravreg_io STATIC
    array_reader.cpp
    file/input_file.cpp
    file/output_file.cpp
    file/part_file.cpp
    file/task_queue.cpp
    formats/e57/checksum.c
    formats/e57/document.cpp
    formats/e57/e57.cpp
    formats/e57/e57_writer.cpp
    formats/e57/packets.cpp
    formats/e57/pages.cpp
    formats/e57/points_writer.cpp
    formats/e57/record_plan.cpp
    formats/e57/repose.cpp
    formats/e57/scan.cpp
    formats/e57/unpack.cpp
    formats/e57/xml.cpp
    formats/kitti/kitti.cpp
    formats/las/las.cpp
    formats/las/las_fields.cpp
    formats/las/las_merged.cpp
    formats/las/las_plan.cpp
    formats/las/las_reader.cpp
    formats/las/las_writer.cpp
    formats/laz/chunk.cpp
    formats/laz/chunk_table.cpp
    formats/laz/laszip.cpp
    formats/laz/laz.cpp
    formats/laz/laz_writer.cpp
    formats/pcd/lzf_encoder.cpp
    formats/pcd/lzf_stream.cpp
    formats/pcd/pcd.cpp
    formats/pcd/pcd_compressed.cpp
    formats/pcd/pcd_writer.cpp
    formats/ply/ply.cpp
    formats/ply/ply_header.cpp
    formats/ply/ply_writer.cpp
    formats/ptx/ptx.cpp
    formats/xyz/xyz.cpp
    merged_writer.cpp
    moved_writer.cpp
    read_settings.cpp
    output_check.cpp
    reader.cpp
    records/binary_reader.cpp
    records/block_reader.cpp
    records/cloud_file.cpp
    records/cloud_plan.cpp
    records/fields.cpp
    records/float_steps.cpp
    records/las_names.cpp
    records/recoder.cpp
    records/row_parser.cpp
    records/row_reader.cpp
    records/scan_facts.cpp
    records/scan_list.cpp
    records/summary_rows.cpp
    records/withheld.cpp
    text/cells.cpp
    text/pose_file.cpp
    text/table.cpp
    text/table_shape.cpp
    text/text.cpp
    text/text_file.cpp
    text/utf8.cpp
    units/conversion.cpp
    units/coordinate_system.cpp
    units/proj_library.cpp
    units/units.cpp
    units/wkt.cpp
    writer.cpp
)
target_compile_definitions(gravreg_io PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(gravreg_io PUBLIC gravreg_base PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float>)
target_link_libraries(gravreg_io PRIVATE $<BUILD_INTERFACE:EXPAT::EXPAT> $<INSTALL_INTERFACE:expat> ${CMAKE_DL_LIBS})
if(GRAVREG_SANITIZE)
    set_source_files_properties(formats/laz/laszip.cpp PROPERTIES COMPILE_DEFINITIONS GRAVREG_SANITIZE)
endif()
