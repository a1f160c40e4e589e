// A room of equal bays. The building is the same after half a turn, but for one door; only the furniture tells more.
#include <algorithm>

#include "props.hpp"
#include "scenes.hpp"

namespace gravreg::sim {
namespace {

constexpr double kWall = 0.4, kRecess = 0.2;

struct Room {
    double half_length, half_width, height;
    int bays;
    double column_row, column_half;
    bool round_columns;
    double sill, window_half;
};

/// One long wall, one end wall and one row of columns, about the centre of the floor.
void add_half(Scene& scene, const Room& room, const Affine& frame) {
    const double length = room.half_length, width = room.half_width, bay = 2 * length / room.bays;
    scene.add_box(frame, {length, -width - kWall, 0}, {length + kWall, width + kWall, room.height});
    scene.add_box(frame, {-length, width + kRecess, 0}, {length, width + kWall, room.height});
    scene.add_box(frame, {-length, width, 0}, {length, width + kRecess, room.sill});
    scene.add_box(frame, {-length, width, room.height - 0.6}, {length, width + kRecess, room.height});
    for (int i = 0; i <= room.bays; ++i) {
        const double x = -length + i * bay, pier = bay / 2 - room.window_half;
        scene.add_box(frame, {x - pier, width, 0}, {x + pier, width + kRecess, room.height});
        if (i == 0 || i == room.bays) continue;
        scene.add_box(frame, {x - 0.15, 0, room.height - 0.35}, {x + 0.15, width, room.height});
        const Vec3 foot{x, room.column_row, 0}, half{room.column_half, room.column_half, 0};
        if (room.round_columns) {
            scene.add_tube(frame.point(foot), frame.point(foot + up(room.height)), room.column_half);
        } else {
            scene.add_box(frame, foot - half, foot + half + up(room.height));
        }
    }
}

void add_furniture(Scene& scene, Random& random, const Room& room, const Affine& centre) {
    scatter_along(random, 1.5 - room.half_length, room.half_length - 1.5, 1, 4, [&](double x) {
        const int kind = random.whole(0, 2);
        if (kind == 0) {
            const Vec3 at_wall{x, random.side() * (room.half_width - 0.3), 0};
            add_block(scene, random, centre * frame_at(at_wall), {2, 0.6, 2.2});
            return;
        }
        const Vec3 spot{x, random.within(room.half_width - 1.2), 0};
        const Affine frame = centre * frame_at(spot, random.within(kPi));
        if (kind == 1) {
            add_block(scene, random, frame, {1.2, 1, 1.2});
            return;
        }
        add_table(scene, frame, {random.between(0.6, 1), random.between(0.35, 0.5), 0.75});
        add_chair(scene, frame * frame_at({0, 0.75, 0}, random.within(0.6)));
    });
}

/// A hall with so many things for each metre of its length, that stand somewhere else for each scan. They leave a lane
/// down the middle for the stations.
Scene busy_hall(const Layout& layout, Random& random, double per_metre, void (*add)(Scene&, Random&, const Affine&)) {
    constexpr double kLane = 1.2, kClear = 0.9;
    Scene scene = build_hall(layout, random);
    const double from = -2, to = layout.length + 1, half_width = scene.station_band;
    scene.station_band = kLane;
    scene.moving = [=, seed = random.bits()](int station) {
        Scene things;
        Random own(hash(seed, station));
        for (int left = static_cast<int>(per_metre * (to - from)); left > 0; --left) {
            const Vec3 foot{own.between(from, to), own.side() * own.between(kLane + kClear, half_width), 0};
            add(things, own, frame_at(foot, own.within(kPi)));
        }
        return things;
    };
    return scene;
}

void add_crate(Scene& scene, Random& random, const Affine& frame) {
    add_block(scene, random, frame, {1, 0.8, 1});
}

}  // namespace

Scene build_hall(const Layout& layout, Random& random) {
    Room room{};
    room.half_length = std::max(layout.length / 2, 5.0) + random.between(2.5, 4.5);
    room.half_width = random.between(4.5, 6.5);
    room.height = random.between(3.4, 4.8);
    room.bays = static_cast<int>(2 * room.half_length / random.between(3.6, 5));
    room.column_row = room.half_width * random.between(0.35, 0.55);
    room.column_half = random.between(0.15, 0.3);
    room.round_columns = random.chance(0.5);
    room.sill = random.between(0.8, 1.3);
    room.window_half = random.between(0.6, 1.3);

    Scene scene;
    scene.station_band = room.half_width - 1;
    const Vec3 middle{layout.length / 2 - 0.5 + random.within(0.7), 0, 0};
    const Affine centre = frame_at(middle);
    const Vec3 slab{room.half_length + kWall, room.half_width + kWall, kWall};
    scene.add_box(centre, -1 * slab, slab - up(kWall));
    scene.add_box(centre, up(room.height + kWall) - slab, slab + up(room.height));
    add_half(scene, room, centre);
    add_half(scene, room, frame_at(middle, kPi));
    const double door = random.within(room.half_width - 1.5);
    scene.add_box(centre, {room.half_length - 0.06, door - 0.9, 0}, {room.half_length, door + 0.9, 2.2});
    add_furniture(scene, random, room, centre);
    return scene;
}

Scene build_concourse(const Layout& layout, Random& random) {
    return busy_hall(layout, random, 1, add_person);
}

Scene build_depot(const Layout& layout, Random& random) {
    return busy_hall(layout, random, 0.9, add_crate);
}

}  // namespace gravreg::sim
