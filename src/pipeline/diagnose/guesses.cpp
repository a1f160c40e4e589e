#include "pipeline/diagnose/guesses.hpp"

#include <algorithm>

namespace gravreg {
namespace {

using Kind = SetupFault::Kind;
using Side = SetupFault::Side;
using Eigen::Vector3d;

/// How far the sizes of two scans of one place are taken to differ.
constexpr double kUsualSizeRatio = 2.5;
constexpr std::size_t kMostUnitGuesses = 3;
constexpr std::size_t kMostAxisGuesses = 2;

double apart(double ratio, double other) {
    return std::abs(std::log(ratio / other));
}

double size_ratio(const Outline& source, const Outline& target) {
    const auto size = [](const Outline& outline) {
        return std::hypot(outline.radius(outline.up()), outline.height(outline.up()) / 4);
    };
    return size(source) / size(target);
}

/// A scan that states its feet keeps that kind of them.
io::Units units_for(const char* name, const Scan& scan) {
    const io::Unit unit = io::unit_named(name).value_or(io::Unit());
    const std::optional<io::Unit>& stated = scan.facts().units.horizontal;
    return {stated && io::are_alike(*stated, unit) ? *stated : unit, std::nullopt};
}

void guess_units(const Scan& source, const Scan& target, double ratio, std::vector<SetupFault>& guesses) {
    static constexpr std::pair<const char*, const char*> kUsualFirst[] = {{"mm", "m"},  {"ft", "m"},  {"cm", "m"},
                                                                          {"in", "m"},  {"mm", "ft"}, {"mm", "cm"},
                                                                          {"in", "ft"}, {"cm", "ft"}, {"mm", "in"}};
    std::size_t count = 0;
    for (const auto& [small, large] : kUsualFirst) {
        SetupFault guess{Kind::kUnits, Side::kSource, units_for(ratio > 1 ? small : large, source),
                         units_for(ratio > 1 ? large : small, target)};
        guess.size_ratio = guess.target_units.horizontal.value_or(io::Unit()).metres /
                           guess.source_units.horizontal.value_or(io::Unit()).metres;
        // Far from 1, a ratio can hardly be chance, so more is allowed for.
        const double reach =
            std::max(guess.size_ratio, 1 / guess.size_ratio) > 50 ? 2 * kUsualSizeRatio : kUsualSizeRatio;
        if (apart(ratio, guess.size_ratio) < std::log(reach) && count++ < kMostUnitGuesses) guesses.push_back(guess);
    }
}

void guess_height_units(const Outline& source, const Outline& target, double ratio, std::vector<SetupFault>& guesses) {
    const double heights = source.height(source.up()) / target.height(target.up());
    const io::Units metres{io::Unit(), std::nullopt};
    const io::Units z_in_feet{io::Unit(), io::unit_named("ft")};
    const double factor = heights > 1 ? 1 / 0.3048 : 0.3048;
    const bool z_is_up = std::abs(source.up().z()) > 0.9 && std::abs(target.up().z()) > 0.9;
    if (!z_is_up || apart(heights, factor) > std::log(1.6) || apart(ratio, 1) > std::log(kUsualSizeRatio)) return;
    guesses.push_back({Kind::kHeightUnits, Side::kSource, heights > 1 ? z_in_feet : metres,
                       heights > 1 ? metres : z_in_feet, factor});
}

SetupFault with_up(Side side, const Vector3d& up) {
    SetupFault guess{Kind::kAxes, side};
    // A scan that leans has been levelled, which the user need not repeat.
    Eigen::Index axis = 0;
    const bool near_axis = up.cwiseAbs().maxCoeff(&axis) > 0.85;
    const Vector3d down = near_axis ? Vector3d(std::copysign(1.0, -up[axis]) * Vector3d::Unit(axis)) : Vector3d(-up);
    guess.down = {down.x() + 0.0, down.y() + 0.0, down.z() + 0.0};
    return guess;
}

struct RankedGuess {
    double gain;  ///< in likeness, over the scans as they are
    SetupFault guess;
};

/// Those turns of one scan onto another of its axes that make its profile as like the other scan's, or more.
void rank_turns(const Outline& one, Side side, const Outline& other, std::vector<RankedGuess>& ranked) {
    constexpr double kBinsInHeight = 16;
    constexpr double kLeastLevelness = -0.1;
    const double bin = other.height(other.up()) / kBinsInHeight;
    if (!(bin > 0)) return;
    const double as_it_is = likeness(one, one.up(), other, other.up(), bin);
    for (int axis = 0; axis < 3; ++axis) {
        if (std::abs(one.up()[axis]) > 0.8 ||
            one.levelness(Vector3d::Unit(axis)) < one.levelness(one.up()) / 2 + kLeastLevelness)
            continue;
        for (const double sign : {1, -1}) {
            const Vector3d up = sign * Vector3d::Unit(axis);
            const double gain = likeness(one, up, other, other.up(), bin) - as_it_is;
            if (gain > 0) ranked.push_back({gain, with_up(side, up)});
        }
    }
}

void guess_axes(const Outline& source, const Outline& target, std::vector<SetupFault>& guesses) {
    std::vector<RankedGuess> ranked;
    rank_turns(source, Side::kSource, target, ranked);
    rank_turns(target, Side::kTarget, source, ranked);
    // A room looks much the same either way up, so upside down needs no gain. Turning either scan over would do.
    constexpr double kChanceLoss = 0.02;
    const double bin = std::max(source.height(source.up()), target.height(target.up())) / 16;
    const double gain = likeness(source, -source.up(), target, target.up(), bin) -
                        likeness(source, source.up(), target, target.up(), bin);
    const bool target_hangs = target.uprightness(target.up()) < -0.1 && source.uprightness(source.up()) > 0;
    if (gain > -kChanceLoss)
        ranked.push_back(
            {gain, target_hangs ? with_up(Side::kTarget, -target.up()) : with_up(Side::kSource, -source.up())});
    std::stable_sort(ranked.begin(), ranked.end(), [](const auto& a, const auto& b) { return a.gain > b.gain; });
    ranked.resize(std::min(ranked.size(), kMostAxisGuesses), {});

    for (int axis = 0; axis < 3; ++axis) {
        const Vector3d up = Vector3d::Unit(axis);
        const auto is_better = [&](const Outline& scan) {
            return scan.levelness(up) > scan.levelness(scan.up()) + 0.2;
        };
        if (!is_better(source) || !is_better(target)) continue;
        guesses.push_back(
            with_up(Side::kBoth, source.uprightness(up) + target.uprightness(up) > -0.2 ? up : Vector3d(-up)));
    }
    SetupFault mirrored{Kind::kAxes};
    mirrored.mirrored = true;
    for (const RankedGuess& entry : ranked) guesses.push_back(entry.guess);
    guesses.push_back(mirrored);
    // Swapping y and z, or negating z, does both. Only a clear gain is worth that trial.
    if (ranked.empty() || ranked[0].gain < 2 * kChanceLoss) return;
    guesses.push_back(ranked[0].guess);
    guesses.back().mirrored = true;
}

/// A building is a thousandth of a degree wide, and as many metres high as ever.
bool looks_like_degrees(const Scan& scan) {
    const Eigen::AlignedBox3d& box = scan.facts().bounds;
    if (box.isEmpty() || scan.facts().units.horizontal) return false;
    const bool on_earth =
        box.center().head<2>().cwiseAbs().maxCoeff() <= 360 && box.center().head<2>().cwiseAbs().minCoeff() <= 90;
    return on_earth && box.sizes().z() > 100 * box.sizes().head<2>().maxCoeff();
}

}  // namespace

std::vector<SetupFault> guess_faults(const Scan& source, const Scan& target) {
    const Outline a(source), b(target);
    std::vector<SetupFault> guesses;
    const double ratio = a.empty() || b.empty() ? 0 : size_ratio(a, b);
    if (!std::isnormal(ratio)) return guesses;
    if (apart(ratio, 1) < std::log(4 * kUsualSizeRatio)) guess_axes(a, b, guesses);
    guess_height_units(a, b, ratio, guesses);
    std::vector<SetupFault> units;
    guess_units(source, target, ratio, units);
    guesses.insert(apart(ratio, 1) > std::log(kUsualSizeRatio) ? guesses.begin() : guesses.end(), units.begin(),
                   units.end());
    return guesses;
}

std::optional<SetupFault> stated_fault(const Scan& source, const Scan& target) {
    const io::Units& a = source.facts().units;
    const io::Units& b = target.facts().units;
    const auto differ = [](const std::optional<io::Unit>& x, const std::optional<io::Unit>& y) {
        return x && y && !io::are_alike(*x, *y);
    };
    if (differ(a.horizontal, b.horizontal) || (a.horizontal && b.horizontal && differ(a.of_z(), b.of_z()))) {
        return SetupFault{Kind::kStatedUnits, Side::kSource, a, b};
    }
    return std::nullopt;
}

std::optional<SetupFault> seen_degrees(const Scan& source, const Scan& target) {
    const bool in_source = looks_like_degrees(source), in_target = looks_like_degrees(target);
    if (!in_source && !in_target) return std::nullopt;
    return SetupFault{Kind::kDegrees,
                      in_source && in_target ? Side::kBoth : (in_source ? Side::kSource : Side::kTarget)};
}

std::optional<SetupFault> seen_sizes(const Scan& source, const Scan& target) {
    constexpr double kTellingRatio = 30;
    const Outline a(source), b(target);
    const double ratio = a.empty() || b.empty() ? 0 : size_ratio(a, b);
    if (!std::isnormal(ratio) || apart(ratio, 1) < std::log(kTellingRatio)) return std::nullopt;
    SetupFault fault{Kind::kSizes};
    const double times = std::max(ratio, 1 / ratio);
    const double step = std::pow(10.0, std::floor(std::log10(times)));
    fault.size_ratio = std::pow(std::round(times / step) * step, ratio > 1 ? 1 : -1);
    return fault;
}

}  // namespace gravreg
