// Scans made from points in memory.
#pragma once

#include "io/array_reader.hpp"
#include "pipeline/clouds.hpp"
#include "pipeline/scan/scan_model.hpp"

namespace gravreg::test {

inline std::unique_ptr<Scan> prepared(Xyz xyz, const Pose& frame = Pose::Identity(), const Settings& settings = {}) {
    for (std::size_t i = 0; i < xyz.size(); i += 3) {
        Eigen::Vector3d::Map(&xyz[i]) = frame * Eigen::Vector3d(&xyz[i]);
    }
    const auto reader = io::open_array({xyz.data(), xyz.size() / 3, true, 3 * sizeof(double), sizeof(double), {}});
    Timings timings;
    auto scan = std::make_unique<Scan>(*reader, settings, timings);
    scan->model().prepare();
    return scan;
}

}  // namespace gravreg::test
