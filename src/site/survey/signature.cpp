#include "site/survey/signature.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "site/survey/cell_key.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kLandmarks = 120;
constexpr int kApart = 4;             // cells between landmarks
constexpr float kLongestSpan = 160;   // cells
constexpr float kLengthSlack = 0.7F;  // cells
constexpr float kRiseSlack = 1.5F;    // cells
constexpr float kRiseSlope = 0.01F;   // and more with length, as scanners are not quite level
constexpr int kYawBins = 90;
constexpr std::size_t kAnchorsSummed = 5;

using PlanCell = std::pair<std::int64_t, std::int64_t>;

struct Landmark {
    Eigen::Vector3f top;  ///< in cells
    float strength;
};

struct Column {
    PlanCell cell;
    Eigen::Vector3f top;  ///< in cells
    float filled;         ///< levels of one cell. Unlike a count of points, that hardly depends on range
};

/// Those that fill two levels or more, in the order of their cells.
std::vector<Column> columns_of(const Points& points, double cell) {
    struct Entry {
        PlanCell cell;
        Eigen::Vector3f place;  ///< in cells
    };
    std::vector<Entry> entries;
    entries.reserve(points.size());
    for (const Eigen::Vector3f& point : points) {
        entries.push_back({{cell_index(point.x(), cell), cell_index(point.y(), cell)}, point / cell});
    }
    std::stable_sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
        return a.cell != b.cell ? a.cell < b.cell : a.place.z() < b.place.z();
    });
    std::vector<Column> columns;
    for (std::size_t first = 0, end = 0; first < entries.size(); first = end) {
        Eigen::Vector2f sum = entries[first].place.head<2>();
        float filled = 0;
        for (end = first + 1; end < entries.size() && entries[end].cell == entries[first].cell; ++end) {
            sum += entries[end].place.head<2>();
            const float gap = entries[end].place.z() - entries[end - 1].place.z();
            if (gap < 3) filled += gap;
        }
        sum /= static_cast<float>(end - first);
        if (filled >= 2)
            columns.push_back({entries[first].cell, {sum.x(), sum.y(), entries[end - 1].place.z()}, filled});
    }
    return columns;
}

/// The levels filled in the ring of cells two away.
float filled_around(const std::vector<Column>& columns, const PlanCell& middle) {
    const auto is_before = [](const Column& column, const PlanCell& cell) { return column.cell < cell; };
    float filled = 0;
    for (std::int64_t dx = -2; dx <= 2; ++dx) {
        const PlanCell first(middle.first + dx, middle.second - 2), last(middle.first + dx, middle.second + 2);
        for (auto next = std::lower_bound(columns.begin(), columns.end(), first, is_before);
             next != columns.end() && next->cell <= last; ++next) {
            if (std::abs(dx) == 2 || std::abs(next->cell.second - middle.second) == 2) filled += next->filled;
        }
    }
    return filled;
}

std::vector<Landmark> landmarks_of(const Points& points, double cell) {
    const std::vector<Column> columns = columns_of(points, cell);
    std::vector<Landmark> candidates;
    candidates.reserve(columns.size());
    for (const auto& [at, top, filled] : columns) {
        // A column stands out by what its surroundings lack: along a plain wall, none does.
        candidates.push_back({top, filled * filled / (filled + filled_around(columns, at))});
    }
    std::sort(candidates.begin(), candidates.end(), [](const Landmark& a, const Landmark& b) {
        return std::tuple(a.strength, a.top.x(), a.top.y()) > std::tuple(b.strength, b.top.x(), b.top.y());
    });
    std::vector<Landmark> landmarks;
    for (const Landmark& candidate : candidates) {
        const auto near = [&](const Landmark& kept) { return (kept.top - candidate.top).head<2>().norm() < kApart; };
        if (std::none_of(landmarks.begin(), landmarks.end(), near)) landmarks.push_back(candidate);
        if (landmarks.size() == kLandmarks) break;
    }
    return landmarks;
}

}  // namespace

double signature_cell(const Points& points, double voxel) {
    if (points.empty()) return voxel;
    Eigen::Vector2d mean = Eigen::Vector2d::Zero();
    for (const Eigen::Vector3f& point : points) mean += point.head<2>().cast<double>() / points.size();
    std::vector<double> ranges;
    for (const Eigen::Vector3f& point : points) ranges.push_back((point.head<2>().cast<double>() - mean).norm());
    const auto middle = ranges.begin() + static_cast<std::ptrdiff_t>(ranges.size() / 2);
    std::nth_element(ranges.begin(), middle, ranges.end());
    return std::max(*middle / 70, 1.5 * voxel);
}

