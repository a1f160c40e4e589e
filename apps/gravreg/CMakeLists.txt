find_package(Boost 1.71 REQUIRED COMPONENTS program_options)

add_executable(gravreg_program
    batch_command.cpp
    command_line.cpp
    folder_flags.cpp
    info_command.cpp
    io_flags.cpp
    main.cpp
    register_command.cpp
    register_output.cpp
    settings_flags.cpp
    setup_flags.cpp
    solve_command.cpp
    survey_command.cpp
    survey_flags.cpp
    survey_output.cpp
)
set_target_properties(gravreg_program PROPERTIES OUTPUT_NAME gravreg)
target_compile_definitions(gravreg_program PRIVATE GRAVREG_PROGRAM_VERSION="${PROJECT_VERSION}")
target_link_libraries(gravreg_program PRIVATE
    gravreg_io
    gravreg_json
    gravreg_pcl_on_demand
    gravreg_pipeline
    gravreg_report
    gravreg_site
    gravreg_solver
    Boost::program_options
    Eigen3::Eigen
    nlohmann_json::nlohmann_json
)
if(GRAVREG_PCL)
    add_dependencies(gravreg_program gravreg_pcl_module)
endif()
