find_package(PNG REQUIRED)

gravreg_add_test(report
    SOURCES
        browser_test.cpp
        chromium.cpp
        drawing_test.cpp
        html_test.cpp
        pair_report_test.cpp
        survey/sheets_test.cpp
        survey/summary_test.cpp
        survey/viewer_test.cpp
    LIBRARIES gravreg_report gravreg_sim nlohmann_json::nlohmann_json PNG::PNG
)
