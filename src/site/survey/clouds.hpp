// The files of a survey that hold its points: the merged cloud, and registered.e57.
#pragma once

#include "site/survey/options.hpp"
#include "site/survey/store.hpp"

namespace gravreg::site {

/// For use before the work. Throws RequestError if the output lies among the inputs or cannot hold the poses, and
/// io::FileError if its format cannot be written.
void check_clouds(const Scene& scene, const SurveyOptions& options);

/// Each is written again only when something that it depends on has changed.
class SurveyClouds {
public:
    SurveyClouds(const std::vector<ScanFile>& files, const SiteResult& site, const SurveyStore& store,
                 const SurveyOptions& options);

    /// Removes those of earlier runs that hold other scans or poses, in whichever format.
    void remove_stale() const;
    void write() const;

private:
    fs::path stamp_path(const fs::path& cloud) const;
    /// Calls `write` unless `cloud` is already what `recipe` and the scans make.
    void update(const fs::path& cloud, const std::string& recipe, const std::function<io::WriteResult()>& write) const;
    io::WriteResult merge(const fs::path& cloud) const;

    const SurveyOptions& options_;
    fs::path merged_stamp_path_;
    std::vector<io::PlacedScan> scans_;
    std::string contents_;  ///< a digest of the scans and their poses
    fs::path system_from_;  ///< the file whose coordinate system the site is in, if any
    std::string left_out_;  ///< the names of the scans that are not placed
};

}  // namespace gravreg::site
