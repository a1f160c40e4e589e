gravreg_add_test(site
    SOURCES batch_test.cpp job_file_test.cpp pair_list_test.cpp plan_test.cpp state_test.cpp
        adjust/adjust_test.cpp control/command_test.cpp control/files_test.cpp control/georeference_test.cpp
        survey/building_test.cpp survey/find_then_act_test.cpp survey/forest_test.cpp survey/placement_test.cpp
        survey/precedents_test.cpp survey/priors_test.cpp survey/recent_test.cpp survey/shelf_test.cpp
        survey/survey_test.cpp outputs_test.cpp
    LIBRARIES gravreg_site gravreg_sim nlohmann_json::nlohmann_json
)
add_dependencies(site_tests gravreg_program)
