# The results as JSON, for the program and the C API alike.
add_library(gravreg_json STATIC alignment_json.cpp solution_json.cpp survey_json.cpp)
target_link_libraries(gravreg_json PUBLIC gravreg_site gravreg_solver PRIVATE nlohmann_json::nlohmann_json)
