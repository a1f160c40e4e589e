// Finds where the scanner stood.
#pragma once

#include "pipeline/scan/pyramid.hpp"

namespace gravreg {

struct Viewpoint {
    Eigen::Vector3f place;  ///< in the local frame
    /// The whole cloud can be seen from here, so its surfaces have a known side. Else this is only a place in the open,
    /// as in a merged cloud.
    bool is_scanner;
};

/// `stated` is what the file says, if anything, and is checked like any other guess. None for a cloud that neither
/// surrounds a place nor lies under one, such as one side of an object: that looks the same from behind.
std::optional<Viewpoint> find_viewpoint(const Pyramid& pyramid, const std::optional<std::array<double, 3>>& stated);

}  // namespace gravreg
