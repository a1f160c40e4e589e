// Points with normals, sampled from a scan, on which poses are refined and judged.
#pragma once

#include "pipeline/free_space.hpp"
#include "pipeline/pyramid.hpp"

namespace gravreg {

struct Sample {
    Eigen::Vector3f point;
    Eigen::Vector3f normal;
    bool smooth;         ///< else foliage or clutter, whose normal means little
    bool solid;          ///< else a wire, a thin pole or a fringe, which rays may pass without meeting it
    bool faces_scanner;  ///< the normal's sign is known
};

/// Every prefix of each list is spread evenly over the scan.
struct Surface {
    std::vector<Sample> structure;  ///< walls, poles and slopes: what fixes the yaw and the shift in plan
    std::vector<Sample> flat;       ///< ground, floors and ceilings, which agree under any yaw
    double level_share = 0;         ///< of the scan's surface, within 10 degrees of level
};

/// Needs the pyramid's indices. `sight` may be null.
Surface sample_surface(const Pyramid& pyramid, const Sight* sight);

/// The direction near z that the floors are normal to and the walls are parallel to.
Eigen::Vector3d apparent_up(const Surface& surface);

}  // namespace gravreg
