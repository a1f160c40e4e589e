// Casts a scanner's rays into a scene.
#pragma once

#include "scene.hpp"
#include "simulator.hpp"

namespace gravreg::sim {

/// Sweeps once round, each column from 60 degrees below the horizon to the zenith, with about the same step both ways.
/// Points are in the scanner's frame, plus `offset`.
void sweep(const Scene& scene, int station, const Vec3& offset, const ScanOptions& options, const PointSink& sink);

}  // namespace gravreg::sim
