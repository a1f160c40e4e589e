#include "site/survey/station.hpp"

#include "base/statistics.hpp"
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
    const auto in_view = [&](const Sample& sample) {
        const Eigen::Vector3f place = motion(sample.point);
        const float clearance = onto.free_space->clearance(place);
        if (clearance == 0 || onto.free_space->hides(place, kSlackVoxels * onto.voxel)) return false;
        return clearance > 0 || !onto.faces_away(sample, place, motion.turn * sample.normal);
    };
    return static_cast<double>(std::count_if(samples.begin(), samples.end(), in_view)) /
           static_cast<double>(samples.size());
}

bool sees_a_figure(const Station& station, const Eigen::Vector3d& place) {
    constexpr float kNearCosine = 0.985F;  // 10 degrees, about from one sample of an outline to the next
    const Eigen::Vector3f way = (place - station.position).normalized().cast<float>();
    return std::any_of(station.to_figures.begin(), station.to_figures.end(),
                       [&](const Eigen::Vector3f& ray) { return ray.dot(way) > kNearCosine; });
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
        if (view.surface.is_figure(sample.patch))
            station.to_figures.push_back((sample.point - station.position.cast<float>()).normalized());
    }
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
    return sees_a_figure(source, pose.inverse() * target.position) && sees_a_figure(target, pose * source.position);
}

double same_spot(const Station& source, const Station& target, const Pose& pose) {
    constexpr double kNearerShare = 0.3;
    const double apart = (pose * source.position - target.position).norm();
    std::vector<double> squares;
    squares.reserve(2 * kOutlineSamples);
    for (const Station* station : {&source, &target}) {
        for (const Sample& sample : station->outline.surface.samples) {
            squares.push_back((sample.point.cast<double>() - station->position).squaredNorm());
        }
    }
    // Most are plainly apart, which a count shows far sooner than the quantile.
    const double least = std::pow(apart / (2 * kSameSpotShare), 2);
    const auto nearer = std::count_if(squares.begin(), squares.end(), [&](double square) { return square < least; });
    if (static_cast<double>(nearer) > kNearerShare * static_cast<double>(squares.size()) + 1) return 0;
    const double range = std::sqrt(quantile(std::move(squares), kNearerShare));
    const double nearness = range > 0 ? std::clamp(2 - apart / (kSameSpotShare * range), 0.0, 1.0) : 0;
    // Two on either side of a wall or a floor may be as near, but see little of the same.
    return nearness > 0 ? nearness * std::min(2 * shared_sight(source, target, pose), 1.0) : 0;
}

}  // namespace gravreg::site
