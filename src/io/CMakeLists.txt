find_package(FastFloat REQUIRED)

add_library(gravreg_io STATIC
    binary_reader.cpp
    block_reader.cpp
    cells.cpp
    fields.cpp
    input_file.cpp
    kitti.cpp
    las.cpp
    lzf_stream.cpp
    output_file.cpp
    pcd.cpp
    pcd_compressed.cpp
    ply.cpp
    ply_header.cpp
    pose_file.cpp
    ptx.cpp
    reader.cpp
    row_parser.cpp
    row_reader.cpp
    table.cpp
    table_shape.cpp
    task_queue.cpp
    text.cpp
    text_file.cpp
    xyz.cpp
)
target_compile_definitions(gravreg_io PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(gravreg_io PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float> OpenMP::OpenMP_CXX)
