// Everything that the pipeline works out about one scan, each part when it is first needed.
#pragma once

#include <map>

#include "pipeline/features.hpp"
#include "pipeline/surface.hpp"
#include "pipeline/voxel_choice.hpp"

namespace gravreg {

class ScanModel {
public:
    ScanModel(io::ScanReader& reader, const ScanProbe& probe, const Settings& settings, Timings& timings);

    const Pyramid& pyramid() const { return pyramid_; }
    /// The size that would be chosen from the data.
    double natural_voxel() const { return natural_voxel_; }
    std::size_t memory_bytes() const;

    /// Builds the indices, the sight and the surface, once. Everything below needs it.
    void prepare();
    /// From the scanner, or else from some place in the open; null if there is none.
    const Sight* sight() const { return sight_ ? &*sight_ : nullptr; }
    /// Null unless the sight is the scanner's own, which also tells the front of a surface from its back.
    const Sight* scanner_sight() const { return has_scanner_ ? sight() : nullptr; }
    const Surface& surface() const { return surface_; }
    /// Null where the sight covers the whole cloud.
    const FloorPlan* floor_plan() const { return floor_plan_ ? &*floor_plan_ : nullptr; }

    /// What a conflict with the sight or the floor plan counts for.
    double conflict_weight() const { return conflict_weight_; }

    const Features& features(float voxel, bool without_ground, const Settings& settings);

private:
    Points points_to_describe(float voxel, bool without_ground, bool for_pcl);

    Pyramid pyramid_;
    double natural_voxel_;
    std::optional<std::array<double, 3>> stated_scanner_;
    bool portable_;
    bool prepared_ = false;
    bool has_scanner_ = false;
    double conflict_weight_ = 1;
    std::optional<Sight> sight_;
    std::optional<FloorPlan> floor_plan_;
    Surface surface_;
    std::map<std::tuple<float, bool, bool>, Features> features_;
};

}  // namespace gravreg
