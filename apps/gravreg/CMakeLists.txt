find_package(Boost 1.71 REQUIRED COMPONENTS program_options)

add_executable(gravreg_program
    batch_command.cpp
    command_line.cpp
    folder_flags.cpp
    info_command.cpp
    io_flags.cpp
    main.cpp
    pcl_on_demand.cpp
    register_command.cpp
    register_output.cpp
    settings_flags.cpp
    solve_command.cpp
    survey_command.cpp
)
set_target_properties(gravreg_program PROPERTIES OUTPUT_NAME gravreg)
target_compile_definitions(gravreg_program PRIVATE GRAVREG_PROGRAM_VERSION="${PROJECT_VERSION}")
target_link_libraries(gravreg_program PRIVATE
    gravreg_io
    gravreg_pipeline
    gravreg_report
    gravreg_site
    gravreg_solver
    Boost::program_options
    Eigen3::Eigen
    nlohmann_json::nlohmann_json
    OpenMP::OpenMP_CXX
)

# The PCL front end, which the program loads only when it is asked for: see pcl_on_demand.cpp.
include(GNUInstallDirs)
add_library(gravreg_pcl_module MODULE pcl_module.cpp)
set_target_properties(gravreg_pcl_module PROPERTIES
    PREFIX "" OUTPUT_NAME gravreg-pcl LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(gravreg_pcl_module PRIVATE gravreg_pipeline)
# The module's calls must reach its own functions, and not the program's of the same names.
target_link_options(gravreg_pcl_module PRIVATE LINKER:--exclude-libs,ALL)
install(TARGETS gravreg_pcl_module DESTINATION ${CMAKE_INSTALL_LIBDIR}/gravreg)

file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/gravreg)
set_source_files_properties(pcl_on_demand.cpp PROPERTIES COMPILE_DEFINITIONS
    "GRAVREG_PCL_MODULE=\"gravreg-pcl${CMAKE_SHARED_MODULE_SUFFIX}\";GRAVREG_MODULE_FOLDER=\"${module_folder}\"")
target_link_options(gravreg_program PRIVATE LINKER:--as-needed)
target_link_libraries(gravreg_program PRIVATE ${CMAKE_DL_LIBS})
add_dependencies(gravreg_program gravreg_pcl_module)
