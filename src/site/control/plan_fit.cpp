#include "site/control/plan_fit.hpp"

#include <complex>
#include <limits>

#include "base/statistics.hpp"

namespace gravreg::site {
namespace {

using Complex = std::complex<double>;

constexpr std::size_t kMostTried = 40;  // points whose pairs are tried
constexpr double kInlier = 5;           // times the median error
constexpr double kClearly = 4;          // times further out than an inlier may be

struct Freedom {
    bool mirrored = false;
    bool scaled = false;
};

/// given = turn * seen + shift, in the complex plane.
struct Motion {
    Complex turn = 1;
    Complex shift;
    std::vector<double> errors;  ///< sorted
};

Complex in_plan(const Eigen::Vector3d& point, bool mirrored = false) {
    return {point.x(), mirrored ? -point.y() : point.y()};
}

/// Of the sorted errors, the last of the smallest majority; or of `least` points, if that is more.
std::size_t majority_rank(std::size_t count, std::size_t least) {
    return std::min(std::max(count / 2 + 1, least), count) - 1;
}

Motion least_median(const std::vector<PointPair>& pairs, Freedom freedom, std::size_t rank) {
    const auto through = [&](Complex turn, Complex seen, Complex given) {
        Motion motion{turn, given - turn * seen, {}};
        for (const PointPair& pair : pairs) {
            motion.errors.push_back(
                std::abs(turn * in_plan(pair.seen, freedom.mirrored) + motion.shift - in_plan(pair.given)));
        }
        std::sort(motion.errors.begin(), motion.errors.end());
        return motion;
    };
    Motion best = through(1, in_plan(pairs[0].seen, freedom.mirrored), in_plan(pairs[0].given));
    const SpreadOrder order(pairs.size());
    for (std::size_t i = 1; i < std::min(pairs.size(), kMostTried); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            const PointPair &a = pairs[order[i]], &b = pairs[order[j]];
            const Complex seen = in_plan(b.seen - a.seen, freedom.mirrored), given = in_plan(b.given - a.given);
            if (seen == Complex() || given == Complex()) continue;
            const Complex turn = given / seen;
            Motion motion = through(freedom.scaled ? turn : turn / std::abs(turn),
                                    in_plan((a.seen + b.seen) / 2, freedom.mirrored), in_plan((a.given + b.given) / 2));
            if (motion.errors[rank] < best.errors[rank]) best = std::move(motion);
        }
    }
    return best;
}

std::size_t count_within(const Motion& motion, double error) {
    return std::upper_bound(motion.errors.begin(), motion.errors.end(), error) - motion.errors.begin();
}

}  // namespace

PlanFit fit_plan(const std::vector<PointPair>& pairs) {
    const std::size_t rank = majority_rank(pairs.size(), 2);
    const Motion motion = least_median(pairs, {}, rank);
    std::vector<double> rises;
    rises.reserve(pairs.size());
    for (const PointPair& pair : pairs) rises.push_back(pair.given.z() - pair.seen.z());
    return {Eigen::Translation3d(motion.shift.real(), motion.shift.imag(), quantile(rises, 0.5)) *
                Eigen::AngleAxisd(std::arg(motion.turn), Eigen::Vector3d::UnitZ()),
            motion.errors[rank]};
}

Handedness handedness_of(const std::vector<PointPair>& pairs, double noise) {
    // Points on one line fit both ways, even if they are most of all; so it is the count that decides.
    const std::size_t rank = majority_rank(pairs.size(), 3);
    const Motion right = least_median(pairs, {}, rank), mirrored = least_median(pairs, {true, false}, rank);
    const double inlier = std::max(kInlier * std::min(right.errors[rank], mirrored.errors[rank]), noise);
    if (count_within(mirrored, inlier) > count_within(right, kClearly * inlier)) return Handedness::kMirrored;
    if (count_within(right, inlier) > count_within(mirrored, kClearly * inlier)) return Handedness::kRight;
    return Handedness::kUnknown;
}

double gross_scale(const std::vector<PointPair>& pairs, double noise) {
    const std::size_t rank = majority_rank(pairs.size(), 3);
    double rigid = std::numeric_limits<double>::infinity(), scaled = rigid, scale = 1;
    for (const bool mirrored : {false, true}) {
        rigid = std::min(rigid, least_median(pairs, {mirrored, false}, rank).errors[rank]);
        const Motion motion = least_median(pairs, {mirrored, true}, rank);
        if (motion.errors[rank] >= scaled) continue;
        scaled = motion.errors[rank];
        scale = std::abs(motion.turn);
    }
    return rigid > kClearly * std::max(kInlier * scaled, noise) ? scale : 1;
}

double plan_extent(const std::vector<PointPair>& pairs) {
    Eigen::AlignedBox2d box;
    for (const PointPair& pair : pairs) box.extend(Eigen::Vector2d(pair.seen.head<2>()));
    return pairs.empty() ? 0 : box.diagonal().norm();
}

}  // namespace gravreg::site
