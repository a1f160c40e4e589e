# The C API of <gravreg/scans.h>. The shared library and the Python module are each linked from these objects.
add_library(gravreg_api OBJECT arguments.cpp call.cpp read.cpp register.cpp solve.cpp survey.cpp)
set_source_files_properties(call.cpp PROPERTIES COMPILE_DEFINITIONS GRAVREG_VERSION="${PROJECT_VERSION}")
target_link_libraries(gravreg_api PUBLIC gravreg_json gravreg_report)

add_library(gravreg_library SHARED)
# The soname changes only if a program that was linked against an earlier release could break.
set_target_properties(gravreg_library PROPERTIES
    OUTPUT_NAME gravreg EXPORT_NAME gravreg VERSION ${PROJECT_VERSION} SOVERSION 0
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_include_directories(gravreg_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gravreg_library PRIVATE gravreg_api gravreg_pcl_on_demand)
target_link_options(gravreg_library PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:-Bsymbolic-functions LINKER:--as-needed)
