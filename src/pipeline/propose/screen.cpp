#include "pipeline/propose/screen.hpp"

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
    float open = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const Sample& sample = from.surface.samples[i];
        const Eigen::Vector3f place = motion(sample.point);
        if (image.clearance(place) <= slack) continue;
        const Eigen::Vector3f aside = slack * Eigen::Vector3f::UnitZ().cross(place - image.viewpoint()).normalized();
        const Eigen::Vector3f behind = place - slack / 4 * (motion.turn * sample.normal);
        if (image.clearance(place + aside) > slack && image.clearance(place - aside) > slack &&
            image.clearance(behind) > 0) {
            ++open;
        }
    }
    return open / static_cast<float>(count);
}

}  // namespace

std::vector<Hypothesis> screen(const Pair& pair, std::vector<Screened> all, std::size_t kept) {
    std::vector<float> open(all.size());
    parallel_for(all.size(), pair.settings.threads, 16, [&](std::size_t i) {
        const auto& [hypothesis, merit] = all[i];
        if (merit == 0) return;
        const float slack = hypothesis.reach / 1.5F;
        open[i] = share_in_the_open(pair.moving.view(), pair.fixed.view(), hypothesis.pose, slack) +
                  share_in_the_open(pair.fixed.view(), pair.moving.view(), hypothesis.pose.inverse(), slack);
    });
    // A true pose has either much overlap and some conflict, as things move, or little of both. Each kind has its turn.
    std::vector<Hypothesis> best;
    while (best.size() < kept) {
        const bool broad = best.size() % 2 == 0;
        std::size_t chosen = 0;
        float highest = 0;
        for (std::size_t i = 0; i < all.size(); ++i) {
            const float merit = all[i].merit;
            const float worth = (broad ? merit * merit * merit : merit) / (open[i] + kAccidentalConflicts);
            if (worth <= highest) continue;
            highest = worth;
            chosen = i;
        }
        if (highest == 0) break;
        best.push_back(all[chosen].hypothesis);
        all[chosen].merit = 0;
    }
    return best;
}

}  // namespace gravreg
