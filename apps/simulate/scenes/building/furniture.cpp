// What stands in the rooms and hangs in the corridors.
#include "../props.hpp"
#include "plan.hpp"

namespace gravreg::sim {
namespace {

constexpr double kMirrorReflects = 0.97;

/// The free floor of one room, in its frame.
class Floor {
public:
    explicit Floor(const Plan& plan) : plan_(plan) {
        take({plan.door - 0.6, 0, 0}, {plan.door + 0.95, Plan::kAisle, 0});
    }

    void take(const Vec3& low, const Vec3& high) { taken_.push_back({low, high}); }

    /// Looks for room for a thing of `size`, against a wall or anywhere, and calls add(frame) if there is some. The
    /// frame is at its middle, with y pointing away from its back.
    template <typename Add>
    void place(Random& random, const Vec3& size, bool by_wall, Add add) {
        for (int tries = 0; tries < 30; ++tries) {
            const int quarter = random.whole(0, 3);
            const double yaw = quarter * kPi / 2 + (by_wall ? 0 : random.within(0.5));
            const double c = std::abs(std::cos(yaw)), s = std::abs(std::sin(yaw));
            const Vec3 half = 0.5 * Vec3{c * size.x + s * size.y, s * size.x + c * size.y, 0};
            const Vec3 least = half + Vec3{0.02, 0.03, 0},
                       most = Vec3{plan_.width - 0.02, plan_.depth - 0.15, 0} - half;
            Vec3 at{random.between(least.x, most.x), random.between(least.y, most.y), 0};
            if (by_wall && quarter % 2 == 0) at.y = quarter == 0 ? least.y : most.y;
            if (by_wall && quarter % 2 == 1) at.x = quarter == 1 ? most.x : least.x;
            const Vec3 low = at - half, high = at + half;
            const auto overlaps = [&](const Patch& patch) {
                return low.x < patch.high.x && patch.low.x < high.x && low.y < patch.high.y && patch.low.y < high.y;
            };
            if (std::any_of(taken_.begin(), taken_.end(), overlaps)) continue;
            take(low, high);
            add(frame_at(at, yaw));
            return;
        }
    }

private:
    struct Patch {
        Vec3 low, high;
    };
    const Plan& plan_;
    std::vector<Patch> taken_;
};

void add_case(Scene& scene, const Affine& frame, const Vec3& size) {
    scene.add_box(frame, {-size.x / 2, -size.y / 2, 0}, {size.x / 2, size.y / 2, size.z});
}

void add_shelves(Scene& scene, Random& random, const Affine& frame, const Vec3& size) {
    const double x = size.x / 2, y = size.y / 2;
    for (const double side : {-x, x - 0.02}) scene.add_box(frame, {side, -y, 0}, {side + 0.02, y, size.z});
    for (const double z : steps(0.05, size.z - 0.7, 0.38)) {
        scene.add_box(frame, {-x, -y, z}, {x, y, z + 0.025});
        const double books = random.within(0.9 * x);
        scene.add_box(frame, {-x, -y, z}, {books, 0.6 * y, z + random.between(0.2, 0.32)});
    }
}

void furnish_office(Scene& scene, const Plan& plan, Room& room, Random& random) {
    Floor floor(plan);
    for (int desks = random.whole(1, 3); desks > 0; --desks) {
        const double half = random.between(0.6, 0.9);
        floor.place(random, {2 * half, 1.5, 0}, random.chance(0.6), [&](const Affine& spot) {
            const Affine desk = room.frame * spot * frame_at({0, -0.37, 0});
            add_table(scene, desk, {half, 0.38, 0.74});
            const Affine screen = desk * frame_at({random.within(half - 0.3), -0.15, 0.74});
            scene.add_box(screen, {-0.28, -0.02, 0.12}, {0.28, 0.02, 0.48});
            scene.add_box(screen, {-0.04, -0.05, 0}, {0.04, -0.02, 0.3});
            room.loose_chairs.push_back(desk * frame_at({0, 0.7, 0}));
        });
    }
    for (int cases = random.whole(2, 5); cases > 0; --cases) {
        const Vec3 size{random.between(0.5, 1.6), random.between(0.3, 0.6), random.between(0.8, 2.1)};
        floor.place(random, size, true, [&](const Affine& spot) {
            if (random.chance(0.5)) return add_case(scene, room.frame * spot, size);
            add_shelves(scene, random, room.frame * spot, size);
        });
    }
    for (int boxes = random.whole(0, 3); boxes > 0; --boxes) {
        const Vec3 size{random.between(0.3, 0.6), random.between(0.3, 0.5), random.between(0.3, 0.8)};
        floor.place(random, size, false, [&](const Affine& spot) { add_case(scene, room.frame * spot, size); });
    }
    if (random.chance(0.5)) {
        floor.place(random, {0.7, 0.7, 0}, true, [&](const Affine& spot) {
            const Vec3 foot = room.frame.point(spot.origin);
            scene.add_tube(foot, foot + up(0.4), 0.17);
            scene.add_foliage(foot + up(0.95), {0.35, 0.35, 0.55}, 0.4);
        });
    }
    const double board = random.between(1.2, plan.depth - 2);
    scene.add_box(room.frame, {0, board, 1}, {0.03, board + random.between(0.8, 1.8), 2});
    for (const double y : {0.3 * plan.depth, 0.7 * plan.depth}) {
        scene.add_box(room.frame, {plan.width / 2 - 0.6, y - 0.15, plan.height - 0.08},
                      {plan.width / 2 + 0.6, y + 0.15, plan.height});
    }
}

void furnish_bedroom(Scene& scene, const Plan& plan, const Affine& frame, Random& random) {
    const double width = plan.width, depth = plan.depth;
    Floor floor(plan);
    const auto stand = [&](const Vec3& low, const Vec3& high) {
        scene.add_box(frame, low, high);
        floor.take(low, high);
    };
    stand({1.8, 0, 0}, {width, 2.1, plan.height});      // the bathroom, shut
    stand({width - 0.6, 2.1, 0}, {width, 2.9, 2.1});    // wardrobe
    stand({width - 2, 3.4, 0}, {width, 5, 0.55});       // bed
    stand({width - 0.08, 3.3, 0}, {width, 5.1, 1.15});  // its head
    stand({width - 0.4, 5.15, 0}, {width, 5.6, 0.5});   // bedside table
    stand({0, 3.7, 1.1}, {0.07, 4.7, 1.7});             // television
    for (const double y : {3.8, 4.6}) scene.add_ball(frame, {width - 0.35, y, 0.6}, {0.22, 0.33, 0.1});
    for (const double x : {0.1, width - 0.7}) stand({x, depth - 0.2, 0.05}, {x + 0.6, depth - 0.1, plan.height});
    add_table(scene, frame * frame_at({0.3, depth - 0.8, 0}), {0.28, 0.5, 0.75});
    add_chair(scene, frame * frame_at({0.8, depth - 0.8, 0}, -kPi / 2));
    floor.take({0, depth - 1.3, 0}, {1.1, depth, 0});
    scene.add_box(frame, {0, 2.2, 0.4}, {0.02, 2.9, 1.9}).specular = kMirrorReflects;

    // The first bag lies on the bed, so that no room is without one.
    for (int bag = 0, bags = random.whole(2, 4); bag < bags; ++bag) {
        const Vec3 size{random.between(0.4, 0.7), random.between(0.25, 0.4), random.between(0.3, 0.75)};
        if (bag == 0) {
            const Vec3 on_bed{width - random.between(0.9, 1.6), random.between(3.75, 4.65), 0.55};
            add_case(scene, frame * frame_at(on_bed, random.within(kPi)), {size.x, size.z, size.y});
        } else {
            floor.place(random, size, false, [&](const Affine& spot) { add_case(scene, frame * spot, size); });
        }
    }
}

/// One thing or none on the corridor's side of a room's wall, clear of the door.
void furnish_corridor(Scene& scene, const Plan& plan, const Affine& frame, Random& random) {
    const Affine at = frame * frame_at({random.between(plan.door + 1.3, plan.width - 0.7), -plan.wall, 0}, kPi);
    const double half = random.between(0.3, 0.6);
    const int kind = random.whole(0, 5);
    if (kind == 0) scene.add_box(at, {-half, 0, 1.1}, {half, 0.04, 1.9});                    // a picture
    if (kind == 1) scene.add_box(at, {-0.3, 0, 0.7}, {0.3, 0.2, 1.5});                       // a hose cabinet
    if (kind == 2) add_table(scene, at * frame_at({0, 0.18, 0}), {half, 0.17, 0.45});        // a bench
    if (kind == 3) scene.add_tube(at.point({0, 0.1, 0.5}), at.point({0, 0.1, 1.05}), 0.08);  // an extinguisher
    if (kind == 4) scene.add_box(at, {-half, 0, 0.8}, {half, 0.02, 2}).specular = kMirrorReflects;
}

}  // namespace

void add_furniture(Scene& scene, Plan& plan, Random& random) {
    const std::uint64_t corridors = random.bits();
    for (std::size_t index = 0; index < plan.rooms.size(); ++index) {
        Room& room = plan.rooms[index];
        const bool hotel = plan.use == Use::kHotel;
        if (hotel) {
            furnish_bedroom(scene, plan, room.frame, random);
        } else {
            furnish_office(scene, plan, room, random);
        }
        // A hotel's corridors are fitted alike on every storey.
        Random fittings(hash(corridors, hotel ? index % (2 * plan.bays) : index));
        furnish_corridor(scene, plan, room.frame, fittings);
    }
}

}  // namespace gravreg::sim
