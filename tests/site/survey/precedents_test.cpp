#include "site/survey/precedents.hpp"

#include <gtest/gtest.h>

namespace gravreg::site {
namespace {

using Backs = Precedents::Backs;

/// Its ranges rise evenly.
Precedents::Scan seeing(float nearest, float furthest, std::size_t back) {
    Station station;
    station.outline.voxel = 0.05F;
    for (int i = 0; i < 100; ++i) station.ranges.push_back(nearest + (furthest - nearest) * static_cast<float>(i) / 99);
    Precedents::Scan scan(station);
    scan.back = back;
    return scan;
}

Precedents::Scan corridor(std::size_t back = 0) {
    return seeing(1, 20, back);
}

Precedents::Scan room(std::size_t back = 0, float size = 4) {
    return seeing(size / 2, size, back);
}

TEST(Precedents, TheNearestStationComesFirstUntilTheWalkShowsOtherwise) {
    Precedents precedents;
    const Precedents::Recent open{seeing(2, 50, 0), seeing(2, 60, 1), seeing(2, 50, 1), seeing(2, 50, 1)};
    EXPECT_EQ(precedents.likeliest(open), (Backs{1, 2, 3}));
    precedents.note({room(1), corridor(1), corridor(1), corridor(1)});
    EXPECT_EQ(precedents.likeliest(open), (Backs{1, 2, 3}));
}

/// A corridor station, the room on its left, the room on its right, and the corridor again.
Precedents after_one_round() {
    Precedents precedents;
    precedents.note({room(1), corridor()});
    precedents.note({room(2), room(1), corridor()});
    precedents.note({corridor(3), room(2), room(1), corridor()});
    return precedents;
}

TEST(Precedents, OneRoundForetellsTheNextThoughItsRoomsDiffer) {
    const Precedents precedents = after_one_round();
    EXPECT_EQ(precedents.likeliest({room(0, 5), corridor(3), room(2), room(1)}), (Backs{1, 2, 3}));
    EXPECT_EQ(precedents.likeliest({room(0, 3), room(1, 5), corridor(3), room(2)}), (Backs{2, 1, 3}));
    EXPECT_EQ(precedents.likeliest({corridor(), room(2, 3), room(1, 5), corridor(3)}), (Backs{3, 1, 2}));
}

// At the head of a staircase, the station three back is the one at its foot, which looks just the same.
TEST(Precedents, NoStationIsPassedOverThatTheWalkHasGoneOnThrough) {
    const Precedents precedents = after_one_round();
    EXPECT_EQ(precedents.likeliest({corridor(), room(1), room(1), corridor(3)})[2], 3U);
    EXPECT_EQ(precedents.likeliest({corridor(), room(0), room(0), corridor(3)}), (Backs{1, 2, 3}));
}

TEST(Precedents, TheWalkIsFamiliarAfterStepsThatItHasTakenBefore) {
    Precedents precedents = after_one_round();
    EXPECT_TRUE(precedents.is_familiar({room(), room(2), corridor(1), room(3)}));
    const Precedents::Recent second_round{room(1), corridor(3), room(2), room(1)};
    EXPECT_FALSE(precedents.is_familiar(second_round));
    precedents.note(second_round);
    EXPECT_TRUE(precedents.is_familiar(second_round));
}

TEST(Precedents, AStationWithoutSamplesIsLikeAnyOtherSuch) {
    const Precedents::Scan bare{Station()};
    Precedents::Recent scans{bare, bare, bare, bare};
    Precedents precedents = after_one_round();
    scans[0].back = 2;
    precedents.note(scans);
    EXPECT_EQ(precedents.likeliest(scans), (Backs{2, 1, 3}));
}

}  // namespace
}  // namespace gravreg::site
