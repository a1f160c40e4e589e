// A room 6 long with an opening in its far wall, which may be a mirror or a window.
#include <gtest/gtest.h>

#include <random>

#include "pipeline/judge/contest.hpp"
#include "pipeline/judge/evidence.hpp"
#include "pipeline/prepared.hpp"

namespace gravreg::test {
namespace {

const Box kCupboard{{3.5, 5.5, 0}, {4.5, 7, 2}};

Room reflected() {
    return {12, {kCupboard, {{7.5, 5.5, 0}, {8.5, 7, 2}}}};
}

/// Through the opening, which starts at the height `sill`, the scanner sees `beyond`.
std::unique_ptr<Scan> scan_with_opening(const Room& beyond, double sill) {
    const Place scanner{4, 2, 1.5};
    Xyz xyz = Room{6, {kCupboard}}.scan(scanner[0], scanner[1], 0.4);
    const Xyz through = beyond.scan(scanner[0], scanner[1], 0.4);
    for (std::size_t i = 0; i < xyz.size(); i += 3) {
        const double x = xyz[i] + scanner[0], y = xyz[i + 1] + scanner[1], z = xyz[i + 2] + scanner[2];
        if (x > 5.999 && y > 3 && y < 4.5 && z > sill && z < 2.2) std::copy_n(&through[i], 3, &xyz[i]);
    }
    return prepared(xyz, Pose(Eigen::Translation3d(scanner[0], scanner[1], scanner[2])));
}

/// How far the scan shows the space empty, past a place just behind the opening.
float clearance_behind(const Scan& scan) {
    const RangeImage* scanner = scan.model().view().scanner();
    if (scanner == nullptr) return NAN;
    return scanner->clearance((scan.file_from_local().inverse() * Eigen::Vector3d(6.4, 4.1, 1.5)).cast<float>());
}

TEST(Mirrors, ShowNoEmptySpace) {
    EXPECT_EQ(clearance_behind(*scan_with_opening(reflected(), 1)), 0);
}

TEST(Mirrors, AHatchToAnotherRoomIsNone) {
    for (const double length : {8.0, 20.0}) {
        EXPECT_GT(clearance_behind(*scan_with_opening(Room{length, {kCupboard}}, 1)), 1) << length;
    }
}

TEST(Mirrors, ADoorwayIsNoneThoughTheRoomsAreAlike) {
    EXPECT_GT(clearance_behind(*scan_with_opening(reflected(), -1)), 1);
}

TEST(Mirrors, DoNotConflictWithTheRoomBehindThem) {
    const auto mirrored = scan_with_opening(reflected(), 1);
    const auto behind = prepared(Room{8}.scan(1, 3, 0.4), Pose(Eigen::Translation3d(7.2, 3, 1.5)));
    const Settings settings;
    const Pair pair(mirrored->model(), behind->model(), settings);
    const Pose truth = behind->file_from_local().inverse() * mirrored->file_from_local();
    EXPECT_LT(weigh(pair.moving.view(), pair.fixed.view(), truth, pair.voxel).conflicts, 0.5);
    const Conflicts conflicts = find_conflicts(pair, truth);
    EXPECT_LT(conflicts.of_moving.size() + conflicts.of_fixed.size(), 10U);
}

/// One ray in ten through the opening is reflected at x = `pane`. The others go on to a far wall. The lintel,
/// the parapet and a curtain on either side each stand out by a `step` more than the last.
std::unique_ptr<Scan> scan_with_window(double pane, const Box& box = kCupboard, double step = 0) {
    const Place scanner{4, 2, 1.5};
    const Xyz inside = Room{6, {box}}.scan(scanner[0], scanner[1], 0.2);
    Box turned = box;
    turned.low[0] = 2 * pane - box.high[0];
    turned.high[0] = 2 * pane - box.low[0];
    const Room both{2 * pane, {box, turned}};
    const Xyz image = both.scan(scanner[0], scanner[1], 0.2), outside = Room{40}.scan(scanner[0], scanner[1], 0.2);
    std::mt19937 random(1);
    Xyz xyz;
    for (std::size_t i = 0; i < inside.size(); i += 3) {
        const double x = inside[i] + scanner[0], y = inside[i + 1] + scanner[1], z = inside[i + 2] + scanner[2];
        const bool in_window = x > 5.999 && y > 1 && y < 4.5 && z > 1 && z < 2.2;
        const double* point = !in_window ? &inside[i] : random() % 10 == 0 ? &image[i] : &outside[i];
        const int steps = x < 5.999 || in_window ? 0 : y <= 1 ? 3 : y >= 4.5 ? 2 : z <= 1 ? 1 : 0;
        for (int k = 0; k < 3; ++k) xyz.push_back(point[k] * (1 - steps * step / (6 - scanner[0])));
    }
    return prepared(xyz, Pose(Eigen::Translation3d(scanner[0], scanner[1], scanner[2])));
}

TEST(Windows, TheImageIsMarkedHoweverDeepThePaneAndItsFrameLieAndWhatIsOutsideIsNot) {
    for (const auto& [pane, step] : {std::pair(6.0, 0.0), std::pair(6.25, 0.0), std::pair(6.1, 0.12)}) {
        const auto scan = scan_with_window(pane, kCupboard, step);
        int image = 0, marked = 0, wrongly = 0;
        for (const Sample& sample : scan->model().samples()) {
            const double x = (scan->file_from_local() * sample.point.cast<double>()).x();
            const bool on_far_wall = sample.solid && std::abs(x - 2 * pane) < 0.01 && std::abs(sample.normal.x()) > 0.9;
            image += on_far_wall ? 1 : 0;
            marked += on_far_wall && sample.is_image() ? 1 : 0;
            wrongly += sample.reflector != 0 && (x < 6 || x > 39.9) ? 1 : 0;
        }
        EXPECT_GT(image, 30) << pane;
        EXPECT_GT(marked, 0.9 * image) << pane;
        EXPECT_EQ(wrongly, 0) << pane;
    }
}

// The scanner cannot see the side of the box that faces the window, so nothing bears out its image at x = 6.8.
TEST(Windows, WhatMayBeAnImageProvesNothingBehindThePaneButCanConflict) {
    const auto scan = scan_with_window(6, {{4.8, 4, 0}, {5.2, 5, 2}});
    const auto share = [&](const Room& room, double x, Observation wanted) {
        const auto other = prepared(room.scan(x, 3.5, 0.4), Pose(Eigen::Translation3d(x, 3.5, 1.5)));
        const View& view = scan->model().view();
        const std::vector<Observation> observations =
            observe(view, other->model().view(), other->file_from_local().inverse() * scan->file_from_local(),
                    view.voxel, view.surface.samples.size());
        double image = 0, found = 0;
        for (std::size_t i = 0; i < observations.size(); ++i) {
            const Eigen::Vector3d point = scan->file_from_local() * view.surface.samples[i].point.cast<double>();
            if (std::abs(point.x() - 6.8) > 0.01) continue;
            ++image;
            found += observations[i] == wanted ? 1 : 0;
        }
        EXPECT_GT(image, 20);
        return found / image;
    };
    const Room with_box{12, {{{6.8, 4, 0}, {7.2, 5, 2}}}};
    EXPECT_GT(share(with_box, 5.5, Observation::kHit), 0.5);
    EXPECT_EQ(share(with_box, 6.3, Observation::kHit), 0);
    EXPECT_GT(share(Room{12}, 5.5, Observation::kSeenThrough), 0.5);
}

TEST(RangeImages, EachPixelEndsInItsOwnDirection) {
    const RangeImage image(Eigen::Vector3f::Zero(), std::vector<float>(GK_RANGE_PIXELS, 3));
    for (int pixel = 0; pixel < GK_RANGE_PIXELS; pixel += 37) {
        const Eigen::Vector3f end = image.end_of(pixel);
        ASSERT_NEAR(end.norm(), 3, 1e-5);
        ASSERT_EQ(gk_range_pixel(end.x(), end.y(), end.z(), GK_RANGE_COLUMNS), pixel);
    }
}

}  // namespace
}  // namespace gravreg::test
