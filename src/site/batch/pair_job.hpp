// The files of one pair of a batch, and the order of writing them that survives a kill.
#pragma once

#include "site/batch/batch_options.hpp"
#include "site/scan_cache.hpp"

namespace gravreg::site {

/// What the pairs of one scene share.
struct SceneContext {
    const Scene& scene;
    const BatchOptions& options;
    fs::path state;
    Settings settings;
    std::string settings_stamp;
    std::vector<std::string> scan_stamps;
};

/// Where the pictures of a finished pair wait for the report.
fs::path figures_path(const fs::path& state, const Scene& scene, const PlannedPair& pair);

/// Old files go before new work starts. Then come the figures, the record, the cloud, the record again with the
/// cloud's stamp, and last the pose. So a pose file is never out of date, and a kill costs one of those steps.
class PairJob {
public:
    PairJob(const SceneContext& context, const PlannedPair& pair);

    /// The stored result, if the scans, the settings and the judge are still the same.
    std::optional<PairRecord> stored() const;
    /// Whether there is one of which only the judge is not.
    bool is_outdated() const;
    /// Whether the pose and the cloud on disk are what the record and the options call for.
    bool delivered(const PairRecord& record) const;

    /// These two throw io::FileError.
    PairRecord align(ScanCache& cache) const;
    void deliver(PairRecord& record) const;

private:
    std::optional<PairRecord> stored_by_any_judge() const;
    std::optional<Pose> pose_to_write(const PairRecord& record) const;
    /// An empty file that says that a cloud of this format was written.
    fs::path mark_of(const std::string& cloud_extension) const;
    void remove_outputs() const;

    const SceneContext& context_;
    IndexPair scans_;
    fs::path figures_;
    fs::path record_;
    fs::path pose_;
    fs::path cloud_;
};

}  // namespace gravreg::site
