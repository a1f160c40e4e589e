gravreg_add_test(pipeline
    SOURCES api_test.cpp command_test.cpp no_settings_test.cpp real_scans_test.cpp settings_test.cpp verdict_test.cpp
    LIBRARIES gravreg_pipeline gravreg_pcl gravreg_sim nlohmann_json::nlohmann_json
)
add_dependencies(pipeline_tests gravreg_program)
