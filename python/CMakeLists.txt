# The wheel: the module, linked from the C API's objects, and the program. pyproject.toml at the root builds it.
find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)

Python_add_library(gravreg_python MODULE native.c)
set_target_properties(gravreg_python PROPERTIES OUTPUT_NAME _native SUFFIX .${Python_SOABI}${CMAKE_SHARED_MODULE_SUFFIX})
if(SKBUILD_SABI_COMPONENT)
    # From Python 3.11, whose stable ABI has buffers, one wheel serves every later version.
    target_compile_definitions(gravreg_python PRIVATE Py_LIMITED_API=0x030B0000)
    set_target_properties(gravreg_python PROPERTIES SUFFIX .abi3${CMAKE_SHARED_MODULE_SUFFIX})
endif()
target_link_libraries(gravreg_python PRIVATE gravreg_api gravreg_pcl_on_demand)
target_link_options(gravreg_python PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--as-needed)

install(TARGETS gravreg_python DESTINATION gravreg COMPONENT python)
install(TARGETS gravreg_program DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
