// Finds where the scanner stood.
#pragma once

#include "pipeline/pyramid.hpp"

namespace gravreg {

/// In the local frame. `stated` is what the file says, if anything, and is checked like any other guess. None if no
/// one place explains the scan.
std::optional<Eigen::Vector3f> find_scanner(const Pyramid& pyramid, const std::optional<std::array<double, 3>>& stated);

}  // namespace gravreg
