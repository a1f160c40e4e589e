// Offices, each furnished in its own way, and a hotel, whose rooms differ only in their luggage.
#include "../props.hpp"
#include "../scenes.hpp"
#include "plan.hpp"

namespace gravreg::sim {
namespace {

Plan draw_plan(Use use, int stations, Random& random) {
    const bool hotel = use == Use::kHotel;
    Plan plan;
    plan.use = use;
    size_for(plan, stations);
    plan.width = hotel ? random.between(3.9, 4.5) : random.between(4, 5.4);
    plan.depth = hotel ? random.between(6.2, 7.2) : random.between(5.4, 6.8);
    plan.height = hotel ? random.between(2.55, 2.8) : random.between(2.7, 3.3);
    plan.wall = random.between(0.1, 0.22);
    plan.corridor_half = random.between(1, 1.25);
    plan.door = hotel ? 0.8 : random.between(0.8, 1.5);
    plan.sill = random.between(0.7, 1);
    plan.window_half = plan.width * random.between(0.2, 0.36);
    plan.pane_reflects = random.between(0.05, 0.15);
    for (int storey = 0; storey < plan.storeys; ++storey) {
        for (int bay = 0; bay < plan.bays; ++bay) {
            for (const double side : {1.0, -1.0}) {
                const Vec3 corner{plan.wall + bay * plan.pitch(), side * (plan.corridor_half + plan.wall),
                                  storey * plan.rise()};
                Room& room = plan.rooms.emplace_back();
                room.frame = {{1, 0, 0}, {0, side, 0}, up(1), corner};
                room.storey = storey;
            }
        }
    }
    return plan;
}

/// What the windows look out on. The hotel has level ground only, so that no view tells its rooms apart.
void add_outside(Scene& scene, const Plan& plan, Random& random) {
    const double reach = 2 * scene.range;
    scene.add_box({}, {-reach, -reach, -1}, {plan.length() + reach, reach, -Plan::kSlab});
    if (plan.use == Use::kHotel) return;
    for (const double side : {1.0, -1.0}) {
        scatter_along(random, -20, plan.length() + 20, 18, 30, [&](double x) {
            const Vec3 foot{x, side * random.between(26, 34), 0};
            add_block(scene, random, frame_at(foot, random.within(0.2)), {22, 14, 16});
        });
        scatter_along(random, -10, plan.length() + 10, 8, 20, [&](double x) {
            const Vec3 foot{x, side * random.between(14, 18), -Plan::kSlab};
            add_tree(scene, random, foot, random.between(5, 11), 0.4);
        });
    }
}

Scene build(Use use, const Layout& layout, Random& random) {
    Plan plan = draw_plan(use, layout.stations, random);
    Scene scene;
    scene.range = 60;
    add_shell(scene, plan);
    add_furniture(scene, plan, random);
    add_outside(scene, plan, random);
    const std::vector<Stop> stops = walk(plan, layout.stations, random);
    for (const Stop& stop : stops) {
        scene.stations.push_back(frame_at(stop.scanner));
        scene.setups.push_back(stop.setup);
    }
    scene.moving = [plan, stops, seed = random.bits()](int station) {
        return moving_things(plan, stops.at(station), station, seed);
    };
    return scene;
}

}  // namespace

Scene build_offices(const Layout& layout, Random& random) {
    return build(Use::kOffices, layout, random);
}

Scene build_hotel(const Layout& layout, Random& random) {
    return build(Use::kHotel, layout, random);
}

}  // namespace gravreg::sim
