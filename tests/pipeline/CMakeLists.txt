gravreg_add_test(pipeline
    SOURCES api_test.cpp command_test.cpp no_settings_test.cpp real_scans_test.cpp
        judge/evidence_test.cpp judge/slides_test.cpp judge/verdict_test.cpp
        propose/first_effort_test.cpp propose/sources_test.cpp
        refine/close_points_test.cpp refine/faces_test.cpp refine/fit_links_test.cpp refine/turned_surfaces_test.cpp
        scan/figures_test.cpp scan/mirrors_test.cpp scan/sampling_test.cpp scan/scan_test.cpp scan/settings_test.cpp
    LIBRARIES gravreg_pipeline gravreg_pcl gravreg_sim nlohmann_json::nlohmann_json
)
add_dependencies(pipeline_tests gravreg_program)

gravreg_add_test(diagnose SOURCES diagnose_test.cpp LIBRARIES gravreg_sim nlohmann_json::nlohmann_json)
add_dependencies(diagnose_tests gravreg_program)
