#include "site/survey/habit.hpp"

#include <gtest/gtest.h>

namespace gravreg::site {
namespace {

using Backs = Habit::Backs;

TEST(Habit, TheNearestStationComesFirstUntilTheWalkShowsOtherwise) {
    EXPECT_EQ(Habit().likeliest(), (Backs{1, 2, 3}));
}

/// A corridor station, the room on its left, and the room on its right; it ends in the corridor.
Habit after_two_rounds() {
    Habit habit;
    for (const std::size_t back : {3, 1, 2, 3, 1, 2, 3}) habit.note(back);
    return habit;
}

TEST(Habit, ARoundThatRepeatsIsForetoldAndNoStationIsRuledOut) {
    Habit habit = after_two_rounds();
    for (const Backs& backs : {Backs{1, 2, 3}, Backs{2, 1, 3}, Backs{3, 1, 2}, Backs{1, 2, 3}}) {
        EXPECT_EQ(habit.likeliest(), backs);
        habit.note(backs[0]);
    }
}

TEST(Habit, ItSaysNothingWhereTheWalkHasLeftItsRound) {
    Habit habit = after_two_rounds();
    habit.note(1);
    habit.note(1);
    EXPECT_EQ(habit.likeliest(), (Backs{1, 2, 3}));
    habit.note(2);
    EXPECT_EQ(habit.likeliest()[0], 3U);
}

TEST(Habit, TheRoundGoesOnPastAStationWithoutAPartnerButOnlyOnceTheNextKeepsToIt) {
    Habit pending = after_two_rounds(), missed = pending;
    pending.assume();
    EXPECT_EQ(pending.likeliest()[0], 2U);
    missed.miss();
    EXPECT_EQ(missed.likeliest()[0], 1U);
    missed.note(2);
    EXPECT_EQ(missed.likeliest()[0], 3U);
}

}  // namespace
}  // namespace gravreg::site
