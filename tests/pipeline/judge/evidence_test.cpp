// The model of evidence, on rooms whose every surface is known.
#include "pipeline/judge/evidence.hpp"

#include <gtest/gtest.h>

#include "pipeline/align.hpp"
#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/contest.hpp"
#include "pipeline/prepared.hpp"
#include "simulate/simulator.hpp"

namespace gravreg::test {
namespace {

/// In the room's frame, moved `along` its length.
std::unique_ptr<Scan> scan_in(const Room& room, double x, double y, double along = 0) {
    return prepared(room.scan(x, y), Pose(Eigen::Translation3d(x + along, y, 1.5)));
}

float voxel_of(const Scan& a, const Scan& b) {
    return std::max(a.model().view().voxel, b.model().view().voxel);
}

/// The two files share a frame.
std::vector<Observation> observed(const Scan& from, const Scan& onto) {
    return observe(from.model().view(), onto.model().view(), onto.file_from_local().inverse() * from.file_from_local(),
                   voxel_of(from, onto), kAllSamples);
}

double conflicts(const Scan& from, const Scan& onto) {
    return sum_up(from.model().view().surface, observed(from, onto), voxel_of(from, onto)).conflicts;
}

/// Of the samples on the wall at x = 12, away from its edges.
double share_of_end_wall(const Scan& from, const Scan& onto, Observation wanted) {
    const std::vector<Observation> observations = observed(from, onto);
    double all = 0, found = 0;
    for (std::size_t i = 0; i < observations.size(); ++i) {
        const Eigen::Vector3d place = from.file_from_local() * from.model().samples()[i].point.cast<double>();
        if (((place - Eigen::Vector3d(12, 3.5, 1.5)).array().abs() > Eigen::Array3d(0.1, 3, 1)).any()) continue;
        ++all;
        found += observations[i] == wanted;
    }
    EXPECT_GT(all, 20);
    return found / all;
}

TEST(Evidence, TheTwoFacesOfAWallAreNoHit) {
    const auto scan = scan_in({}, 8, 2);
    EXPECT_GT(share_of_end_wall(*scan, *scan_in({}, 9, 4), Observation::kHit), 0.95);
    EXPECT_EQ(share_of_end_wall(*scan, *scan_in({}, 3, 4, 12), Observation::kUnobserved), 1);
}

TEST(Evidence, AWallInTheMiddleOfARoomIsSeenThrough) {
    EXPECT_GT(share_of_end_wall(*scan_in({}, 8, 2), *scan_in({16}, 9, 4), Observation::kSeenThrough), 0.95);
}

TEST(Evidence, EachThingThatMovedIsOneConflictWhateverItsSize) {
    const Box person{{6, 4, 0}, {6.5, 4.5, 1.8}}, crate{{5, 4, 0}, {7.5, 5.5, 2}}, other{{1, 4, 0}, {2, 5, 1.2}};
    const auto empty = scan_in({}, 8, 2.5);
    EXPECT_LT(conflicts(*scan_in({}, 4, 2), *empty), 0.1);
    for (const Box& thing : {person, crate}) {
        const auto scan = scan_in({12, {thing}}, 4, 2);
        EXPECT_NEAR(conflicts(*scan, *empty), 1, 0.2);
        EXPECT_LT(conflicts(*empty, *scan), 0.1);  // what it hides is unobserved
        EXPECT_LT(conflicts(*scan, *scan_in({12, {thing}}, 8, 2.5)), 0.1);
    }
    EXPECT_NEAR(conflicts(*scan_in({12, {person, other}}, 4, 2), *empty), 2, 0.3);
}

TEST(Evidence, AFloorLaidOnACeilingConflictsUnlessASlabPartsThem) {
    const auto below = scan_in({}, 8, 2);
    const auto above_by = [](double slab) {
        return prepared(Room().scan(7, 4), Pose(Eigen::Translation3d(7, 4, 4.5 + slab)));
    };
    EXPECT_GT(conflicts(*above_by(0), *below), 1.5);  // one thing, and a large one
    EXPECT_LT(conflicts(*above_by(0.1), *below), 0.1);
}

// The end walls are a small part of a long room, so most of it lands wherever the pose has slid along it.
TEST(Evidence, ASlipShowsInTheFewSurfacesThatFaceItAndIsMended) {
    const auto source = scan_in({16}, 7, 2), target = scan_in({16}, 9, 4);
    const float voxel = voxel_of(*source, *target);
    const auto evidence_at = [&](const Pose& pose) {
        return weigh(source->model().view(), target->model().view(),
                     target->file_from_local().inverse() * pose * source->file_from_local(), voxel);
    };
    const Pose slid(Eigen::Translation3d(3.5 * voxel, 0, 0));
    const Evidence right = evidence_at(Pose::Identity()), slipped = evidence_at(slid);
    EXPECT_EQ(right.excess_of_misses(), 0);
    EXPECT_GT(slipped.support, 0.8 * right.support);
    EXPECT_GT(slipped.excess_of_misses(), 0);

    Timings timings;
    const Alignment mended = align_scans(*source, *target, {}, timings, {slid, 0, true});
    EXPECT_LT(mended.pose.value_or(slid).translation().norm(), 0.002);
}

TEST(Evidence, NothingSeenIsNoReasonToTrustAPose) {
    EXPECT_LT(Evidence().score(), 0);
    EXPECT_GT((Evidence{20, 0, 0}.score()), (Evidence{10, 0, 0}.score()));
    EXPECT_LT((Evidence{20, 1, 0}.score()), (Evidence{20, 0, 0}.score()));
}

TEST(Contest, OddsGrowWithALeadAndShrinkWhereThingsSpeakForBoth) {
    EXPECT_EQ(contest_odds(0, 0), 0);
    EXPECT_EQ(contest_odds(7, 7), 0);
    EXPECT_EQ(contest_odds(2, 9), -contest_odds(9, 2));
    EXPECT_LT(contest_odds(1, 0), judge::kThreshold);  // one thing may be chance
    EXPECT_GT(contest_odds(10, 0), judge::kThreshold);
    for (int lead = 1; lead < 20; ++lead) {
        EXPECT_GT(contest_odds(lead + 1, 0), contest_odds(lead, 0));
        EXPECT_LT(contest_odds(lead + 5, 5), contest_odds(lead, 0));
        EXPECT_GT(contest_odds(lead + 5, 5), 0);
    }
}

TEST(Contest, AThingThatStandsSpeaksForItsPoseAndOneThatMovedForNone) {
    const Box cupboard{{2, 4, 0}, {3, 5, 2}};
    const Pose half_turn = Eigen::Translation3d(12, 7, 0) * Eigen::AngleAxisd(180 * kDegree, Eigen::Vector3d::UnitZ());
    const auto moving = scan_in({12, {cupboard}}, 5, 2);
    const Settings settings;
    for (const bool stands : {true, false}) {
        const auto fixed = scan_in(stands ? Room{12, {cupboard}} : Room(), 6.5, 3);
        const Pair pair(moving->model(), fixed->model(), settings);
        const Pose right = fixed->file_from_local().inverse() * moving->file_from_local();
        const Pose folded = fixed->file_from_local().inverse() * half_turn * moving->file_from_local();
        EXPECT_EQ(count_resolved(pair, find_conflicts(pair, folded), right) > 0.5, stands);
        EXPECT_LT(count_resolved(pair, find_conflicts(pair, right), folded), 0.1);
    }
}

class KnowingLess : public testing::TestWithParam<const char*> {};

TEST_P(KnowingLess, NeverMakesTheJudgeSurer) {
    const sim::Site site({GetParam(), 53, 2, 10});
    const Xyz whole = site.scan(1, {150000});
    const auto target = prepared(site.scan(0, {150000}));
    const auto margin_of = [&](const Xyz& source) {
        Timings timings;
        const Alignment alignment = align_scans(*prepared(source), *target, {}, timings, {{}, kAllEfforts, false});
        if (alignment.verdict == Verdict::kAligned) {
            const Pose pose = alignment.pose.value_or(Pose::Identity()),
                       truth = pose_from_rows(site.relative_pose(1, 0));
            EXPECT_LT(rotation_error_deg(pose, truth), 1);
            EXPECT_LT(translation_error(pose, truth), 0.2);
        }
        return alignment.margin;
    };
    // Other points give other samples, which moves a margin a little either way.
    const double most = std::max(margin_of(whole), 0.0) + judge::kThreshold / 2;
    EXPECT_LT(margin_of(thinned(whole, 0.2)), most) << "thinned";
    EXPECT_LT(margin_of(cropped(whole, 6)), most) << "cropped";
    EXPECT_LT(margin_of(points_where(whole, [](const Place& point) { return point[0] > 1; })), most) << "one side";
}

INSTANTIATE_TEST_SUITE_P(Evidence, KnowingLess, testing::Values("street", "hall", "offices"));

TEST(Evidence, AFewPlanesProveAPoseOnlyIfTheyAreAllOfBothScans) {
    constexpr double kFourPlanes = 23;
    EXPECT_GT((Evidence{kFourPlanes, 0, 1, 1}.against_chance()), judge::kThreshold);
    EXPECT_LT((Evidence{kFourPlanes, 0, 1, 0.5}.against_chance()), judge::kThreshold);
    EXPECT_LT((Evidence{kFourPlanes / 4, 0, 1, 1}.against_chance()), judge::kThreshold);
}

}  // namespace
}  // namespace gravreg::test
