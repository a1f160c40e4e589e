// Rooms with a known number of people, and of things that are not.
#include <gtest/gtest.h>

#include "pipeline/judge/evidence.hpp"
#include "pipeline/prepared.hpp"

namespace gravreg::test {
namespace {

/// Around (6, 3.5), each in full sight from there.
Room room_with(int count, double width, double height) {
    Room room;
    for (int k = 0; k < count; ++k) {
        const double angle = 0.4 + 0.77 * k, x = 6 + 2.5 * std::cos(angle), y = 3.5 + 2.5 * std::sin(angle);
        room.things.push_back({{x - width / 2, y - width / 2, 0}, {x + width / 2, y + width / 2, height}});
    }
    return room;
}

std::size_t figures_in(const Room& room, double scale = 1) {
    Xyz xyz = room.scan(6, 3.5, 0.4);
    for (double& number : xyz) number *= scale;
    return prepared(xyz)->model().view().surface.figures.size();
}

double conflicts_with_empty_room(const Room& room) {
    const auto full = prepared(room.scan(6, 3.5, 0.4)), empty = prepared(Room().scan(6, 3.5, 0.4));
    const View& view = full->model().view();
    const Pose pose = empty->file_from_local().inverse() * full->file_from_local();
    return weigh(view, empty->model().view(), pose, view.voxel).conflicts;
}

TEST(Figures, AreCountedInAnyUnit) {
    EXPECT_EQ(figures_in({}), 0U);
    for (const double scale : {1.0, 1000.0}) EXPECT_EQ(figures_in(room_with(8, 0.2, 1.75), scale), 8U) << scale;
}

TEST(Figures, ColumnsBollardsAndCabinetsAreNone) {
    EXPECT_EQ(figures_in(room_with(8, 0.2, 3)), 0U);
    EXPECT_EQ(figures_in(room_with(8, 0.2, 0.9)), 0U);
    EXPECT_EQ(figures_in(room_with(8, 0.5, 1.75)), 0U);
}

TEST(Figures, AFewThatHaveGoneCountInFullAndACrowdForLess) {
    EXPECT_NEAR(conflicts_with_empty_room(room_with(3, 0.2, 1.75)), 3, 0.3);
    EXPECT_NEAR(conflicts_with_empty_room(room_with(8, 0.2, 1.75)), 2, 0.3);
    EXPECT_NEAR(conflicts_with_empty_room(room_with(8, 0.5, 1.75)), 8, 0.5);
}

}  // namespace
}  // namespace gravreg::test
