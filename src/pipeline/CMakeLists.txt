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
    diagnose/diagnose.cpp
    diagnose/guesses.cpp
    diagnose/outline.cpp
    diagnose/setup_fault.cpp
    explain.cpp
    features/features.cpp
    features/scan_features.cpp
    hints.cpp
    judge/candidates.cpp
    judge/contest.cpp
    judge/doorways.cpp
    judge/evidence.cpp
    judge/observe.cpp
    judge/relief.cpp
    judge/slides.cpp
    judge/sweeps.cpp
    judge/symmetries.cpp
    judge/verdict.cpp
    propose/correlate.cpp
    propose/from_features.cpp
    propose/from_plan.cpp
    propose/hypothesis.cpp
    propose/plan_view.cpp
    propose/screen.cpp
    propose/wall_yaws.cpp
    refine/close_points.cpp
    refine/face_links.cpp
    refine/faces.cpp
    refine/fine_fit.cpp
    refine/fit_links.cpp
    refine/fit_precision.cpp
    refine/icp.cpp
    refine/overlap.cpp
    refine/patch_link.cpp
    refine/plane_equations.cpp
    refine/turned_surfaces.cpp
    scan/figures.cpp
    scan/mirrors.cpp
    scan/panes.cpp
    scan/patches.cpp
    scan/pyramid.cpp
    scan/range_image.cpp
    scan/sampling.cpp
    scan/scan.cpp
    scan/scan_model.cpp
    scan/settings.cpp
    scan/shadows.cpp
    scan/stored_scan.cpp
    scan/surface.cpp
    scan/vertical.cpp
    scan/viewpoint.cpp
    scan/voxel_choice.cpp
    scan/walls.cpp
    search.cpp
)
target_include_directories(gravreg_pipeline PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(gravreg_pipeline
    PUBLIC gravreg_io gravreg_kernels Eigen3::Eigen
    PRIVATE gravreg_solver
)
include(pcl.cmake)
