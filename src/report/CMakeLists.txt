find_package(PNG REQUIRED)

add_library(gravreg_report STATIC
    batch_report.cpp
    html.cpp
    page.cpp
    pair_figures.cpp
    pair_report.cpp
    picture.cpp
    site_plan.cpp
    site_report.cpp
    view.cpp
)
target_link_libraries(gravreg_report PUBLIC gravreg_pipeline gravreg_io Eigen3::Eigen PRIVATE PNG::PNG)
