// A straight tunnel, where only a few things fix the slide along it.
#include <gtest/gtest.h>

#include "base/statistics.hpp"
#include "pipeline/judge/candidates.hpp"
#include "pipeline/judge/evidence.hpp"
#include "pipeline/judge/relief.hpp"
#include "pipeline/judge/rivals.hpp"
#include "pipeline/prepared.hpp"
#include "pipeline/refine/face_links.hpp"
#include "pipeline/refine/fine_fit.hpp"
#include "pipeline/refine/fit_links.hpp"

namespace gravreg::test {
namespace {

/// Its file is in the tunnel's frame.
std::unique_ptr<Scan> scan_in(const Room& tunnel, double x, double y, double step) {
    return prepared(cropped(tunnel.scan(x, y, step), 30), Pose(Eigen::Translation3d(x, y, 1.5)));
}

class Tunnel : public testing::Test {
protected:
    static std::unique_ptr<Scan> scan_at(double x, double y) {
        Room tunnel{120, {{{49, 0, 0.5}, {49.7, 1, 2}}, {{58, 6.4, 1}, {58.8, 7, 1.8}}, {{71, 6, 0.5}, {71.5, 7, 2}}}};
        for (int rib = 30; rib < 50; ++rib) {
            tunnel.things.push_back({{1.5 * rib, 0, 0}, {1.5 * rib + 0.08, 0.03, 3}});
            tunnel.things.push_back({{1.5 * rib, 6.97, 0}, {1.5 * rib + 0.08, 7, 3}});
        }
        return scan_in(tunnel, x, y, 0.4);
    }

    Pose slid_by(double shift) const {
        return fixed_->file_from_local().inverse() * Eigen::Translation3d(shift, 0, 0) * moving_->file_from_local();
    }

    double error_of(const Pose& pose) const { return separation(pair_.moving.view(), pose, slid_by(0)); }

