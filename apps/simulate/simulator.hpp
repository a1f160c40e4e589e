// A terrestrial laser scanner in seeded scenes, with exact poses. Lengths are in metres, and z is up.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace gravreg::sim {

/// A 4x4 matrix by rows.
using Pose = std::array<double, 16>;

struct SiteOptions {
    std::string scene = "street";    ///< one of scene_names()
    std::uint64_t seed = 1;          ///< chooses the place, the stations and the noise
    int stations = 2;                ///< in the order of capture; the scene grows to hold them
    double spacing = 15;             ///< from each station to the next, in plan; not for offices, hotel or room
    double tilt_deg = 0;             ///< how far each scanner leans, each in a direction of its own
    std::array<double, 3> offset{};  ///< where the scanner stands in the coordinates of each scan
    std::array<double, 3> size{};    ///< length, width and height of `room`; zeros leave them to the seed
};

struct ScanOptions {
    std::uint64_t points = 200000;  ///< about this many returns
    double noise = 0.003;           ///< standard deviation of the range; 0 also leaves out mixed returns at edges
    bool no_returns = false;        ///< give rays that hit nothing as (0, 0, 0), on top of `points`
    bool shuffle = false;           ///< random order in place of column by column
    int threads = 0;                ///< 0 for every core; the points are the same for any number
};

/// Takes `count` packed triples, borrowed during the call. Calls come in scan order, from the caller's thread.
using PointSink = std::function<void(const double* xyz, std::size_t count)>;

struct Scene;

/// One place and its stations, counted from 0. Options out of range throw std::invalid_argument.
class Site {
public:
    explicit Site(const SiteOptions& options);

    const SiteOptions& options() const { return options_; }
    /// Maps a station's scan into the world.
    Pose pose(int station) const;
    /// Maps the scan of `source` into that of `target`.
    Pose relative_pose(int source, int target) const;
    /// The earlier station that this one was set up to see, or -1 for the first. In a row, it is the one before.
    int sighted(int station) const;
    /// Counted from 0. A half landing counts with the storey below.
    int storey(int station) const;
    /// The whole scan, as packed triples.
    std::vector<double> scan(int station, const ScanOptions& options = {}) const;
    /// The scan in pieces, in little memory. The order is always the scanner's: shuffling needs the whole scan.
    void stream(int station, const ScanOptions& options, const PointSink& sink) const;

private:
    SiteOptions options_;
    std::shared_ptr<const Scene> scene_;
};

/// Every scene. The shapes of floor, tunnel, silo and room do not fix a pose.
std::vector<std::string> scene_names();

}  // namespace gravreg::sim