Signature signature_of(const Points& points, double cell) {
    const std::vector<Landmark> landmarks = landmarks_of(points, cell);
    Signature signature;
    signature.landmarks = landmarks.size();
    for (std::size_t first = 0; first < landmarks.size(); ++first) {
        for (std::size_t second = first + 1; second < landmarks.size(); ++second) {
            const Eigen::Vector3f span = landmarks[second].top - landmarks[first].top;
            const float length = span.head<2>().norm();
            if (length > kLongestSpan) continue;
            signature.spans.push_back({length, span.z(),
                                       static_cast<float>(std::atan2(span.y(), span.x()) / (360 * kDegree)),
                                       static_cast<std::uint16_t>(first), static_cast<std::uint16_t>(second)});
        }
    }
    std::stable_sort(signature.spans.begin(), signature.spans.end(),
                     [](const Signature::Span& a, const Signature::Span& b) { return a.length < b.length; });
    return signature;
}

Signature abridged(const Signature& signature) {
    Signature brief{{}, std::min(signature.landmarks, kLandmarks / 4)};
    std::copy_if(signature.spans.begin(), signature.spans.end(), std::back_inserter(brief.spans),
                 [&](const Signature::Span& span) { return span.second < brief.landmarks; });
    return brief;
}

// Two spans of equal length and rise vote that their ends are the same landmarks, under the yaw between them. A
// landmark that both scans hold gets a vote at one yaw from each other such landmark; chance spreads its votes thinly.
double likeness(const Signature& a, const Signature& b) {
    std::vector<std::uint32_t> votes;
    const auto vote = [&](std::size_t in_a, std::size_t in_b, float turns) {
        const int bin = static_cast<int>((turns + 2) * kYawBins) % kYawBins;
        votes.push_back((in_a * b.landmarks + in_b) * kYawBins + bin);
    };
    auto start = b.spans.begin();
    for (const Signature::Span& span : a.spans) {
        while (start != b.spans.end() && start->length < span.length - kLengthSlack) ++start;
        const float slack = kRiseSlack + kRiseSlope * span.length;
        for (auto other = start; other != b.spans.end() && other->length <= span.length + kLengthSlack; ++other) {
            const float turns = other->bearing - span.bearing;
            if (std::abs(span.rise - other->rise) <= slack) {
                vote(span.first, other->first, turns);
                vote(span.second, other->second, turns);
            }
            if (std::abs(span.rise + other->rise) <= slack) {
                vote(span.first, other->second, turns + 0.5F);
                vote(span.second, other->first, turns + 0.5F);
            }
        }
    }
    std::vector<std::uint8_t> tally(a.landmarks * b.landmarks * kYawBins);
    for (const std::uint32_t key : votes) tally[key] += tally[key] < 255;
    // The best match of each of a's landmarks at each yaw; a bin counts with the next, as a yaw may fall on their edge.
    std::vector<std::uint16_t> best(kYawBins * a.landmarks);
    for (const std::uint32_t key : votes) {
        const std::size_t bin = key % kYawBins, next = key - bin + (bin + 1) % kYawBins;
        std::uint16_t& most = best[bin * a.landmarks + key / kYawBins / b.landmarks];
        most = std::max<std::uint16_t>(most, tally[key] + tally[next]);
    }
    const auto summed = static_cast<std::ptrdiff_t>(std::min(kAnchorsSummed, a.landmarks));
    int most = 0;
    for (auto row = best.begin(); row != best.end(); row += static_cast<std::ptrdiff_t>(a.landmarks)) {
        std::partial_sort(row, row + summed, row + static_cast<std::ptrdiff_t>(a.landmarks), std::greater<>());
        most = std::max(most, std::accumulate(row, row + summed, 0));
    }
    // Spans grow as the square of the landmarks that stand together, and a crowded scan shares more of them by chance.
    const auto together = [](const Signature& scan) {
        return std::sqrt(2 * static_cast<double>(scan.spans.size()) + 1);
    };
    return static_cast<double>(most) / kAnchorsSummed / std::sqrt(together(a) * together(b));
}

}  // namespace gravreg::site
