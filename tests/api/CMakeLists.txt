# Through the shared library, as its users call it.
gravreg_add_test(api SOURCES scans_test.cpp LIBRARIES gravreg_library nlohmann_json::nlohmann_json)
add_dependencies(api_tests gravreg_program)
