// What a survey is asked to do.
#pragma once

#include "io/writer.hpp"
#include "pipeline/diagnose/setup_fault.hpp"
#include "pipeline/scan/settings.hpp"
#include "site/control/control.hpp"
#include "site/layout.hpp"
#include "site/progress.hpp"
#include "site/survey/result.hpp"
#include "site/survey/steering.hpp"

namespace gravreg::site {

struct SurveyOptions {
    fs::path output;
    Settings settings;
    std::string reference;  ///< a scan's name, or a file, which may lie outside the folder; empty chooses one
    Unit unit;
    // These two give scans by their index in the scene, after find_reference.
    Steering steering;
    std::optional<Control> control;
    bool merge = true;
    std::string cloud_extension = ".pcd";  ///< of the merged cloud: one of io::kCloudExtensions
    bool e57 = false;                      ///< also write registered.e57
    std::optional<double> thin;            ///< voxel size for the merged cloud
    io::WriteOptions write;
    std::size_t cache_bytes = std::size_t{512} << 20;
    Adviser advise;
    Say say;
    /// Draws the report into a file, if set.
    std::function<void(const fs::path&, const SiteResult&, const LayerSource&, int threads)> write_report;
};

}  // namespace gravreg::site
