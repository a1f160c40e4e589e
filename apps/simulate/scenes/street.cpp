// A cambered road on a gentle grade, between two rows of houses with side streets.
#include <algorithm>

#include "props.hpp"
#include "scenes.hpp"

namespace gravreg::sim {
namespace {

constexpr double kKerbHeight = 0.12, kKerbRun = 0.02, kCamber = 0.02, kCellar = 2;

/// The facade lies in the frame's plane y = 0, from x = 0 to `width`, and the house behind it in y > 0.
void add_house(Scene& scene, Random& random, const Affine& frame, double width) {
    const int floors = random.whole(2, 7);
    const int bays = std::max(2, static_cast<int>(width / random.between(2.4, 3.8)));
    const double storey = random.between(2.8, 3.7), height = floors * storey + 0.8, bay = width / bays;
    const double recess = random.between(0.12, 0.35), pier = bay * random.between(0.2, 0.32);
    const double sill = random.between(0.7, 1.1), lintel = storey - random.between(0.35, 0.7);
    const double glass = random.between(0.1, 0.7);
    const int balcony_every = random.chance(0.35) ? random.whole(2, 3) : 0;
    const int door = random.whole(0, bays - 1);
    const bool shop = random.chance(0.3);

    scene.add_box(frame, {0, recess, -kCellar}, {width, random.between(9, 15), height});
    scene.add_box(frame, {0, -random.between(0.1, 0.6), height}, {width, 1, height + 0.25});
    scene.add_box(frame, {0, 0, (floors - 1) * storey + lintel}, {width, recess, height});
    for (int i = 0; i <= bays; ++i) {
        scene.add_box(frame, {std::max(0.0, i * bay - pier), 0, -kCellar},
                      {std::min(width, i * bay + pier), recess, height});
    }
    for (int level = 0; level < floors; ++level) {
        for (int i = 0; i < bays; ++i) {
            const double left = i * bay + pier, right = (i + 1) * bay - pier, base = level * storey;
            const double bottom = base + (level == 0 && (shop || i == door) ? 0.15 : sill);
            scene.add_box(frame, {left, 0, level == 0 ? -kCellar : base - storey + lintel}, {right, recess, bottom});
            if (random.chance(glass)) {
                const Vec3 low{left + 0.08, recess - 0.01, bottom + 0.08};
                scene.add_box(frame, low, {right - 0.08, recess, base + lintel - 0.08}).dark = true;
            }
            if (level > 0 && balcony_every > 0 && i % balcony_every == 1) {
                scene.add_box(frame, {left - 0.4, -1.2, base - 0.15}, {right + 0.4, 0, base});
                scene.add_box(frame, {left - 0.4, -1.2, base}, {right + 0.4, -1.15, base + 1});
            }
        }
    }
    if (shop) scene.add_box(frame, {pier, -random.between(0.8, 1.8), storey - 0.2}, {width - pier, 0, storey - 0.1});
    if (random.chance(0.6)) scene.add_tube(frame.point({0.2, -0.08, -1}), frame.point({0.2, -0.08, height}), 0.05);
}

void add_houses(Scene& scene, Random& random, double from, double to, double line) {
    double x = from;
    while (x < to) {
        const double width = random.between(8, 24);
        const double setback = random.chance(0.3) ? random.between(1.5, 7) : random.between(0, 0.5);
        // Houses on the far side are turned half round, and so start from their other end.
        const Vec3 corner = scene.on_ground(line > 0 ? x : x + width, line + std::copysign(setback, line));
        const Affine frame = frame_at(corner, (line > 0 ? 0 : kPi) + random.within(0.015));
        add_house(scene, random, frame, width);
        if (setback > 2.5) {
            scene.add_box(frame, {1.5, -setback, -1}, {width, 0.25 - setback, random.between(0.4, 1.2)});
            add_bush(scene, random, frame.point({random.between(1, width - 1), -setback / 2, 0}));
        }
        x += width;
        if (random.chance(0.25)) x += random.between(3, 16);
    }
}

void add_car(Scene& scene, Random& random, const Affine& frame) {
    const bool van = random.chance(0.15);
    const double half = random.between(1.9, 2.4), side = random.between(0.82, 0.95);
    const double waist = random.between(0.8, 1), roof = waist + (van ? 1.2 : 0.55);
    scene.add_box(frame, {0.15 - half, -side, 0.25}, {half - 0.15, side, waist - 0.1});
    scene.add_ball(frame, up(waist - 0.25), {half + 0.1, side + 0.04, 0.35});
    if (van) {
        scene.add_box(frame, {0.15 - half, -side, waist - 0.1}, {half - 1.1, side, roof});
    } else {
        scene.add_ball(frame, {-0.3, 0, waist - 0.1}, {0.7 * half, side - 0.04, roof - waist + 0.1});
    }
    for (const double axle : {0.8 - half, half - 0.8}) {
        for (const double y : {-side, side}) scene.add_ball(frame, {axle, 0.95 * y, 0.31}, {0.32, 0.12, 0.32});
    }
}

/// What lines one kerb, which runs along y = `kerb`.
void add_kerbside(Scene& scene, Random& random, double from, double to, double kerb) {
    const double side = std::copysign(1, kerb), parked = random.between(0.2, 0.7), planted = random.between(0.25, 0.6);
    const auto spot = [&](double x, double inward) { return scene.on_ground(x, kerb + side * inward); };
    scatter_along(random, from, to, 5.3, 7, [&](double x) {
        if (!random.chance(parked)) return;
        const Vec3 foot = spot(x, -random.between(1.05, 1.3));
        add_car(scene, random, frame_at(foot, (side > 0 ? kPi : 0) + random.within(0.04)));
    });
    const double lamp_height = random.between(6, 9), lamp_step = random.between(24, 34);
    scatter_along(random, from, to, lamp_step - 1, lamp_step + 1, [&](double x) {
        const Vec3 top = spot(x, 0.5) + up(lamp_height), lamp = top + Vec3{0, -1.6 * side, 0.3};
        scene.add_tube(spot(x, 0.5) - up(0.3), top, 0.08);
        scene.add_tube(top, lamp, 0.04);
        scene.add_ball({}, lamp, {0.16, 0.4, 0.09});
    });
    scatter_along(random, from, to, 8, 15, [&](double x) {
        if (random.chance(planted)) add_tree(scene, random, spot(x, 1), random.between(7, 14), 0.4);
    });
    scatter_along(random, from, to, 12, 50, [&](double x) { add_sign(scene, random, frame_at(spot(x, 0.4))); });
    scatter_along(random, from, to, 8, 40, [&](double x) {
        add_block(scene, random, frame_at(spot(x, random.between(0.8, 2.4))), {1.6, 0.8, 1.4});
    });
}

}  // namespace

Scene build_street(const Layout& layout, Random& random) {
    Scene scene;
    scene.range = 100;
    const double kerb = random.between(5, 8), line = kerb + random.between(3.5, 6.5);
    const double from = -scene.range - 20, to = layout.length + scene.range;
    const HeightField grade = hills(random, 400, 60, 0.008);
    scene.ground = [=](double x, double y) {
        const double out = std::abs(y);
        return grade(x, 0) - kCamber * std::min(out, kerb) + (out > kerb + kKerbRun / 2 ? kKerbHeight : 0);
    };
    scene.add_ground(
        from, to, 2,
        {-scene.range, -30, -line, -kerb - kKerbRun, -kerb, 0, kerb, kerb + kKerbRun, line, 30, scene.range});
    scene.station_band = kerb + 1.5;
    for (const double side : {-1.0, 1.0}) {
        add_houses(scene, random, from, to, side * line);
        add_houses(scene, random, from, to, side * (line + random.between(35, 50)));
        add_kerbside(scene, random, from, to, side * kerb);
    }
    add_passers_by(scene, random, layout, line - 0.5, 3);
    for (int station = 0; station < layout.stations; ++station) {
        if (!random.chance(0.4)) continue;
        const std::size_t first = scene.shapes.size();
        const double x = station * layout.spacing + random.within(30);
        add_car(scene, random, frame_at(scene.on_ground(x, 1.6 * random.side())));
        scene.show_only_to(station, first);
    }
    return scene;
}

}  // namespace gravreg::sim
