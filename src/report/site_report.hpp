// The report on a surveyed site.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/scan.hpp"

namespace gravreg::report {

struct Unit {
    std::string name = "m";
    double metres = 1;
};

struct StationRow {
    std::string name;
    std::size_t number = 0;    ///< among the placed scans, as in the merged cloud
    std::optional<Pose> pose;  ///< its file into the reference's file; none unless it is placed
    Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< in the reference's file
    bool scanner_known = true;                           ///< otherwise `position` is the middle of its points
    double heading_deg = 0;                              ///< of its x axis, anticlockwise from the reference's
    double tilt_deg = 0;                                 ///< between its vertical and the reference's
    std::size_t group = 0;                               ///< 1 is the placed group; 0 is an unreadable scan
    std::size_t links = 0;                               ///< used ones
    bool hangs_on_one_link = false;                      ///< one link alone, in no loop, ties it to the rest
    std::string note;                                    ///< why it is not placed, or what to know about it
};

/// A pair of scans that was tried.
struct LinkRow {
    std::size_t source = 0;  ///< indices of stations
    std::size_t target = 0;
    std::string status;  ///< "used", "rejected", "ambiguous" or "failed"
    std::string origin;  ///< "search", or "proposal" when other links gave the pose to start from
    std::string reason;
    bool in_loop = false;
    double rms = 0;
    double overlap = 0;
    double within_6mm = 0;
    double weakest_strength = 0;
    std::optional<double> misclosure;  ///< at the centre of the overlap
    std::optional<double> misclosure_deg;

    bool used() const { return status == "used"; }
    /// The scans verified its pose, so its figures mean something.
    bool measured() const { return used() || status == "rejected"; }
};

struct SiteResult {
    std::string title;
    Unit unit;
    std::optional<std::size_t> reference;  ///< none if no scan could serve
    std::vector<StationRow> stations;
    std::vector<LinkRow> links;
    std::vector<std::string> warnings;

    std::size_t placed() const;
};

/// A placed station's points, in a frame whose z is up.
struct PlanLayer {
    Points points;
    double spacing = 0;                                  ///< between neighbouring points, or less
    Pose pose = Pose::Identity();                        ///< into a frame that all layers share
    Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< of the station, in that frame
};

/// Asked for one station at a time, more than once, so that a site of any size fits in memory.
using LayerSource = std::function<PlanLayer(std::size_t station)>;

/// Writes one self-contained HTML file. Throws io::FileError.
void write_site_report(const std::filesystem::path& path, const SiteResult& site, const LayerSource& layer_of);

}  // namespace gravreg::report
