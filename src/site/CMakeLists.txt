add_library(gravreg_site STATIC
    # Shared by batch and survey
    layout.cpp
    named_table.cpp
    output_check.cpp
    progress.cpp
    record.cpp
    scan_cache.cpp
    scan_file.cpp
    scan_units.cpp
    schedule.cpp
    state.cpp

    batch/batch.cpp
    batch/pair_job.cpp
    batch/pair_list.cpp
    batch/pairing.cpp
    batch/truth.cpp

    adjust/adjust.cpp
    adjust/least_squares.cpp
    adjust/pose_network.cpp

    control/blunders.cpp
    control/control.cpp
    control/control_fit.cpp
    control/georeference.cpp
    control/plan_fit.cpp

    survey/assembly.cpp
    survey/assembly_review.cpp
    survey/bridges.cpp
    survey/clouds.cpp
    survey/graph_builder.cpp
    survey/left_out.cpp
    survey/library.cpp
    survey/likeness.cpp
    survey/link.cpp
    survey/link_fit.cpp
    survey/neighbours.cpp
    survey/outputs.cpp
    survey/placement.cpp
    survey/planner.cpp
    survey/precedents.cpp
    survey/priors.cpp
    survey/priors_walk.cpp
    survey/sightings.cpp
    survey/signature.cpp
    survey/site_evidence.cpp
    survey/sketch.cpp
    survey/station.cpp
    survey/station_notes.cpp
    survey/steering.cpp
    survey/step_judge.cpp
    survey/store.cpp
    survey/survey.cpp
    survey/tables.cpp
    survey/thinning.cpp
    survey/twin_places.cpp
    survey/widening.cpp
    survey/workbench.cpp
)
target_link_libraries(gravreg_site
    PUBLIC gravreg_pipeline gravreg_io Eigen3::Eigen
    PRIVATE nlohmann_json::nlohmann_json
)
