// Everything that the pipeline works out about one scan, each part when it is first needed.
#pragma once

#include <map>
#include <mutex>

#include "pipeline/scan/view.hpp"
#include "pipeline/scan/voxel_choice.hpp"

namespace gravreg {

/// Values that are made once each, by whichever thread asks first. References last as long as it does.
template <class Key, class Value>
class Memo {
public:
    template <class Make>
    const Value& get(const Key& key, const Make& make) {
        const std::lock_guard<std::mutex> lock(mutex_);
        const auto found = values_.find(key);
        return found != values_.end() ? found->second : values_.emplace(key, make()).first->second;
    }

private:
    std::mutex mutex_;
    std::map<Key, Value> values_;
};

/// Keypoints and their descriptors.
struct Features {
    Points keypoints;
    std::vector<float> descriptors;  ///< GK_FPFH_BINS for each
};

/// The dense points that stand out from a scan's own cross-section; none unless it slides on itself.
struct TunnelRelief {
    Points points;
    Eigen::Vector3f axis = Eigen::Vector3f::Zero();  ///< of that slide
};

/// Once prepared, it may serve several pairs at the same time.
class ScanModel {
public:
    ScanModel(io::ScanReader& reader, const ScanProbe& probe, const Settings& settings, Timings& timings);

    /// Already prepared.
    ScanModel(Pyramid pyramid, std::shared_ptr<const View> view, double natural_voxel, const Settings& settings);

    const Pyramid& pyramid() const { return pyramid_; }
    /// The size that would be chosen from the data.
    double natural_voxel() const { return natural_voxel_; }
    std::size_t memory_bytes() const;

    /// Builds the indices and the view, once. Everything below needs it.
    void prepare(int threads = 1);
    const View& view() const { return *view_; }
    const std::shared_ptr<const View>& shared_view() const { return view_; }
    const std::vector<Sample>& samples() const { return view_->surface.samples; }

    /// What later stages derive from this scan alone: features by voxel size and variant, its symmetries and relief.
    mutable Memo<std::pair<float, int>, Features> features;
    mutable Memo<int, std::vector<Pose>> symmetries;
    mutable Memo<int, TunnelRelief> relief;

private:
    Pyramid pyramid_;
    double natural_voxel_;
    std::optional<std::array<double, 3>> stated_scanner_;
    bool portable_;

    std::once_flag prepared_;
    std::shared_ptr<const View> view_;
};

}  // namespace gravreg
