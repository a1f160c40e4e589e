#include "kernels/plan_vote.h"

#include <algorithm>

#include "kernels/clouds.hpp"

namespace gravreg::test {
namespace {

using Walls = std::vector<gk_wall>;
using Peaks = std::vector<gk_plan_peak>;

constexpr float kCell = 0.5F;
constexpr int kYaws = 72;
constexpr int kPeaksPerYaw = 4;
constexpr auto kTurn = static_cast<float>(2 * kPi);

/// Pieces every half metre along a wall that faces its left.
void add_wall(Walls& walls, float x, float y, float heading, int pieces) {
    for (int i = 0; i < pieces; ++i) {
        walls.push_back({x + kCell * i * std::cos(heading), y + kCell * i * std::sin(heading),
                         std::fmod(heading + kTurn / 4, kTurn), 1});
    }
}

Walls random_plan(std::uint64_t seed) {
    Random random(seed);
    Walls walls;
    for (int i = 0; i < 15; ++i) {
        const Point start = random.in_cube(10);
        add_wall(walls, start[0], start[1], kTurn / 2 + random.within(kPi), 8);
    }
    return walls;
}

Walls moved(Walls walls, float yaw, float x, float y) {
    for (gk_wall& wall : walls) {
        wall = {std::cos(yaw) * wall.x - std::sin(yaw) * wall.y + x,
                std::sin(yaw) * wall.x + std::cos(yaw) * wall.y + y, std::fmod(wall.facing + yaw, kTurn), wall.weight};
    }
    return walls;
}

Peaks vote(const Walls& source, Walls target, int threads = 2) {
    std::sort(target.begin(), target.end(), [](const gk_wall& a, const gk_wall& b) { return a.facing < b.facing; });
    Peaks peaks(kYaws * kPeaksPerYaw, {0, 0, 0, -1});
    std::vector<float> yaws(kYaws);
    for (int step = 0; step < kYaws; ++step) yaws[step] = kTurn * step / kYaws;
    EXPECT_TRUE(gk_plan_vote(source.data(), source.size(), target.data(), target.size(), kCell, yaws.data(),
                             yaws.size(), kPeaksPerYaw, threads, peaks.data()));
    return peaks;
}

gk_plan_peak best(const Peaks& peaks) {
    return *std::max_element(peaks.begin(), peaks.end(),
                             [](const gk_plan_peak& a, const gk_plan_peak& b) { return a.score < b.score; });
}

TEST(PlanVote, FindsTheYawAndShiftOfPlansThatPartlyOverlap) {
    Random random(1);
    for (const int step : {0, 1, 18, 36, 53, kYaws - 1}) {
        SCOPED_TRACE(step);
        const float yaw = kTurn * step / kYaws, x = random.within(15), y = random.within(15);
        const Walls plan = random_plan(step);
        const gk_plan_peak peak =
            best(vote({plan.begin(), plan.end() - 30}, moved({plan.begin() + 30, plan.end()}, yaw, x, y)));
        EXPECT_NEAR(peak.yaw, yaw, 1e-5);
        EXPECT_NEAR(peak.x, x, kCell);
        EXPECT_NEAR(peak.y, y, kCell);
    }
}

TEST(PlanVote, ListsEachYawsPeaksBestFirstAtAnyThreadCount) {
    const Walls source = random_plan(2), target = random_plan(3);
    const Peaks peaks = vote(source, target, 1);
    ASSERT_GT(best(peaks).score, 0);
    for (std::size_t i = 0; i < peaks.size(); ++i) {
        const auto step = static_cast<int>(i / kPeaksPerYaw);
        ASSERT_TRUE(i % kPeaksPerYaw == 0 || peaks[i].score <= peaks[i - 1].score);
        ASSERT_TRUE(peaks[i].score == 0 || std::abs(peaks[i].yaw - kTurn * step / kYaws) < 1e-5);
    }
    for (const int threads : {2, 5}) EXPECT_TRUE(same_bits(vote(source, target, threads), peaks));
}

TEST(PlanVote, PrefersACornerToALongerWallThatCanSlide) {
    Walls corner, straight;
    add_wall(corner, 0, 0, 0, 10);
    add_wall(corner, 5, 0, kTurn / 4, 10);
    add_wall(straight, -10, 3, 0, 40);
    EXPECT_GT(best(vote(corner, corner)).score, 2 * best(vote(straight, straight)).score);
}

TEST(PlanVote, DoesNotMatchAWallWithItsBack) {
    Walls front;
    add_wall(front, 1, 2, 0.4F, 20);
    Walls back = front;
    for (gk_wall& wall : back) wall.facing += kTurn / 2;
    EXPECT_GT(vote(front, front)[0].score, 0);
    EXPECT_EQ(vote(front, back)[0].score, 0);
}

TEST(PlanVote, HasNoPeakWithoutWalls) {
    const Walls plan = random_plan(4);
    for (const Peaks& peaks : {vote({}, plan), vote(plan, {}), vote({}, {})}) {
        for (const gk_plan_peak& peak : peaks) ASSERT_EQ(peak.score, 0);
    }
}

}  // namespace
}  // namespace gravreg::test
