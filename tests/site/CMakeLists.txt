gravreg_add_test(site
    SOURCES batch_test.cpp network_test.cpp plan_test.cpp state_test.cpp survey_test.cpp
    LIBRARIES gravreg_site gravreg_sim nlohmann_json::nlohmann_json
)
add_dependencies(site_tests gravreg_program)
