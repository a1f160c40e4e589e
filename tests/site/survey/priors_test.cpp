// The order of capture, on made-up stations that stand along the x axis.
#include "site/survey/priors.hpp"

#include <gtest/gtest.h>

#include "site/survey/made_up_stations.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

constexpr float kNoReturn = std::numeric_limits<float>::infinity();

TEST(InSight, OneClearViewIsEnoughAndNoReturnLeavesItToTheOther) {
    const auto sees = [](float first, float second) {
        const bool seen = in_sight(station_seeing(first), station_seeing(second), ahead(4));
        EXPECT_EQ(seen, in_sight(station_seeing(second), station_seeing(first), ahead(-4)));
        return seen;
    };
    EXPECT_TRUE(sees(5, 5));
    EXPECT_TRUE(sees(5, 1));  // someone stood by the second
    EXPECT_TRUE(sees(5, kNoReturn));
    EXPECT_TRUE(sees(kNoReturn, kNoReturn));  // each has the sky behind it
    EXPECT_FALSE(sees(3, kNoReturn));         // a wall, with a mirror on its other side
    EXPECT_FALSE(sees(3, 3));
}

TEST(InSight, TwoOperatorsDoNotPartTheirScannersButTwoWallsDo) {
    // Something stands 0.8 away along x, and hides so many degrees around that. There may be a wall behind it.
    const auto blocked = [](float side, double degrees, float wall = INFINITY) {
        Station station = station_seeing(5);
        const RangeImage open = station.outline.free_space.value();
        std::vector<float> ranges = open.ranges();
        for (std::size_t pixel = 0; pixel < ranges.size(); ++pixel) {
            const float cosine = side * open.end_of(static_cast<int>(pixel)).normalized().x();
            if (cosine > 0) ranges[pixel] = std::min(ranges[pixel], wall / cosine);
            if (cosine > std::cos(degrees * kDegree)) ranges[pixel] = 0.8F / cosine;
        }
        station.outline.free_space = RangeImage(Eigen::Vector3f::Zero(), ranges);
        return station;
    };
    EXPECT_TRUE(in_sight(blocked(-1, 20), blocked(1, 20), ahead(3)));
    EXPECT_FALSE(in_sight(blocked(-1, 80), blocked(1, 80), ahead(3)));
    EXPECT_FALSE(in_sight(blocked(-1, 20, 2.1F), blocked(1, 80), ahead(3)));  // an operator, and a wall
    EXPECT_FALSE(in_sight(blocked(-1, 80), blocked(1, 20, 2.1F), ahead(3)));
    EXPECT_FALSE(in_sight(blocked(-1, 20), blocked(1, 20), ahead(1.7)));  // one pillar between them
}

class WalkOfFour : public testing::Test {
protected:
    WalkOfFour() { priors_.trust_order(true); }

    std::vector<Station> stations_ = stations_seeing(4, 5);
    Steering steering_;
    Priors priors_{stations_, steering_};
    Forest forest_{4};
};

TEST_F(WalkOfFour, AStationGainsInSightOfARecentOneUnlessItIsBackOnASpotThatWasLeft) {
    forest_.add({{1, 0}, ahead(4)});
    const auto odds_at = [&](double x) { return priors_.odds(forest_, {{2, 0}, ahead(x)}); };
    EXPECT_EQ(odds_at(8), kOrderOdds);
    EXPECT_EQ(odds_at(-4), kOrderOdds);
    EXPECT_EQ(odds_at(4), kOrderOdds);  // the last scan, taken again
    EXPECT_EQ(odds_at(0), 0);
    EXPECT_EQ(odds_at(20), 0);
}

TEST_F(WalkOfFour, AJoinIsBlindOnlyIfKnownScannersCannotSeeEachOtherAndNobodyAskedForIt) {
    EXPECT_FALSE(priors_.is_blind(forest_, {{1, 0}, ahead(4)}));
    EXPECT_TRUE(priors_.is_blind(forest_, {{1, 0}, ahead(20)}));

    stations_[2].scanner_known = false;
    EXPECT_FALSE(priors_.is_blind(forest_, {{2, 0}, ahead(20)}));
    steering_.requested.push_back({{1, 0}, ahead(20)});
    EXPECT_FALSE(priors_.is_blind(forest_, {{1, 0}, ahead(20)}));
}

