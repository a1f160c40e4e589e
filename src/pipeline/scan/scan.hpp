// A scan as the pipeline holds it: thinned, upright, and described on demand.
#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/pose.hpp"
#include "base/timings.hpp"
#include "pipeline/scan/point_index.hpp"
#include "pipeline/scan/settings.hpp"
#include "pipeline/scan/voxel_choice.hpp"

namespace gravreg {

class ScanModel;

/// What reading a scan found, in the file's own coordinates.
struct ScanFacts {
    std::uint64_t points = 0;      ///< used
    std::uint64_t no_returns = 0;  ///< at exactly (0, 0, 0)
    std::uint64_t ignored = 0;     ///< non-finite, or far strays
    Eigen::AlignedBox3d bounds;    ///< of the used points, to a voxel
    io::Units units;               ///< as stated
    std::vector<std::string> warnings;
};

/// Depends on its file and settings alone, and keeps what it computes, so one Scan serves any number of pairs.
/// Several threads may use it at once.
class Scan {
public:
    /// Streams the file once. Throws io::FileError. A file without points gives a Scan that aligns with nothing.
    Scan(const std::filesystem::path& file, const Settings& settings, Timings& timings);
    Scan(io::ScanReader& reader, const Settings& settings, Timings& timings);
    Scan(io::ScanReader& reader, const ScanProbe& probe, const Settings& settings, Timings& timings);
    explicit Scan(std::unique_ptr<ScanModel> model);
    ~Scan();

    const ScanFacts& facts() const;
    double voxel() const;
    /// The local frame has z up and its origin among the points.
    const Pose& file_from_local() const;
    /// Where the scanner stood, in the local frame; none for a merged cloud.
    std::optional<Eigen::Vector3f> scanner() const;
    /// Voxel centroids in the local frame, from the finest grid that has at most `most` of them.
    const Points& thinned(std::size_t most) const;
    std::size_t memory_bytes() const;
    /// For the pipeline's own use.
    ScanModel& model() const { return *model_; }

private:
    std::unique_ptr<ScanModel> model_;
};

struct ScanPair {
    std::unique_ptr<Scan> source;
    std::unique_ptr<Scan> target;
};

/// Loads two scans for each other: a large cloud gets a finer grid than it would alone, to suit a small partner.
/// `settings.gravity` is the source's.
ScanPair load_pair(io::ScanReader& source, io::ScanReader& target, const Settings& settings,
                   const Direction& target_gravity, Timings& timings);

}  // namespace gravreg
