# A library with a pool of its own, to load and unload.
add_library(pool_module MODULE pool_module.c)
target_link_libraries(pool_module PRIVATE gravreg_base)

gravreg_add_test(base SOURCES cores_test.cpp parallel_test.cpp LIBRARIES gravreg_base ${CMAKE_DL_LIBS})
target_compile_definitions(base_tests PRIVATE GRAVREG_POOL_MODULE="$<TARGET_FILE:pool_module>")
add_dependencies(base_tests pool_module)
