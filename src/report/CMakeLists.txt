find_package(PNG REQUIRED)

foreach(kind css js)
    file(READ survey/viewer.${kind} viewer_${kind})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS survey/viewer.${kind})
endforeach()
configure_file(survey/viewer_files.cpp.in viewer_files.cpp @ONLY)

add_library(gravreg_report STATIC
    batch_report.cpp
    html.cpp
    page.cpp
    pair_figures.cpp
    pair_report.cpp
    picture.cpp
    survey/paint.cpp
    survey/raster.cpp
    survey/sheets.cpp
    survey/standpoint.cpp
    survey/storeys.cpp
    survey/summary.cpp
    survey/tables.cpp
    survey/viewer.cpp
    site_report.cpp
    view.cpp
    ${CMAKE_CURRENT_BINARY_DIR}/viewer_files.cpp
)
target_link_libraries(gravreg_report PUBLIC gravreg_site PRIVATE PNG::PNG)
