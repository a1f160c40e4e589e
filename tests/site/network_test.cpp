// The logic of a survey, on a made-up site whose pairs answer as they are told to.
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "site/survey/adjust.hpp"
#include "site/survey/placement.hpp"
#include "site/survey/planner.hpp"
#include "site/survey/thinning.hpp"

namespace gravreg::site {
namespace {

constexpr double kReach = 12;  // of a scan

Pose upright(double x, double y, double yaw) {
    return Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ());
}

bool near(const Pose& a, const Pose& b) {
    return (a.matrix() - b.matrix()).norm() < 1e-3;
}

class MadeUpSite : public testing::Test {
protected:
    void add_station(double x, double y) {
        Sketch sketch;
        sketch.voxel = 0.1;
        sketch.scanner = Eigen::Vector3f::Zero();
        for (int i = -30; i <= 30; ++i) {
            for (int j = -30; j <= 30; ++j) {
                if (std::hypot(i, j) <= 30) sketch.points.emplace_back(kReach * i / 30, kReach * j / 30, 0.2);
            }
        }
        stations_.push_back(station_from(sketch));
        truth_.push_back(upright(x, y, 1.3 * static_cast<double>(truth_.size())));
        files_.push_back({'s' + std::to_string(files_.size()), {}});
    }

    /// Only neighbours overlap.
    void add_ring(int count) {
        const double radius = 8 / std::sin(180 * kDegree / count);
        for (int i = 0; i < count; ++i) {
            add_station(radius * std::cos(360 * kDegree * i / count), radius * std::sin(360 * kDegree * i / count));
        }
    }

    Pose true_pose(const IndexPair& scans) const { return truth_[scans.second].inverse() * truth_[scans.first]; }

    static Alignment aligned(const Pose& pose, double overlap = 0.5) {
        Alignment alignment;
        alignment.verdict = Verdict::kAligned;
        alignment.pose = pose;
        alignment.overlap = overlap;
        alignment.fit.rms = 0.005;
        alignment.fit.weight = 1000;
        alignment.fit.information.diagonal() << 20, 20, 20, 0.3, 0.3, 0.3;
        alignment.fit.centre = pose.translation() / 2;
        return alignment;
    }

    /// A wrong link gets the largest overlap, so that it is the first to be trusted.
    void plant(const IndexPair& scans, const Pose& error = Pose::Identity()) {
        attempts_.push_back(
            {{scans, {}}, aligned(error * true_pose(scans), near(error, Pose::Identity()) ? 0.5 : 0.9)});
    }

    Alignment honest_answer(const Trial& trial) const {
        const Pose truth = true_pose(trial.scans);
        const bool overlap = truth.translation().norm() < 1.5 * kReach;
        if (overlap && (!trial.initial || near(*trial.initial, truth))) return aligned(truth);
        Alignment alignment;
        if (trial.initial && !near(*trial.initial, truth) && trial.initial->translation().norm() < 1.5 * kReach) {
            alignment.candidates.push_back({*trial.initial, 0, 0.2, 0.6, false});
        }
        return alignment;
    }

    /// To the scans in `fooled`, `scan` fits as well when it is turned round.
    Alignment symmetric_answer(const Trial& trial, std::size_t scan, const std::set<std::size_t>& fooled) const {
        if (trial.scans.first != scan || fooled.count(trial.scans.second) == 0) return honest_answer(trial);
        const Pose truth = true_pose(trial.scans), turned = truth * upright(0, 0, 180 * kDegree);
        if (trial.initial) return near(*trial.initial, turned) ? aligned(turned) : honest_answer(trial);
        Alignment alignment = aligned(turned);
        alignment.verdict = Verdict::kAmbiguous;
        alignment.candidates = {{turned, 1, 0.5, 0, true}, {truth, 1, 0.5, 0, true}};
        return alignment;
    }

    report::SiteResult survey(const std::function<Alignment(const Trial&)>& answer) {
        const Planner planner(stations_, 1);
        for (Round round; round = planner.next_round(attempts_), !round.trials.empty();) {
            for (const Trial& trial : round.trials) attempts_.push_back({trial, answer(trial)});
        }
        report::SiteResult site = place_scans(files_, stations_, attempts_, {}, {}).site;
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            const std::optional<Pose>& pose = site.stations[scan].pose;
            EXPECT_TRUE(!pose || near(*pose, true_pose({scan, site.reference.value_or(0)}))) << "scan " << scan;
        }
        return site;
    }

    report::SiteResult survey() {
        return survey([this](const Trial& trial) { return honest_answer(trial); });
    }

    static std::vector<IndexPair> rejected(const report::SiteResult& site) {
        std::vector<IndexPair> pairs;
        for (const report::LinkRow& link : site.links) {
            if (link.status == "rejected") pairs.emplace_back(link.source, link.target);
        }
        return pairs;
    }

