#include "site/survey/forest.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>

#include "site/made_up_survey.hpp"

#include "site/survey/made_up_stations.hpp"

namespace gravreg::site {
namespace {

TEST(Forest, GivesThePoseOfAnyPairAcrossAJoinAndPartsWhenItIsRemoved) {
    MadeUpSurvey survey;
    survey.add_row(5, 0, 0.1);
    const auto truth = [&](std::size_t source, std::size_t target) {
        return survey.truth[target].inverse() * survey.truth[source];
    };
    Forest forest(5);
    for (const IndexPair& scans : {IndexPair(3, 0), IndexPair(4, 1), IndexPair(4, 2)}) {
        forest.add({scans, truth(scans.first, scans.second)});
    }
    const Join bridge{{3, 2}, truth(3, 2)};
    EXPECT_TRUE(forest.apart(bridge.scans));
    EXPECT_TRUE(forest.under(bridge, {1, 0}).isApprox(truth(1, 0)));
    EXPECT_TRUE(forest.under(bridge, {0, 4}).isApprox(truth(0, 4)));
    forest.add(bridge);
    EXPECT_TRUE(forest.between({1, 0}).isApprox(truth(1, 0)));
    forest.remove({4, 2});
    EXPECT_EQ(forest.members(2), (std::vector<std::size_t>{0, 3, 2}));
    EXPECT_EQ(forest.group(4), 1U);
}

TEST(Forest, AGroupIsKnownByItsJoinsInWhateverOrderTheyCame) {
    const Join first{{1, 0}, ahead(1)}, second{{2, 1}, ahead(2)};
    Forest one(5), other(5);
    one.add(first);
    const std::uint64_t of_two = one.fingerprint_of(0);
    one.add(second);
    for (const Join& join : {second, Join{{4, 3}, ahead(1)}, first}) other.add(join);
    EXPECT_EQ(one.fingerprint_of(0), other.fingerprint_of(2));
    EXPECT_NE(one.fingerprint_of(0), of_two);
    EXPECT_NE(one.fingerprint_of(3), one.fingerprint_of(4));
    other.remove(second.scans);
    EXPECT_EQ(other.fingerprint_of(1), of_two);
    other.add({second.scans, ahead(2.001)});
    EXPECT_NE(one.fingerprint_of(0), other.fingerprint_of(0));
}

TEST(Forest, APathFollowsTheJoinsAndPassesNoScanTwice) {
    constexpr std::size_t kScans = 30;
    std::mt19937 random(3);
    Forest forest(kScans);
    std::set<IndexPair> joined;
    while (joined.size() + 1 < kScans) {
        const std::size_t one = random() % kScans, other = random() % kScans;
        if (!forest.apart({one, other})) continue;
        forest.add({ordered(one, other), Pose::Identity()});
        joined.insert(ordered(one, other));
    }
    for (std::size_t from = 0; from < kScans; ++from) {
        for (std::size_t to = 0; to < kScans; ++to) {
            const std::vector<std::size_t> path = forest.path(from, to);
            ASSERT_EQ(IndexPair(path.front(), path.back()), IndexPair(from, to));
            ASSERT_EQ(std::set(path.begin(), path.end()).size(), path.size());
            for (std::size_t k = 1; k < path.size(); ++k) ASSERT_EQ(joined.count(ordered(path[k - 1], path[k])), 1U);
        }
    }
}

TEST(Forest, WithoutAScanTheOthersStayTogetherAndWhereTheyWere) {
    Forest whole(6);
    double step = 0;
    for (const IndexPair& scans : {IndexPair{1, 0}, {2, 1}, {3, 2}, {4, 2}, {5, 4}}) {
        ++step;
        whole.add({scans, Eigen::Translation3d(step, 1, 0) * Eigen::AngleAxisd(step, Eigen::Vector3d::UnitZ())});
    }
    for (std::size_t scan = 0; scan < 6; ++scan) {
        const Forest rest = whole.without(scan);
        const std::size_t next = (scan + 1) % 6;
        EXPECT_EQ(rest.members(scan).size(), 1U);
        ASSERT_EQ(rest.members(next).size(), 5U);
        for (const std::size_t other : rest.members(next)) {
            EXPECT_TRUE(rest.between({other, next}).isApprox(whole.between({other, next}))) << scan << ' ' << other;
        }
    }
}

TEST(Rise, IsThatOfPosesWhichDifferInHeightAlone) {
    const std::vector<Station> stations = stations_seeing(2, 5);
    const auto rise = [&](const Pose& other) { return rise_between(stations, {1, 0}, ahead(4), other); };
    EXPECT_EQ(rise(Pose(Eigen::Translation3d(4, 0, -3))), -3);
    EXPECT_EQ(rise(Pose(Eigen::Translation3d(4, 0, 0.1))), std::nullopt);
    EXPECT_EQ(rise(Pose(Eigen::Translation3d(6, 0, 3))), std::nullopt);
    EXPECT_EQ(rise(Eigen::Translation3d(4, 0, 3) * Eigen::AngleAxisd(3, Eigen::Vector3d::UnitZ())), std::nullopt);
}

TEST(Forest, AJoinLaysScansOnOthersOnlyIfMostOfItsSmallerSideShareSpots) {
    const std::vector<Station> stations = stations_seeing(7, 5);
    Forest forest(stations.size());
    for (const std::size_t scan : {1, 2, 3, 5, 6}) forest.add({{scan, scan - 1}, ahead(4)});
    const auto lays_at = [&](double x) { return forest.lays_on_others(stations, {{4, 0}, ahead(x)}); };
    EXPECT_TRUE(lays_at(0));
    EXPECT_TRUE(lays_at(8));
    EXPECT_FALSE(lays_at(12));  // a new day that starts from an old station
    EXPECT_FALSE(lays_at(2));
}

}  // namespace
}  // namespace gravreg::site
