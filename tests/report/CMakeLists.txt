find_package(PNG REQUIRED)

gravreg_add_test(report
    SOURCES browser_test.cpp drawing_test.cpp html_test.cpp
    LIBRARIES gravreg_report PNG::PNG
)
