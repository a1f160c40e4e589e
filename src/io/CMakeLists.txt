find_package(FastFloat REQUIRED)

add_library(gravreg_io STATIC
    binary_reader.cpp
    block_reader.cpp
    cells.cpp
    cloud_file.cpp
    cloud_writer.cpp
    fields.cpp
    input_file.cpp
    kitti.cpp
    las.cpp
    las_plan.cpp
    las_writer.cpp
    lzf_encoder.cpp
    lzf_stream.cpp
    merged_writer.cpp
    output_file.cpp
    pcd.cpp
    pcd_compressed.cpp
    ply.cpp
    ply_header.cpp
    pose_file.cpp
    ptx.cpp
    reader.cpp
    recoder.cpp
    row_parser.cpp
    row_reader.cpp
    scan_facts.cpp
    table.cpp
    table_shape.cpp
    task_queue.cpp
    text.cpp
    text_file.cpp
    writer.cpp
    xyz.cpp
)
target_compile_definitions(gravreg_io PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(gravreg_io PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float> OpenMP::OpenMP_CXX)
