#include "pipeline/propose/screen.hpp"

#include <numeric>

#include "base/parallel.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kScreenedSamples = 200;
constexpr float kAccidentalConflicts = 0.01F;

/// The share of one scan's samples that lie in the other's free space, even if they are moved by `slack` either way.
float share_in_the_open(const View& from, const View& onto, const Pose& pose, float slack) {
    const std::size_t count = std::min(from.surface.samples.size(), kScreenedSamples);
    if (!onto.free_space || count == 0) return 0;
    const RangeImage& image = *onto.free_space;
    const Motion motion(pose);
    std::array<Eigen::Vector3f, kScreenedSamples> places, probes;
    std::array<Sight, kScreenedSamples> sights{};
    std::array<std::size_t, kScreenedSamples> open{};
    std::iota(open.begin(), open.end(), 0);
    std::size_t left = count;
    const auto keep_clear = [&](float needed, const auto& probe_of) {
        for (std::size_t k = 0; k < left; ++k) probes[k] = probe_of(open[k]);
        image.look(probes.data(), left, sights.data());
        std::size_t kept = 0;
        for (std::size_t k = 0; k < left; ++k) {
            open[kept] = open[k];
            kept += sights[k].clearance() > needed ? 1 : 0;
        }
        left = kept;
    };
    const std::vector<Sample>& samples = from.surface.samples;
    const auto aside = [&](std::size_t i) -> Eigen::Vector3f {
        return slack * Eigen::Vector3f::UnitZ().cross(places[i] - image.viewpoint()).normalized();
    };
    keep_clear(slack, [&](std::size_t i) { return places[i] = motion(samples[i].point); });
    keep_clear(
        0, [&](std::size_t i) -> Eigen::Vector3f { return places[i] - slack / 4 * (motion.turn * samples[i].normal); });
    keep_clear(slack, [&](std::size_t i) -> Eigen::Vector3f { return places[i] + aside(i); });
    keep_clear(slack, [&](std::size_t i) -> Eigen::Vector3f { return places[i] - aside(i); });
    return static_cast<float>(left) / static_cast<float>(count);
}

}  // namespace

bool scanners_see_each_other(const Pair& pair, const Pose& pose) {
    const RangeImage *moving = pair.moving.view().scanner(), *fixed = pair.fixed.view().scanner();
    return moving != nullptr && fixed != nullptr && fixed->clearance(Motion(pose)(moving->viewpoint())) >= 0 &&
           moving->clearance(Motion(pose.inverse())(fixed->viewpoint())) >= 0;
}

std::vector<Hypothesis> screen(const Pair& pair, std::vector<Screened> all, std::size_t kept) {
    // A true pose has either much overlap and some conflict, as things move, or little of both. Through a doorway it
    // can have little overlap and yet some conflict, but then the scanners see each other. Each kind has its turn.
    constexpr std::size_t kKinds = 3;
    using Worths = std::array<float, kKinds>;
    const View &moving = pair.moving.view(), &fixed = pair.fixed.view();
    std::vector<Worths> worths(all.size());
    parallel_for(all.size(), pair.settings.threads, 16, [&](std::size_t i) {
        const auto& [hypothesis, merit] = all[i];
        if (merit == 0) return;
        const Pose& pose = hypothesis.pose;
        const float slack = hypothesis.reach / 1.5F;
        const float open =
            share_in_the_open(moving, fixed, pose, slack) + share_in_the_open(fixed, moving, pose.inverse(), slack);
        const float clean = merit / (open + kAccidentalConflicts);
        worths[i] = {clean * merit * merit, clean, scanners_see_each_other(pair, pose) ? clean : 0};
    });
    std::vector<Hypothesis> best;
    for (std::size_t turn = 0; best.size() < std::min(kept, all.size()); ++turn) {
        const std::size_t kind = turn % kKinds;
        const auto chosen = std::max_element(worths.begin(), worths.end(),
                                             [&](const Worths& a, const Worths& b) { return a[kind] < b[kind]; });
        if ((*chosen)[kind] > 0) {
            best.push_back(all[static_cast<std::size_t>(chosen - worths.begin())].hypothesis);
            *chosen = {};
        } else if (kind == 0) {
            break;
        }
    }
    return best;
}

}  // namespace gravreg
