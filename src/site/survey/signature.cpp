#include "site/survey/signature.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <unordered_map>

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

struct Column {
    std::int64_t x = 0;
    std::int64_t y = 0;
    std::vector<float> heights;  ///< in cells
    Eigen::Vector2f sum = Eigen::Vector2f::Zero();
};

struct Landmark {
    Eigen::Vector3f top;  ///< in cells
    float strength;
};

using Columns = std::unordered_map<std::uint64_t, Column>;

Columns columns_of(const Points& points, double cell) {
    Columns columns;
    for (const Eigen::Vector3f& point : points) {
        const std::int64_t x = cell_index(point.x(), cell), y = cell_index(point.y(), cell);
        Column& column = columns[cell_key(x, y, 0)];
        column.x = x;
        column.y = y;
        column.heights.push_back(static_cast<float>(point.z() / cell));
        column.sum += point.head<2>() / cell;
    }
    return columns;
}

/// How many levels of one cell the column fills. Unlike a count of points, that hardly depends on range.
float filled_levels(Column& column) {
    std::sort(column.heights.begin(), column.heights.end());
    float filled = 0;
    for (std::size_t i = 1; i < column.heights.size(); ++i) {
        const float gap = column.heights[i] - column.heights[i - 1];
        if (gap < 3) filled += gap;
    }
    return filled;
}

std::vector<Landmark> landmarks_of(const Points& points, double cell) {
    Columns columns = columns_of(points, cell);
    std::unordered_map<std::uint64_t, float> fills;
    for (auto& [key, column] : columns) {
        const float filled = filled_levels(column);
        if (filled >= 2) fills[key] = filled;
    }
    std::vector<Landmark> candidates;
    for (const auto& [key, filled] : fills) {
        const Column& column = columns.at(key);
        // A column stands out by what its surroundings lack: along a plain wall, none does.
        float around = 0;
        for (int dx = -2; dx <= 2; ++dx) {
            for (int dy = -2; dy <= 2; ++dy) {
                if (std::abs(dx) < 2 && std::abs(dy) < 2) continue;
                const auto found = fills.find(cell_key(column.x + dx, column.y + dy, 0));
                if (found != fills.end()) around += found->second;
            }
        }
        const Eigen::Vector2f centre = column.sum / column.heights.size();
        candidates.push_back({{centre.x(), centre.y(), column.heights.back()}, filled * filled / (filled + around)});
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
