// A survey searches most pairs with one effort, which must find the links of a building.
#include <gtest/gtest.h>

#include "pipeline/align.hpp"
#include "pipeline/prepared.hpp"
#include "simulate/simulator.hpp"

namespace gravreg::test {
namespace {

class FirstEffort : public testing::Test {
protected:
    /// The true pose's place among the candidates, or their number.
    std::size_t rank_of_truth(int station) {
        const int sighted = site_.sighted(station);
        Timings timings;
        alignment_ = align_scans(*prepared(site_.scan(station, {300000})), *prepared(site_.scan(sighted, {300000})),
                                 Settings(), timings, {std::nullopt, 1, false});
        const Pose truth = pose_from_rows(site_.relative_pose(station, sighted));
        const auto is_true = [&](const Candidate& candidate) {
            return translation_error(candidate.pose, truth) < 0.05 && rotation_error_deg(candidate.pose, truth) < 0.5;
        };
        const std::vector<Candidate>& found = alignment_.candidates;
        return static_cast<std::size_t>(std::find_if(found.begin(), found.end(), is_true) - found.begin());
    }

    sim::Site site_{{"offices", 1, 200}};
    Alignment alignment_;
};

// Little of each is seen from the corridor, and the operator and a door have moved.
TEST_F(FirstEffort, FindsRoomsThroughTheirDoorways) {
    for (const int room : {157, 159, 168}) {
        EXPECT_EQ(rank_of_truth(room), 0U) << room;
        EXPECT_EQ(alignment_.verdict, Verdict::kAligned) << room;
    }
}

// The leaf of each door has swung, and draws the correlation and ICP decimetres along the wall.
TEST_F(FirstEffort, SlidesARoomAlongItsWallUntilTheDoorwayIsClear) {
    site_ = sim::Site({"offices", 1002, 200});
    for (const int room : {7, 13, 84, 124, 193}) {
        EXPECT_EQ(rank_of_truth(room), 0U) << room;
        EXPECT_EQ(alignment_.verdict, Verdict::kAligned) << room;
    }
}

// From a half landing, the landing above looks like the one below.
TEST_F(FirstEffort, HasTheLandingsAboveAndBelowAsRivals) {
    for (const int station : {57, 58}) {
        ASSERT_LT(rank_of_truth(station), 2U) << station;
        const std::vector<Candidate>& found = alignment_.candidates;
        ASSERT_GE(found.size(), 2U);
        const Eigen::Vector3d apart = found[0].pose.translation() - found[1].pose.translation();
        EXPECT_LT(apart.head<2>().norm(), 0.1) << station;
        EXPECT_GT(std::abs(apart.z()), 2.7) << station;
    }
}

}  // namespace
}  // namespace gravreg::test