    std::vector<ScanFile> files_;
    std::vector<Station> stations_;
    std::vector<Pose> truth_;
    std::vector<Attempt> attempts_;
};

TEST_F(MadeUpSite, RejectsAWrongLinkAnywhereInABareLoop) {
    add_ring(7);
    for (const Pose& error : {upright(3, 0, 0), upright(0, 0, 180 * kDegree), upright(0, 0, 5 * kDegree)}) {
        for (std::size_t wrong = 0; wrong < 7; ++wrong) {
            attempts_.clear();
            for (std::size_t i = 0; i < 7; ++i) {
                plant(i == 0 ? IndexPair(6, 0) : IndexPair(i, i - 1), i == wrong ? error : Pose::Identity());
            }
            const IndexPair planted = attempts_[wrong].trial.scans;
            const report::SiteResult site = survey();
            EXPECT_EQ(site.placed(), 7U);
            EXPECT_EQ(rejected(site), std::vector<IndexPair>{planted});
        }
    }
}

TEST_F(MadeUpSite, PlacesNothingOnALoopWhoseWrongLinkCannotBeTold) {
    add_ring(5);
    for (std::size_t i = 1; i < 5; ++i) plant({i, i - 1});
    plant({4, 0}, upright(3, 0, 0));
    const report::SiteResult site = survey([](const Trial&) { return Alignment(); });
    EXPECT_EQ(site.placed(), 1U);
    EXPECT_EQ(rejected(site).size(), 5U);
}

TEST_F(MadeUpSite, RejectsWrongLinksPlantedAtRandomInAGrid) {
    for (int row = 0; row < 4; ++row) {
        for (int column = 0; column < 5; ++column) add_station(11 * column, 11 * row);
    }
    for (unsigned seed = 0; seed < 8; ++seed) {
        std::mt19937 random(seed);
        attempts_.clear();
        std::size_t planted = 0;
        for (std::size_t source = 0; source < 20; ++source) {
            for (std::size_t target = 0; target < source; ++target) {
                if (true_pose({source, target}).translation().norm() > 12) continue;
                const bool wrong = random() % 8 == 0;
                planted += wrong;
                plant({source, target}, wrong ? upright(2, static_cast<double>(random() % 9), 0.3) : Pose::Identity());
            }
        }
        const report::SiteResult site = survey();
        EXPECT_EQ(site.placed(), 20U) << "seed " << seed;
        EXPECT_EQ(rejected(site).size(), planted) << "seed " << seed;
    }
}

TEST_F(MadeUpSite, DropsALoneLinkThatLaysTwoPlacesOverEachOther) {
    for (const double x : {0, 8, 16, 500, 508}) add_station(x, x == 8 ? 5 : 0);
    attempts_.push_back({{{3, 0}, {}}, aligned(upright(2, 1, 0), 0.9)});
    const report::SiteResult site = survey();
    EXPECT_EQ(site.placed(), 3U);
    EXPECT_EQ(rejected(site), (std::vector<IndexPair>{{3, 0}}));
    EXPECT_EQ(site.stations[4].group, 2U);
    EXPECT_NE(site.stations[4].note.find("separate group of 2"), std::string::npos) << site.stations[4].note;
}

TEST_F(MadeUpSite, ALoneLinkWithUnusualConflictHoldsOnlyWhereTheSiteDoesNotRepeatItself) {
    add_ring(3);
    add_station(25, 0);
    for (const bool repeats : {false, true}) {
        attempts_.clear();
        const report::SiteResult site = survey([&](const Trial& trial) {
            Alignment alignment = honest_answer(trial);
            if (!alignment.pose) return alignment;
            alignment.candidates = {{*alignment.pose, 1, 0.6, trial.scans.first == 3 ? 0.02 : 0.001, true},
                                    {upright(4, 0, 0) * *alignment.pose, 0.1, 0.6, 0.05, repeats}};
            return alignment;
        });
        EXPECT_EQ(site.placed(), repeats ? 3U : 4U);
        EXPECT_EQ(site.stations[3].note.find("repeats itself") != std::string::npos, repeats) << site.stations[3].note;
    }
}

TEST_F(MadeUpSite, JoinsTwoRowsAtTheirEndsWhenSignaturesSayNothing) {
    for (int i = 0; i < 20; ++i) add_station(16 * (i < 10 ? i : 29 - i), 0);
    for (std::size_t i = 1; i < 20; ++i) {
        if (i != 10) plant({i, i - 1});
    }
    EXPECT_EQ(survey().placed(), 20U);
    EXPECT_LT(attempts_.size(), 3 * 20U);
}

TEST_F(MadeUpSite, ALoopSettlesAnAmbiguousPair) {
    add_ring(3);
    // Scan 1 tells the two poses apart when asked, but its own search finds neither.
    const report::SiteResult site = survey([this](const Trial& trial) {
        return trial.scans == IndexPair(2, 1) && !trial.initial ? Alignment() : symmetric_answer(trial, 2, {0});
    });
    EXPECT_EQ(site.placed(), 3U);
}

