#include "site/survey/station.hpp"

#include "pipeline/scan/pair.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kOutlineSamples = 300;
constexpr int kOutlinePixels = 4;
constexpr float kSlackVoxels = 4;

double share_in_view(const View& from, const View& onto, const Pose& pose) {
    const Motion motion(pose);
    const std::vector<Sample>& samples = from.surface.samples;
    if (!onto.free_space || samples.empty()) return 0.5;  // nothing is known either way
    const std::size_t count = samples.size();
    Points places(count);
    std::vector<Sight> sights(count);
    for (std::size_t i = 0; i < count; ++i) places[i] = motion(samples[i].point);
    onto.free_space->look(places.data(), count, sights.data());
    std::size_t in_view = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const float clearance = sights[i].clearance();
        if (clearance == 0 || sights[i].is_hidden(kSlackVoxels * onto.voxel)) continue;
        in_view += clearance > 0 || !onto.faces_away(samples[i], places[i], motion.turn * samples[i].normal) ? 1 : 0;
    }
    return static_cast<double>(in_view) / static_cast<double>(count);
}

/// The range within which the nearer surfaces of two stations lie, taken together.
double nearer_range(const std::vector<float>& a, const std::vector<float>& b) {
    constexpr double kNearerShare = 0.3;
    if (a.empty() && b.empty()) return 0;
    const auto rank = static_cast<std::size_t>(kNearerShare * static_cast<double>(a.size() + b.size() - 1));
    float range = 0;
    for (std::size_t i = 0, k = 0; i + k <= rank;)
        range = k == b.size() || (i < a.size() && a[i] < b[k]) ? a[i++] : b[k++];
    return range;
}

/// Whether both scanners saw one place empty that lies near the line between them. `pose` maps the first's frame into
/// the second's.
bool share_empty_place(const RangeImage& first, const RangeImage& second, const Pose& pose) {
    constexpr int kSteps = 16, kMostAside = 5;  // in steps: about 30 degrees from either end
    const Motion motion(pose);
    const Eigen::Vector3f along = (Motion(pose.inverse())(second.viewpoint()) - first.viewpoint()) / kSteps;
    const Eigen::Vector3f across = along.unitOrthogonal() * along.norm(), third = along.normalized().cross(across);
    constexpr std::size_t kInSlice = (2 * kMostAside + 1) * (2 * kMostAside + 1);
    std::array<Eigen::Vector3f, kInSlice> places;
    std::array<Sight, kInSlice> sights{};
    for (int i = kSteps / 4; i <= 3 * kSteps / 4; ++i) {
        std::size_t count = 0;
        for (int j = -kMostAside; j <= kMostAside; ++j) {
            for (int k = -kMostAside; k <= kMostAside; ++k) {
                places[count++] = first.viewpoint() + i * along + j * across + k * third;
            }
        }
        first.look(places.data(), count, sights.data());
        for (std::size_t k = 0; k < count; ++k) {
            if (sights[k].clearance() > 0 && second.clearance(motion(places[k])) > 0) return true;
        }
    }
    return false;
}

}  // namespace

Station station_from(const Sketch& sketch, const View& view) {
    Station station;
    station.usable = !sketch.points.empty() && sketch.voxel > 0;
    station.file_from_local = sketch.file_from_local;
    station.scanner_known = sketch.scanner.has_value();
    if (sketch.scanner) {
        station.position = sketch.scanner->cast<double>();
    } else {
        for (const Eigen::Vector3f& point : sketch.points) {
            station.position += point.cast<double>() / sketch.points.size();
        }
    }
    station.voxel = sketch.voxel;
    station.capture_time = sketch.capture_time;

    const std::vector<Sample>& samples = view.surface.samples;
    const auto kept = static_cast<std::ptrdiff_t>(std::min(samples.size(), kOutlineSamples));
    station.outline.surface.samples.assign(samples.begin(), samples.begin() + kept);
    for (const Sample& sample : station.outline.surface.samples) {
        station.ranges.push_back((sample.point - station.position.cast<float>()).norm());
    }
    std::sort(station.ranges.begin(), station.ranges.end());
    if (view.free_space) station.outline.free_space = view.free_space->reduced(kOutlinePixels);
    station.outline.has_scanner = view.has_scanner;
    station.outline.voxel = view.voxel;
    return station;
}

double shared_sight(const Station& source, const Station& target, const Pose& pose) {
    return (share_in_view(source.outline, target.outline, pose) +
            share_in_view(target.outline, source.outline, pose.inverse())) /
           2;
}

bool in_sight(const Station& source, const Station& target, const Pose& pose) {
    if (source.outline.scanner() == nullptr && target.outline.scanner() == nullptr) return false;
    const auto clearance = [](const Station& station, const Eigen::Vector3d& place) {
        const RangeImage* scanner = station.outline.scanner();
        return scanner != nullptr ? scanner->clearance(place.cast<float>()) : 0;
    };
    // Someone may have stood in the way of one. No return is the sky as well as a mirror, so then the other decides.
    const float there = clearance(source, pose.inverse() * target.position);
    const float back = clearance(target, pose * source.position);
    if (there > 0 || back > 0 || (there == 0 && back == 0)) return true;
    // Where each is blocked well within its own half, those are two things, and may be the two operators.
    const double far_part = 0.6 * (pose * source.position - target.position).norm();
    return -there > far_part && -back > far_part &&
           share_empty_place(*source.outline.scanner(), *target.outline.scanner(), pose);
}

double same_spot(const Station& source, const Station& target, const Pose& pose) {
    const double apart = (pose * source.position - target.position).norm();
    const double range = nearer_range(source.ranges, target.ranges);
    const double nearness = range > 0 ? std::clamp(2 - apart / (kSameSpotShare * range), 0.0, 1.0) : 0;
    // Two on either side of a wall or a floor may be as near, but see little of the same.
    return nearness > 0 ? nearness * std::min(2 * shared_sight(source, target, pose), 1.0) : 0;
}

}  // namespace gravreg::site
