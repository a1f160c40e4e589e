# What `cmake --install` installs, and the Debian package that CPack makes of it.
include(CMakePackageConfigHelpers)

set(packaging ${CMAKE_CURRENT_LIST_DIR})
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gravreg)

install(TARGETS gravreg_program gravreg-simulate)
install(DIRECTORY include/gravreg TYPE INCLUDE FILES_MATCHING PATTERN *.h)
install(DIRECTORY data/street DESTINATION ${CMAKE_INSTALL_DATADIR}/gravreg)
install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY config/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gravreg FILES_MATCHING PATTERN *.conf
    PATTERN packaging EXCLUDE)
install(PROGRAMS scripts/batch.sbatch scripts/parallel-batch DESTINATION ${CMAKE_INSTALL_DATADIR}/gravreg/scripts)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs apps/examples TYPE DOC)

# Each component is exported apart, so that the solver's users need none of the pipeline's dependencies.
function(gravreg_install_component component)
    foreach(name ${ARGN})
        set_target_properties(gravreg_${name} PROPERTIES EXPORT_NAME ${name})
        install(TARGETS gravreg_${name} EXPORT ${component} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    endforeach()
    install(EXPORT ${component} NAMESPACE gravreg:: FILE gravreg-${component}.cmake DESTINATION ${package_dir})
endfunction()
gravreg_install_component(solver solver)
install(TARGETS gravreg_library EXPORT library INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT library NAMESPACE gravreg:: FILE gravreg-library.cmake DESTINATION ${package_dir})
if(GRAVREG_PCL)
    install(DIRECTORY include/gravreg TYPE INCLUDE FILES_MATCHING PATTERN *.hpp)
    gravreg_install_component(pipeline base kernels io pipeline)
    target_compile_features(gravreg_pipeline INTERFACE cxx_std_17)
    target_link_libraries(gravreg_pipeline INTERFACE $<INSTALL_INTERFACE:gravreg_pcl>)
endif()

write_basic_package_version_file(gravreg-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${packaging}/gravreg-config.cmake ${packaging}/find-pcl.cmake
    ${PROJECT_BINARY_DIR}/gravreg-config-version.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH pc_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${packaging}/gravreg.pc.in gravreg.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/gravreg.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT CMAKE_CROSSCOMPILING)
    add_custom_command(OUTPUT gravreg.1.gz
        COMMAND ${packaging}/make-manual $<TARGET_FILE:gravreg_program> $<TARGET_FILE:gravreg-simulate> gravreg.1.gz
        DEPENDS gravreg_program gravreg-simulate
            ${packaging}/make-manual ${packaging}/help-to-roff.awk ${packaging}/gravreg.1.in
        VERBATIM)
    add_custom_target(manual ALL DEPENDS gravreg.1.gz)
    install(FILES ${PROJECT_BINARY_DIR}/gravreg.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "the gravreg authors")
set(CPACK_PACKAGE_DESCRIPTION "Finds the pose between terrestrial laser scans with no targets and no starting
pose, or says that it cannot. Holds the programs, and the C and C++ libraries.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # and the calls of ldconfig
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY >=)
# Only for building programs against gravreg::pipeline.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libpcl-dev, libexpat1-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS liblaszip8)
include(CPack)