TEST_F(MadeUpSite, AScanThatFitsTwoWaysStaysOut) {
    add_ring(3);
    const report::SiteResult site = survey([this](const Trial& trial) { return symmetric_answer(trial, 2, {0, 1}); });
    EXPECT_EQ(site.placed(), 2U);
    EXPECT_NE(site.stations[2].note.find("ambiguous"), std::string::npos) << site.stations[2].note;
}

TEST_F(MadeUpSite, FlagsTheStationThatHangsOnOneLinkAndTakesTheLargestGroup) {
    add_station(900, 0);
    add_ring(3);
    add_station(25, 0);
    const report::SiteResult site = survey();
    EXPECT_EQ(site.reference, 1U);
    for (std::size_t scan = 0; scan < 5; ++scan) EXPECT_EQ(site.stations[scan].hangs_on_one_link, scan == 4);
    EXPECT_EQ(place_scans(files_, stations_, attempts_, 0, {}).site.placed(), 1U);
}

TEST_F(MadeUpSite, CountsPointsWithinSixMillimetresInTheScansUnit) {
    add_ring(3);
    plant({1, 0});
    attempts_[0].alignment.fit.residuals = {0.005F, 0.007F, 5, 7};
    EXPECT_EQ(place_scans(files_, stations_, attempts_, {}, {}).site.links[0].within_6mm, 0.25);
    EXPECT_EQ(place_scans(files_, stations_, attempts_, {}, {"mm", 0.001}).site.links[0].within_6mm, 0.75);
}

TEST(Adjustment, SharesAMisclosureByHowFirmlyEachLinkHoldsEachAxis) {
    // Two links measure one pose. Along each axis the answer is their weighted mean.
    std::vector<Link> links(2);
    for (Link& link : links) link.source = 1;
    links[0].pose = upright(10, 0, 0.7);
    links[1].pose = upright(10.1, 0.1, 0.7);
    links[0].information.diagonal() << 1e9, 1e9, 1e9, 9, 1, 1;
    links[1].information.diagonal() << 1e9, 1e9, 1e9, 1, 3, 1;
    const std::vector<Pose> poses = adjust_poses({Pose::Identity(), links[0].pose}, {0, 0}, links);
    EXPECT_TRUE(poses[0].matrix().isIdentity(0));
    EXPECT_LT((poses[1].matrix() - upright(10.01, 0.075, 0.7).matrix()).norm(), 1e-7);
}

/// The height of the last of 60 stations, 15 apart, when every link pitches up by `pitch` and is precise to `noise`.
double end_of_chain(double pitch, double noise) {
    std::vector<Link> links(59);
    std::vector<Pose> poses = {Pose::Identity()};
    for (Link& link : links) {
        link.source = poses.size();
        link.target = link.source - 1;
        link.pose = Eigen::Translation3d(7.5, 0, 0) * Eigen::AngleAxisd(-pitch, Eigen::Vector3d::UnitY()) *
                    Eigen::Translation3d(7.5, 0, 0);
        link.centre.x() = 7.5;
        link.information /= noise * noise;
        poses.push_back(poses.back() * link.pose);
    }
    return adjust_poses(poses, std::vector<std::size_t>(60, 0), links).back().translation().z();
}

TEST(Adjustment, LevelScannersStopAChainSaggingButAHillStays) {
    const auto unadjusted = [](double pitch) { return 30 * std::pow(std::sin(59 * pitch / 2), 2) / pitch; };
    EXPECT_LT(std::abs(end_of_chain(3e-6, 1e-5)), unadjusted(3e-6) / 10);
    EXPECT_NEAR(end_of_chain(1e-3, 1e-5), unadjusted(1e-3), 0.01);
}

TEST(Thinner, KeepsTheFirstPointOfEachVoxelInBoundedMemory) {
    std::mt19937 random(1);
    Thinner roomy(0.5, 1 << 20), cramped(0.5, 1 << 14);
    std::set<std::array<double, 3>> seen;
    for (int i = 0; i < 50000; ++i) {
        std::array<double, 3> point{}, voxel{};
        for (std::size_t axis = 0; axis < 3; ++axis) {
            point[axis] = (axis == 0 ? 5e6 : -15) + static_cast<double>(random() % 3000) / 100;
            voxel[axis] = std::floor(point[axis] / 0.5);
        }
        const bool first = seen.insert(voxel).second;
        ASSERT_EQ(roomy.keep(point.data()), first);
        ASSERT_GE(cramped.keep(point.data()), first);
    }
    EXPECT_FALSE(roomy.has_forgotten());
    EXPECT_TRUE(cramped.has_forgotten());
}

}  // namespace
}  // namespace gravreg::site
