// A straight double track in open country. Sleepers, masts and wires repeat exactly; little else stands near it.
#include <algorithm>

#include "props.hpp"
#include "scenes.hpp"

namespace gravreg::sim {
namespace {

constexpr double kTrack = 2.1, kRail = 0.7535, kSleeperStep = 0.6;
constexpr double kBedTop = 3.9, kBedFoot = 4.7, kVerge = 7, kBankRun = 6;
constexpr double kContactWire = 5.6, kMessengerWire = 7;

void add_track(Scene& scene, double from, double to, double y) {
    constexpr double kPiece = 6;  // short shapes have tight bounds
    for (const double x : steps(from, to, kSleeperStep))
        scene.add_box(frame_at({x, y, 0}), {-0.13, -1.3, -0.1}, {0.13, 1.3, 0.05});
    for (const double x : steps(from, to, kPiece)) {
        for (const double rail : {y - kRail, y + kRail}) {
            scene.add_box(frame_at({x, rail, 0}), {0, -0.01, 0.05}, {kPiece, 0.01, 0.18});
            scene.add_box(frame_at({x, rail, 0}), {0, -0.036, 0.18}, {kPiece, 0.036, 0.22});
        }
    }
}

/// The mast at `x` on one side, and the wires from it to the next.
void add_span(Scene& scene, double x, double span, double mast_y, double mast_height) {
    constexpr int kDroppers = 6;
    const double y = std::copysign(kTrack, mast_y);
    const Affine foot = frame_at({x, mast_y, 0});
    scene.add_box(foot, {-0.35, -0.35, -1}, {0.35, 0.35, -0.1});
    scene.add_box(foot, {-0.11, -0.13, -0.1}, {0.11, 0.13, mast_height});
    scene.add_tube({x, mast_y, kMessengerWire + 0.1}, {x, y, kMessengerWire}, 0.025);
    scene.add_tube({x, mast_y, kContactWire - 0.2}, {x, y, kMessengerWire}, 0.03);
    scene.add_tube({x, (y + 3 * mast_y) / 4, kContactWire + 0.2}, {x, y, kContactWire}, 0.02);
    const auto wire = [&](int i, double sag) {
        const double share = static_cast<double>(i) / kDroppers;
        return Vec3{x + share * span, y, sag > 0 ? kMessengerWire - 4 * sag * share * (1 - share) : kContactWire};
    };
    for (int i = 0; i < kDroppers; ++i) {
        scene.add_tube(wire(i, 0), wire(i + 1, 0), 0.007);
        scene.add_tube(wire(i, 0.8), wire(i + 1, 0.8), 0.006);
        if (i > 0) scene.add_tube(wire(i, 0), wire(i, 0.8), 0.003);
    }
}

void add_lineside(Scene& scene, Random& random, double from, double to) {
    const auto scatter = [&](double least, double most, double near, double far, auto place) {
        scatter_along(random, from, to, least, most, [&](double x) {
            const double side = random.side();
            place(frame_at(scene.on_ground(x, side * random.between(near, far))));
        });
    };
    scatter(20, 80, 5.8, 6.6, [&](const Affine& at) { add_block(scene, random, at, {1.6, 0.8, 1.9}); });
    scatter(30, 100, 5, 6, [&](const Affine& at) { add_sign(scene, random, at); });
    scatter(100, 400, 9, 16, [&](const Affine& at) { add_block(scene, random, at, {7, 4, 3.5}); });
    scatter(3, 22, 8, 25, [&](const Affine& at) { add_bush(scene, random, at.origin); });
    scatter(5, 40, 14, 55, [&](const Affine& at) { add_tree(scene, random, at.origin, random.between(6, 18), 0.3); });
    scatter(120, 450, 5, 5.5, [&](const Affine& signal) {
        scene.add_tube(signal.point(up(-0.3)), signal.point(up(4.4)), 0.08);
        scene.add_box(signal, {-0.15, -0.3, 4.4}, {0.15, 0.3, 5.7});
    });
    scatter(100, 300, 8, 12, [&](const Affine& fence) {
        for (const double along : steps(0, random.between(10, 45), 2.5)) {
            const Vec3 post = scene.on_ground(fence.origin.x + along, fence.origin.y);
            scene.add_box(frame_at(post), {-0.05, -0.05, -0.4}, {0.05, 0.05, 1.4});
        }
    });
}

}  // namespace

Scene build_railway(const Layout& layout, Random& random) {
    Scene scene;
    scene.station_band = 6.5;
    const double from = -scene.range, to = layout.length + scene.range;
    // The line is level, so it runs on a bank where the land is lower and in a cutting where it is higher.
    const HeightField land = hills(random, 300, 6, 0.015);
    const double bed_depth = random.between(0.4, 0.7);
    scene.ground = [=](double x, double y) {
        const double out = std::abs(y);
        const double verge = -bed_depth * std::clamp((out - kBedTop) / (kBedFoot - kBedTop), 0.0, 1.0);
        return verge + std::clamp((out - kVerge) / kBankRun, 0.0, 1.0) * (land(x, y) - 0.5);
    };
    std::vector<double> ys{-kBedFoot, -kBedTop, 0, kBedTop, kBedFoot};
    for (const double y : steps(kVerge, scene.range, 2)) ys.insert(ys.end(), {-y, y});
    std::sort(ys.begin(), ys.end());
    scene.add_ground(from, to, 2, ys);

    const double span = random.between(25, 55), first_mast = from - random.between(0, span);
    const double mast_y = random.between(5, 5.6), mast_height = random.between(7.5, 9);
    for (const double side : {-1.0, 1.0}) {
        add_track(scene, from, to, side * kTrack);
        for (const double x : steps(first_mast, to, span)) add_span(scene, x, span, side * mast_y, mast_height);
    }
    add_lineside(scene, random, from, to);
    add_passers_by(scene, random, layout, kVerge, 1);
    return scene;
}

}  // namespace gravreg::sim