    std::unique_ptr<Scan> moving_ = scan_at(65.3, 3.9);
    std::unique_ptr<Scan> fixed_ = scan_at(55, 3.2);
    Settings settings_;
    Pair pair_{moving_->model(), fixed_->model(), settings_};
};

TEST_F(Tunnel, WhatAWrongSlideLeavesInTheOpenProposesTheTrueOne) {
    for (const double shift : {-6.0, 4.5}) {
        Timings timings;
        const auto conflicts = std::make_shared<Conflicts>(find_conflicts(pair_, slid_by(shift)));
        const Proposal proposal = propose_from_conflicts({pair_, 0, slid_by(shift), timings, {conflicts}});
        ASSERT_FALSE(proposal.hypotheses.empty()) << shift;
        EXPECT_LT(error_of(proposal.hypotheses[0].pose), proposal.hypotheses[0].reach) << shift;
    }
}

TEST_F(Tunnel, OnlyWhatStandsOutFromTheLiningIsRelief) {
    const Points& relief = relief_of(fixed_->model()).points;
    EXPECT_GT(relief.size(), 100U);
    for (const Eigen::Vector3f& point : relief) {
        const double x = (fixed_->file_from_local() * point.cast<double>()).x();
        ASSERT_LT(std::min({std::abs(x - 49.35), std::abs(x - 58.4), std::abs(x - 71.25)}), 0.5) << x;
    }
    EXPECT_TRUE(relief_of(prepared(Room{}.scan(4, 3))->model()).points.empty());
}

TEST_F(Tunnel, ASlideThatLeavesNothingInTheOpenStillLeadsToTheTrueOne) {
    Timings timings;
    const Proposal proposal = propose_from_relief({pair_, 0, slid_by(36), timings, {}});
    EXPECT_TRUE(std::any_of(proposal.hypotheses.begin(), proposal.hypotheses.end(),
                            [&](const Hypothesis& slide) { return error_of(slide.pose) < slide.reach; }));
}

TEST_F(Tunnel, APoseThatIsDecimetresOutAlongItSettlesWhereTheReliefLands) {
    for (const double shift : {-0.6, -0.25, 0.15, 0.4}) {
        const Pose settled = settle_on_relief(pair_, slid_by(shift)).value_or(slid_by(shift));
        EXPECT_LT(error_of(settled), 1.1 * pair_.voxel) << shift;
    }
    const std::unique_ptr<Scan> room = prepared(Room{}.scan(4, 3));
    EXPECT_FALSE(
        settle_on_relief(Pair(room->model(), room->model(), settings_), Pose(Eigen::Translation3d(0.2, 0, 0))));
}

// One scanner sees the near end of the thick cabinet, and the other its far end.
TEST(TunnelWithACabinetBetween, ItsTwoEndsAreNotLaidOnEachOther) {
    const Room tunnel{120, {{{60, 0, 0}, {60.3, 2, 2.5}}, {{44, 6.6, 1}, {44.8, 7, 1.5}}}};
    const std::unique_ptr<Scan> moving = scan_in(tunnel, 66, 3.5, 0.4), fixed = scan_in(tunnel, 54, 3.5, 0.4);
    const Settings settings;
    const Pair pair(moving->model(), fixed->model(), settings);
    ASSERT_TRUE(both_have_relief(pair));
    const Pose truth = fixed->file_from_local().inverse() * moving->file_from_local();
    EXPECT_LT(separation(pair.moving.view(), settle_on_relief(pair, truth).value_or(truth), truth), 1.1 * pair.voxel);
}

TEST_F(Tunnel, LiningOnLiningProvesNothing) {
    EXPECT_LT(weigh(pair_.moving.view(), pair_.fixed.view(), slid_by(36), pair_.voxel).score(), 0);
    EXPECT_LT(holding_odds(pair_, slid_by(36)), 1);
    EXPECT_GT(holding_odds(pair_, slid_by(0)), 5);
}

// Under a slide by one lamp, lamps land on lamps, and little speaks against it but the small boxes.
TEST(TunnelWithLamps, TheSmallThingsThatASlideLeavesInTheOpenCountAgainstIt) {
    Room tunnel{120, {}};
    for (int lamp = 5; lamp < 16; ++lamp) tunnel.things.push_back({{6.0 * lamp, 0, 2.3}, {6.0 * lamp + 0.9, 0.5, 2.6}});
    for (const double x : {45.0, 47.2, 49.0, 52.0, 53.5, 56.0, 61.0, 63.5, 66.0, 70.5, 73.0, 75.0})
        tunnel.things.push_back({{x, 6.6, 1.2}, {x + 0.25, 7, 1.45}});
    const auto moving = scan_in(tunnel, 65.3, 3.9, 0.3), fixed = scan_in(tunnel, 54, 3.2, 0.3);
    const Settings settings;
    const Pair pair(moving->model(), fixed->model(), settings);
    const auto loss_at = [&](double shift) {
        const Pose pose =
            fixed->file_from_local().inverse() * Eigen::Translation3d(shift, 0, 0) * moving->file_from_local();
        const Evidence evidence = weigh(pair.moving.view(), pair.fixed.view(), pose, pair.voxel);
        WeighedPose leader{pose, evidence, evidence.score(), {pose, 0, Source::kSlide}, nullptr, nullptr};
        weigh_on_relief(pair, leader);
        EXPECT_NEAR(leader.score, leader.evidence.score(), 1e-9);
        return evidence.score() - leader.score;
    };
    EXPECT_LT(loss_at(0), 0.1);
    EXPECT_GT(loss_at(-6), 5);
}

TEST(TunnelWithACrowd, ItsReliefExcusesThemAsTheSamplesDo) {
    const Room empty{120, {{{49, 0, 0.5}, {49.7, 1, 2}}, {{71, 6, 0.5}, {71.5, 7, 2}}}};
    Room busy = empty;
    for (int k = 0; k < 12; ++k) {
        const double x = 51.5 + 0.7 * k, y = k % 2 == 0 ? 1.2 : 5.6;
        busy.things.push_back({{x, y, 0}, {x + 0.2, y + 0.3, 1.75}});
    }
    const auto moving = scan_in(busy, 65, 3.5, 0.3), fixed = scan_in(empty, 55, 3.5, 0.3);
    const Settings settings;
    const Pair pair(moving->model(), fixed->model(), settings);
    ASSERT_TRUE(both_have_relief(pair));
    EXPECT_LT(relief_conflicts(pair, fixed->file_from_local().inverse() * moving->file_from_local()), 2);
}

TEST_F(Tunnel, RibsSeenFromOppositeSidesDoNotPullTheScansAlongIt) {
    for (const double shift : {-0.03, 0.03})
        EXPECT_LT(error_of(fit_finely(pair_, slid_by(shift)).pose), 0.002) << shift;
}

TEST(TunnelWithSmallCabinets, TheEndsThatBothScannersSeeMeasureTheSlide) {
    Room tunnel{120, {}};
    for (const double x : {41.0, 45.0, 74.0, 78.0}) tunnel.things.push_back({{x, 0, 1}, {x + 0.5, 0.4, 1.5}});
    for (const double x : {43.0, 47.0, 72.0, 76.0}) tunnel.things.push_back({{x, 6.6, 2}, {x + 0.5, 7, 2.5}});
    const auto moving = scan_in(tunnel, 65.3, 3.9, 0.3), fixed = scan_in(tunnel, 54, 3.2, 0.3);
    const Settings settings;
    const Pair pair(moving->model(), fixed->model(), settings);
    const Pose truth = fixed->file_from_local().inverse() * moving->file_from_local();
    const Pose slid = Eigen::Translation3d(0.03, 0, 0) * truth;
    std::map<long, std::vector<double>> gaps;  // by the end's place along the tunnel, in decimetres
    for (const PatchLink& link : find_face_links(pair, slid, Vector6d::Unit(3), Eigen::Vector3d::Zero())) {
        const double along = (fixed->file_from_local() * link.fixed.centre.cast<double>()).x();
        gaps[std::lround(10 * along)].push_back(gap_of(link, slid) / link.normal.x());
    }
    for (const long end : {455, 475, 720, 740}) {
        ASSERT_GE(gaps[end].size(), 3U) << end;
        EXPECT_NEAR(quantile(gaps[end], 0.5), 0.03, 0.001) << end;
    }
    for (const long hidden : {450, 470, 725, 745}) EXPECT_EQ(gaps.count(hidden), 0U) << hidden;
}

}  // namespace
}  // namespace gravreg::test
