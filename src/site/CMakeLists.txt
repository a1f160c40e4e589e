add_library(gravreg_site STATIC
    # Shared by batch and survey
    layout.cpp
    progress.cpp
    record.cpp
    scan_cache.cpp
    schedule.cpp
    state.cpp

    batch/batch.cpp
    batch/pair_job.cpp
    batch/pair_list.cpp
    batch/pairing.cpp
    batch/truth.cpp

    survey/adjust.cpp
    survey/consensus.cpp
    survey/link.cpp
    survey/outputs.cpp
    survey/placement.cpp
    survey/planner.cpp
    survey/signature.cpp
    survey/sketch.cpp
    survey/station.cpp
    survey/store.cpp
    survey/survey.cpp
    survey/thinning.cpp
)
target_link_libraries(gravreg_site
    PUBLIC gravreg_report gravreg_pipeline gravreg_io Eigen3::Eigen
    PRIVATE nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX
)
