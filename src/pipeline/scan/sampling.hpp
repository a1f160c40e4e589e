// Draws the samples of a scan, and gives each its shape.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

/// Needs the pyramid's indices. With a `scanner`, samples are about equally far apart as seen from it, and face it.
Surface sample_surface(const Pyramid& pyramid, const std::optional<Eigen::Vector3f>& scanner, bool portable,
                       int threads);

}  // namespace gravreg