TEST_F(WalkOfFour, AJoinIsNotBlindIfItBringsOneOfItsScansBesideAnother) {
    forest_.add({{1, 0}, ahead(18)});
    EXPECT_FALSE(priors_.is_blind(forest_, {{2, 0}, ahead(20)}));
    EXPECT_TRUE(priors_.is_blind(forest_, {{2, 0}, ahead(-20)}));
}

TEST_F(WalkOfFour, ItBreaksAtAStationThatOnlyLaterOnesLeadTo) {
    forest_.add({{1, 0}, ahead(4)});
    forest_.add({{3, 2}, ahead(-4)});
    EXPECT_FALSE(priors_.breaks_walk(forest_, 2));  // it opens a group of its own

    Forest near = forest_;
    near.add({{3, 1}, ahead(-1.5)});
    EXPECT_FALSE(priors_.breaks_walk(near, 2));

    forest_.add({{3, 1}, ahead(12)});
    for (std::size_t scan = 0; scan < 4; ++scan) EXPECT_EQ(priors_.breaks_walk(forest_, scan), scan == 2) << scan;
}

TEST_F(WalkOfFour, ItPassesByAGroupIfItGoesOnFromJustBeforeThat) {
    forest_.add({{1, 0}, ahead(4)});
    EXPECT_FALSE(priors_.passes_by(forest_, 2));  // it may have gone back from 1, and on from there
    EXPECT_FALSE(priors_.passes_by(forest_, 3));

    Forest on_from_it = forest_;
    on_from_it.add({{3, 2}, ahead(4)});
    EXPECT_FALSE(priors_.passes_by(on_from_it, 2));

    forest_.add({{3, 1}, ahead(4)});
    EXPECT_TRUE(priors_.passes_by(forest_, 2));
    priors_.trust_order(false);
    EXPECT_FALSE(priors_.passes_by(forest_, 2));
}

/// Stations 4 apart along a corridor. One is not joined, and its neighbours are joined past it.
class Corridor : public testing::Test {
protected:
    static constexpr std::size_t kStations = 12;

    Forest without(std::size_t lone) const {
        Forest forest(kStations);
        for (std::size_t scan = 1; scan < kStations; ++scan) {
            if (scan != lone) forest.add({{scan, 0}, ahead(4.0 * static_cast<double>(scan))});
        }
        return forest;
    }

    const Priors& priors_seeing(float range) {
        stations_ = stations_seeing(kStations, range);
        priors_.emplace(stations_, steering_).trust_order(true);
        return *priors_;
    }

    std::vector<Station> stations_;
    Steering steering_;
    std::optional<Priors> priors_;
};

TEST_F(Corridor, TheWayBackToItsStartIsNoStepOnThoughItsEndIsInSight) {
    const Priors& priors = priors_seeing(100);
    // The last three saw only what lies far off, so they share nothing with a scan at the start but the line of sight.
    for (std::size_t scan = 8; scan < 11; ++scan) {
        for (Sample& sample : stations_[scan].outline.surface.samples) sample.point *= 500;
    }
    EXPECT_EQ(priors.odds(without(11), {{11, 10}, ahead(4)}), kOrderOdds);
    EXPECT_EQ(priors.odds(without(11), {{11, 10}, ahead(-44)}), 0);
}

TEST_F(Corridor, AStationIsDoubtedOutOfSightOfAllEarlierOnes) {
    const Priors& priors = priors_seeing(9);
    EXPECT_EQ(priors.doubt(without(5), {{5, 4}, ahead(4)}), 0);
    EXPECT_EQ(priors.doubt(without(5), {{5, 0}, ahead(-2)}), 0);
    EXPECT_EQ(priors.doubt(without(5), {{8, 5}, ahead(2)}), kOrderOdds);
}

TEST_F(Corridor, AStationIsDoubtedWhereItLeavesTheNextWithNoneThatLeadsThere) {
    const Priors& priors = priors_seeing(5);
    EXPECT_EQ(priors.doubt(without(5), {{5, 4}, ahead(4)}), 0);
    EXPECT_EQ(priors.doubt(without(5), {{5, 4}, ahead(-2)}), kOrderOdds);
}

