set(presets "")
foreach(name eth whu-tls roadside)
    set(file ${PROJECT_SOURCE_DIR}/config/${name}.conf)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    file(READ ${file} text)
    string(APPEND presets "{\"${name}\", R\"conf(${text})conf\"},\n")
endforeach()
file(CONFIGURE OUTPUT presets.inc CONTENT "${presets}" @ONLY)

add_library(gravreg_pipeline STATIC
    align.cpp
    contest.cpp
    evidence.cpp
    explain.cpp
    features.cpp
    features_pcl.cpp
    fine_fit.cpp
    free_space.cpp
    half_turns.cpp
    icp.cpp
    match_search.cpp
    plan_search.cpp
    plane_equations.cpp
    pyramid.cpp
    registration.cpp
    scan.cpp
    scan_model.cpp
    search.cpp
    settings.cpp
    surface.cpp
    verdict.cpp
    viewpoint.cpp
    voxel_choice.cpp
    witnesses.cpp
)
target_include_directories(gravreg_pipeline PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(gravreg_pipeline
    PUBLIC gravreg_io gravreg_kernels Eigen3::Eigen OpenMP::OpenMP_CXX
    PRIVATE gravreg_solver gravreg_pcl
)
