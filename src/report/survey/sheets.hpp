// Lays a site out on sheets: a plan for each storey, and two vertical sections.
#pragma once

#include <string>

#include "report/survey/storeys.hpp"

namespace gravreg::report {

struct Sheet {
    std::string title;
    /// From the layers' frame to x across the sheet, y up it, and z towards the reader.
    Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
    Eigen::AlignedBox2d box;
    std::vector<std::size_t> standpoints;  ///< those that it marks
    double cut = 0;                        ///< a plan's floor, or a section's z
    char letter = 0;                       ///< of a section
    std::string image;                     ///< an address; it fills the box

    bool is_plan() const { return letter == 0; }
    Eigen::Vector2d project(const Eigen::Vector3d& point) const { return (turn * point).head<2>(); }
};

struct SiteLayout {
    Pose site_from_plan = Pose::Identity();
    /// In the scans' unit. For scans too small or large to be of a place, it is a length that suits their size.
    double metre = 1;
    bool cut_at_walls = true;  ///< false for such scans, whose plan shows all heights
    std::vector<Standpoint> standpoints;
    std::vector<Sheet> plans;  ///< lowest first; none if no station is placed
    std::vector<Sheet> sections;
    std::vector<std::optional<std::size_t>> plan_of;  ///< for each station

    /// Where a scanner at this position of the site would be drawn.
    std::size_t plan_at(const Eigen::Vector3d& position) const;
    Eigen::Vector3d from_site(const Eigen::Vector3d& position) const {
        return site_from_plan.inverse(Eigen::Affine) * position;
    }
};

/// Reads each layer once. The sheets are turned so that most walls are square to them, and have no image yet.
SiteLayout lay_out(const site::SiteResult& site, const site::LayerSource& layer_of, int threads);

}  // namespace gravreg::report
