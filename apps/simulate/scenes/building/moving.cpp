// What changes from one scan to the next. Each thing's state is drawn from its own number and the station's, so that
// any scan can be cast alone.
#include "../props.hpp"
#include "plan.hpp"

namespace gravreg::sim {
namespace {

/// The same draws for a run of 2 to `longest` scans, and then others.
Random spell(std::uint64_t seed, int station, int longest) {
    Random random(seed);
    const int length = random.whole(2, longest), phase = random.whole(0, length - 1);
    return Random(hash(random.bits(), (station + phase) / length));
}

/// From 0, which is shut. A door stands wide for the scans on its two sides, though not always at the same angle.
double door_angle(const Plan& plan, const Room& room, int station, std::uint64_t seed) {
    Random random = spell(seed, station, 8);
    const double wide = random.between(78, 95) * kDegree;
    if (station == room.door_station || station == room.station) return wide;
    if (random.chance(plan.use == Use::kHotel ? 0.8 : 0.4)) return 0;
    return random.chance(0.7) ? wide : random.between(15, 70) * kDegree;
}

}  // namespace

Scene moving_things(const Plan& plan, const Stop& stop, int station, std::uint64_t seed) {
    Scene scene;
    for (std::size_t index = 0; index < plan.rooms.size(); ++index) {
        const Room& room = plan.rooms[index];
        Random seeds(hash(hash(seed, 0), index));
        const double angle = door_angle(plan, room, station, seeds.bits());
        const Affine hinge = room.frame * frame_at({plan.door - Plan::kDoorWidth / 2, 0, 0}, angle);
        scene.add_box(hinge, {0, -0.04, 0}, {Plan::kDoorWidth, 0, Plan::kDoorHeight});
        scene.add_box(hinge, {0.72, -0.1, 1.03}, {0.84, 0.06, 1.05});
        for (const Affine& home : room.loose_chairs) {
            Random random = spell(seeds.bits(), station, 4);
            const Vec3 shift{random.within(0.3), random.within(0.12), 0};
            add_chair(scene, home * frame_at(shift, random.within(1)));
        }
    }

    Random random(hash(hash(seed, 1), station));
    add_person(scene, random, frame_at(stop.operator_foot, random.within(kPi)));
    for (int people = random.whole(0, 2); people > 0; --people) {
        // Between two doors and by a wall, where they block no line of sight.
        const int bay = random.whole(0, plan.bays - 1);
        const Vec3 foot{plan.door_x(bay) + random.between(1.2, plan.width - plan.door - 0.4),
                        random.side() * (plan.corridor_half - 0.3), stop.setup.storey * plan.rise()};
        add_person(scene, random, frame_at(foot, random.within(kPi)));
    }
    return scene;
}

}  // namespace gravreg::sim
