#include "ransac.hpp"

#include <cmath>

namespace gravreg::bench {
namespace {

constexpr double kMostDraws = 1e7;
constexpr double kConfidence = 0.99;

Matrix fit(const Problem& problem, const std::vector<std::size_t>& matches) {
    Point p{}, q{};
    for (const std::size_t i : matches) {
        for (std::size_t k = 0; k < 3; ++k) {
            p[k] += problem.source[i][k] / static_cast<double>(matches.size());
            q[k] += problem.target[i][k] / static_cast<double>(matches.size());
        }
    }
    double dot = 0, cross = 0;
    for (const std::size_t i : matches) {
        const double ux = problem.source[i][0] - p[0], uy = problem.source[i][1] - p[1];
        const double vx = problem.target[i][0] - q[0], vy = problem.target[i][1] - q[1];
        dot += ux * vx + uy * vy;
        cross += ux * vy - uy * vx;
    }
    const double yaw = std::atan2(cross, dot);
    const Point turned = bench::apply(yaw_pose(yaw, {}), p);
    return yaw_pose(yaw, {q[0] - turned[0], q[1] - turned[1], q[2] - turned[2]});
}

void list_inliers(const Problem& problem, const Matrix& pose, std::vector<std::size_t>& inliers) {
    inliers.clear();
    for (std::size_t i = 0; i < problem.source.size(); ++i) {
        const Point &p = problem.source[i], &q = problem.target[i];
        const double x = pose[0] * p[0] + pose[1] * p[1] + pose[3] - q[0];
        const double y = pose[4] * p[0] + pose[5] * p[1] + pose[7] - q[1];
        const double z = p[2] + pose[11] - q[2];
        if (x * x + y * y + z * z <= problem.threshold * problem.threshold) inliers.push_back(i);
    }
}

}  // namespace

Matrix ransac(const Problem& problem, std::uint64_t seed) {
    sim::Random random(seed);
    const std::size_t count = problem.source.size();
    std::vector<std::size_t> pair, inliers, best;
    double needed = kMostDraws;
    for (std::size_t draw = 0; static_cast<double>(draw) < needed; ++draw) {
        pair = {random.bits() % count, random.bits() % count};
        list_inliers(problem, fit(problem, pair), inliers);
        if (inliers.size() <= best.size()) continue;
        best.swap(inliers);
        const double share = static_cast<double>(best.size()) / static_cast<double>(count);
        needed = std::min(kMostDraws, std::log(1 - kConfidence) / std::log1p(-share * share));
    }
    return fit(problem, best);
}

}  // namespace gravreg::bench