TEST_F(Corridor, AStationIsDoubtedFarOffOnlyIfTheWalkWouldHaveToComeBack) {
    const Priors& priors = priors_seeing(9);  // the next station has a neighbour either way
    EXPECT_EQ(priors.doubt(without(10), {{10, 0}, ahead(-2)}), kOrderOdds);
    EXPECT_EQ(priors.doubt(without(11), {{11, 0}, ahead(-2)}), 0);
    steering_.requested.push_back({{10, 0}, ahead(-2)});
    EXPECT_EQ(priors.doubt(without(10), {{10, 0}, ahead(-2)}), 0);
}

/// Three storeys of five stations, not yet joined to each other. The first of each stands far from the last before it.
class ThreeGroups : public testing::Test {
protected:
    ThreeGroups() {
        priors_.trust_order(true);
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            if (scan % 5 != 0) forest_.add({{scan, scan - 1}, ahead(4)});
        }
    }

    double odds_against(const Join& join, const Join& twin) const {
        const double further = priors_.odds_against(forest_, join, twin);
        EXPECT_EQ(priors_.odds_against(forest_, twin, join), -further);
        return priors_.odds(forest_, join) - priors_.odds(forest_, twin) + further;
    }

    std::vector<Station> stations_ = stations_seeing(15, 5);
    Steering steering_;
    Priors priors_{stations_, steering_};
    Forest forest_{15};
    const Join second_on_first_{{5, 0}, ahead(-30)};
    const Join third_on_first_{{10, 0}, ahead(-30)};
    const Join third_on_second_{{10, 5}, ahead(-30)};
};

TEST_F(ThreeGroups, AGroupIsExpectedOnTheOneThatWasScannedJustBeforeIt) {
    EXPECT_EQ(odds_against(third_on_second_, third_on_first_), kOrderOdds);
    EXPECT_EQ(odds_against(third_on_second_, second_on_first_), 0);
    priors_.trust_order(false);
    EXPECT_EQ(odds_against(third_on_second_, third_on_first_), 0);
}

TEST_F(ThreeGroups, OneThatTakesTheOthersPlaceBreaksTheWalkForBoth) {
    EXPECT_EQ(odds_against(second_on_first_, third_on_first_), 2 * kOrderOdds);
}

TEST_F(ThreeGroups, SightOfARecentStationIsNeitherCountedTwiceNorLost) {
    const Join in_sight{{10, 9}, ahead(4)};
    ASSERT_EQ(priors_.odds(forest_, in_sight), kOrderOdds);
    EXPECT_EQ(odds_against(in_sight, third_on_first_), kOrderOdds);
    EXPECT_EQ(odds_against(in_sight, second_on_first_), kOrderOdds);
}

TEST_F(ThreeGroups, OnlyAnEarlierStepOfTheWalkComesFirst) {
    EXPECT_TRUE(priors_.comes_first(forest_, second_on_first_, third_on_second_));
    EXPECT_FALSE(priors_.comes_first(forest_, third_on_second_, second_on_first_));
    EXPECT_FALSE(priors_.comes_first(forest_, third_on_second_, third_on_first_));
    priors_.trust_order(false);
    EXPECT_FALSE(priors_.comes_first(forest_, second_on_first_, third_on_second_));
}

TEST(Order, ToAndFroShowsOnlyOnceEnoughOfTheSiteIsJoined) {
    const std::vector<Station> stations = stations_seeing(8, 5);
    const Steering steering;
    const Priors priors(stations, steering);
    const auto row_at = [&](const std::vector<double>& places) {
        Forest forest(stations.size());
        for (std::size_t scan = 1; scan < places.size(); ++scan) {
            forest.add({{scan, scan - 1}, ahead(places[scan] - places[scan - 1])});
        }
        return forest;
    };
    EXPECT_TRUE(priors.is_order_shown(row_at({0, 3, 6, 9, 12, 15, 18, 21}), 8));
    EXPECT_TRUE(priors.is_a_walk(row_at({0, 3, 6})));
    EXPECT_FALSE(priors.is_order_shown(row_at({0, 3, 6}), 8));
    EXPECT_FALSE(priors.is_order_shown(row_at({0, 3, 6, 9, 12}), 8));       // too few are joined to tell
    EXPECT_TRUE(priors.is_order_shown(row_at({0, 3, 6, 9, 12}), 5));        // but of the first five
    EXPECT_TRUE(priors.is_order_shown(row_at({0, 20, 40, 43, 46, 2}), 8));  // it comes back once
    EXPECT_FALSE(priors.is_a_walk(row_at({0, 20, 40, 43, 46, 2, 22})));
}

}  // namespace
}  // namespace gravreg::site
