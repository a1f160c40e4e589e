// Finds where the scanner stood.
#pragma once

#include "pipeline/pyramid.hpp"

namespace gravreg {

struct Viewpoint {
    Eigen::Vector3f place;  ///< in the local frame
    bool is_scanner;        ///< else only a place in the open, from which much of the cloud can be seen
    bool sees_all;          ///< false for a merged cloud, much of which it cannot see
};

/// `stated` is what the file says, if anything, and is checked like any other guess. None if there is no open place.
std::optional<Viewpoint> find_viewpoint(const Pyramid& pyramid, const std::optional<std::array<double, 3>>& stated);

}  // namespace gravreg
