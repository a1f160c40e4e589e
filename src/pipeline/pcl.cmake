# All that needs PCL. Programs and libraries that link gravreg_pcl_on_demand load it only when it is asked for.
if(NOT GRAVREG_PCL)
    target_sources(gravreg_pipeline PRIVATE features/pcl_absent.cpp)
    set_property(SOURCE scan/settings.cpp APPEND PROPERTY COMPILE_DEFINITIONS GRAVREG_NO_PCL)
    add_library(gravreg_pcl_on_demand INTERFACE)
    return()
endif()

target_sources(gravreg_pipeline PRIVATE features/features_pcl.cpp registration.cpp)
target_link_libraries(gravreg_pipeline PRIVATE gravreg_pcl)

add_library(gravreg_pcl_module MODULE features/pcl_module.cpp)
set_target_properties(gravreg_pcl_module PROPERTIES
    PREFIX "" OUTPUT_NAME gravreg-pcl LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(gravreg_pcl_module PRIVATE gravreg_pipeline)
# The module's calls must reach its own functions, and not its host's of the same names.
target_link_options(gravreg_pcl_module PRIVATE LINKER:--exclude-libs,ALL)
install(TARGETS gravreg_pcl_module DESTINATION ${CMAKE_INSTALL_LIBDIR}/gravreg)

add_library(gravreg_pcl_on_demand OBJECT features/pcl_on_demand.cpp)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
target_compile_definitions(gravreg_pcl_on_demand PRIVATE
    GRAVREG_PCL_MODULE="gravreg-pcl${CMAKE_SHARED_MODULE_SUFFIX}" GRAVREG_BIN_TO_LIB="${bin_to_lib}")
target_link_libraries(gravreg_pcl_on_demand PRIVATE Eigen3::Eigen ${CMAKE_DL_LIBS})
target_link_options(gravreg_pcl_on_demand INTERFACE LINKER:--as-needed)
