#include "pipeline/scan/surface.hpp"

#include <algorithm>

namespace gravreg {
namespace {

constexpr float kReachSpacings = 2;

}  // namespace

SampleIndex::SampleIndex(const std::vector<Sample>& samples, const Eigen::Vector3f& centre, bool portable)
    : centre_(centre) {
    std::vector<std::pair<float, float>> furthest;  // the few spacings, each with its greatest range
    std::vector<float> ranges(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
        ranges[i] = (samples[i].point - centre).norm();
        // A sum, as the spacings come in no order that a branch could guess.
        std::size_t place = 0;
        for (const auto& known : furthest) place += known.first < samples[i].spacing ? 1 : 0;
        if (place == furthest.size() || furthest[place].first != samples[i].spacing) {
            furthest.emplace(furthest.begin() + static_cast<std::ptrdiff_t>(place), samples[i].spacing, 0);
        }
        furthest[place].second = std::max(furthest[place].second, ranges[i]);
    }
    float near = 0;
    std::vector<std::uint32_t> inside(samples.size() + 1);
    Points points;
    for (const auto& [spacing, far] : furthest) {
        const float reach = kReachSpacings * spacing, least = near - reach, most = far + reach;
        std::size_t count = 0;
        for (std::uint32_t i = 0; i < samples.size(); ++i) {
            inside[count] = i;
            count += static_cast<std::size_t>(ranges[i] >= least) & static_cast<std::size_t>(ranges[i] <= most);
        }
        Shell shell{spacing, far * far, {inside.begin(), inside.begin() + static_cast<std::ptrdiff_t>(count)}, nullptr};
        points.resize(count);
        for (std::size_t k = 0; k < count; ++k) points[k] = samples[inside[k]].point;
        shell.index = std::make_unique<PointIndex>(points, spacing, portable);
        shells_.push_back(std::move(shell));
        near = far;
    }
}

const SampleIndex::Shell* SampleIndex::shell_of(const Eigen::Vector3f& place) const {
    const float range2 = (place - centre_).squaredNorm();
    for (const Shell& shell : shells_) {
        if (range2 <= shell.far2) return &shell;
    }
    return shells_.empty() ? nullptr : &shells_.back();
}

std::int32_t SampleIndex::nearest(const Eigen::Vector3f& place) const {
    const Shell* shell = shell_of(place);
    if (shell == nullptr) return -1;
    const PointIndex& index = *shell->index;
    const std::int32_t found = index.kernels().nearest(&index.raw(), place.data(), kReachSpacings * shell->spacing);
    return found < 0 ? -1 : static_cast<std::int32_t>(shell->numbers[index.raw().id[found]]);
}

void SampleIndex::nearest(const Eigen::Vector3f* places, std::size_t count, std::int32_t* found) const {
    constexpr std::size_t kStep = 64;
    std::fill_n(found, count, -1);
    std::array<const Shell*, kStep> shells{};
    std::array<gk_query, kStep> queries{};
    for (std::size_t first = 0; first < count && !shells_.empty(); first += kStep) {
        const std::size_t step = std::min(kStep, count - first);
        for (std::size_t i = 0; i < step; ++i) {
            shells[i] = shell_of(places[first + i]);
            queries[i] = shells[i]->index->query(places[first + i], kReachSpacings * shells[i]->spacing);
        }
        shells_[0].index->kernels().nearest_each(queries.data(), step);
        for (std::size_t i = 0; i < step; ++i) {
            if (queries[i].found < 0) continue;
            found[first + i] = static_cast<std::int32_t>(shells[i]->numbers[queries[i].index->id[queries[i].found]]);
        }
    }
}

void SampleIndex::within(const Eigen::Vector3f& place, std::vector<std::uint32_t>& found) const {
    constexpr std::size_t kMost = 64;
    found.clear();
    const Shell* shell = shell_of(place);
    if (shell == nullptr) return;
    const PointIndex& index = *shell->index;
    std::uint32_t places[kMost];
    const std::size_t count =
        index.kernels().within(&index.raw(), place.data(), kReachSpacings * shell->spacing, places, kMost);
    for (std::size_t i = 0; i < count; ++i) found.push_back(shell->numbers[index.raw().id[places[i]]]);
}

std::size_t SampleIndex::memory_bytes() const {
    std::size_t bytes = 0;
    for (const Shell& shell : shells_) {
        bytes += shell.numbers.size() * sizeof(std::uint32_t) + gk_index_bytes(&shell.index->raw());
    }
    return bytes;
}

}  // namespace gravreg
