#include "site/survey/habit.hpp"

#include <gtest/gtest.h>

namespace gravreg::site {
namespace {

using Backs = Habit::Backs;

TEST(Habit, TheNearestStationComesFirstUntilTheWalkShowsOtherwise) {
    EXPECT_EQ(Habit().likeliest(), (Backs{1, 2, 3}));
}

// A corridor station, the room on its left, and the room on its right.
TEST(Habit, ARoundThatRepeatsIsForetoldFromItsSecondTimeOn) {
    Habit habit;
    for (const std::size_t back : {3, 1, 2, 3}) habit.note(back);
    for (const std::size_t back : {1, 2, 3, 1, 2, 3}) {
        EXPECT_EQ(habit.likeliest()[0], back);
        habit.note(back);
    }
}

TEST(Habit, WhatFollowedMoreOftenLeadsAndNoStationIsRuledOut) {
    Habit habit;
    for (const std::size_t back : {1, 3, 1, 2, 1, 3, 1}) habit.note(back);
    EXPECT_EQ(habit.likeliest(), (Backs{3, 2, 1}));
}

TEST(Habit, AGuessCarriesTheRoundOnAndTeachesNothing) {
    Habit habit;
    for (const std::size_t back : {1, 2, 3, 1}) habit.note(back);
    for (int i = 0; i < 5; ++i) habit.assume(1);
    EXPECT_EQ(habit.likeliest()[0], 2U);
    habit.assume(2);
    EXPECT_EQ(habit.likeliest()[0], 3U);
}

}  // namespace
}  // namespace gravreg::site
