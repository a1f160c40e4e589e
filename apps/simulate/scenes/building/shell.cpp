// The fabric of the building, which is the same on every storey.
#include "plan.hpp"

namespace gravreg::sim {
namespace {

constexpr double kPaneReturns = 0.01;  // the share of rays that dust on a pane sends back
constexpr double kWellHalf = 0.25;     // between the two flights
constexpr int kSteps = 9;              // in a flight

/// In a wall that runs along x.
struct Opening {
    double middle, half, bottom, top;
};

void add_wall(Scene& scene, const Affine& frame, const Vec3& low, const Vec3& high, const Opening& hole) {
    const double left = hole.middle - hole.half, right = hole.middle + hole.half;
    scene.add_box(frame, low, {left, high.y, high.z});
    scene.add_box(frame, {right, low.y, low.z}, high);
    scene.add_box(frame, {left, low.y, hole.top}, {right, high.y, high.z});
    if (hole.bottom > low.z) scene.add_box(frame, {left, low.y, low.z}, {right, high.y, hole.bottom});
}

void add_glazed_wall(Scene& scene, const Plan& plan, const Affine& frame, const Vec3& low, const Vec3& high,
                     const Opening& hole) {
    add_wall(scene, frame, low, high, hole);
    const double y = (low.y + high.y) / 2;
    Shape& pane =
        scene.add_box(frame, {hole.middle - hole.half, y, hole.bottom}, {hole.middle + hole.half, y + 0.006, hole.top});
    pane.specular = plan.pane_reflects;
    pane.clear = 1 - plan.pane_reflects - kPaneReturns;
    for (const double x : {hole.middle - hole.half, hole.middle, hole.middle + hole.half}) {
        scene.add_box(frame, {x - 0.04, y - 0.04, hole.bottom}, {x + 0.04, y + 0.04, hole.top});
    }
}

void add_room(Scene& scene, const Plan& plan, const Affine& frame) {
    const double wall = plan.wall, half = Plan::kDoorWidth / 2, middle = plan.width / 2;
    add_wall(scene, frame, {-wall, -wall, 0}, {plan.width, 0, plan.height}, {plan.door, half, 0, Plan::kDoorHeight});
    for (const double x : {plan.door - half - 0.06, plan.door + half - 0.01}) {
        scene.add_box(frame, {x, -wall - 0.02, 0}, {x + 0.07, 0.02, Plan::kDoorHeight + 0.06});
    }
    scene.add_box(frame, {-wall, 0, 0}, {0, plan.depth, plan.height});
    add_glazed_wall(scene, plan, frame, {-wall, plan.depth, 0},
                    {plan.width, plan.depth + Plan::kOuterWall, plan.height},
                    {middle, plan.window_half, plan.sill, plan.height - 0.35});
    scene.add_box(frame, {middle - 0.6, plan.depth - 0.13, 0.15}, {middle + 0.6, plan.depth - 0.04, plan.sill - 0.1});
}

/// Two flights and the half landing between them, from the storey at `floor` to the next.
void add_flights(Scene& scene, const Plan& plan, const Affine& floor) {
    const double turn = -Plan::kLanding - Plan::kFlight, half_rise = plan.rise() / 2;
    scene.add_box(floor, {turn - Plan::kHalfLanding, -Plan::kStairHalf, half_rise - 0.2},
                  {turn, Plan::kStairHalf, half_rise});
    for (const Affine& flight : {frame_at({-Plan::kLanding, 0, 0}, kPi), frame_at({turn, 0, half_rise})}) {
        const Affine frame = floor * flight;
        const double going = Plan::kFlight / kSteps, riser = half_rise / kSteps;
        for (int step = 0; step < kSteps; ++step) {
            const Vec3 nose{step * going, kWellHalf, (step + 1) * riser};
            scene.add_box(frame, nose - up(riser + 0.12), {nose.x + going, Plan::kStairHalf, nose.z});
            const Vec3 post = frame.point(nose + Vec3{0, 0.04, 0});
            if (step % 2 == 0) scene.add_tube(post, post + up(0.9), 0.012);
        }
        const Vec3 rail{0, kWellHalf + 0.04, riser + 0.9};
        scene.add_tube(frame.point(rail), frame.point(rail + Vec3{Plan::kFlight, 0, half_rise}), 0.022);
    }
}

void add_storey(Scene& scene, const Plan& plan, int storey) {
    const Affine floor = frame_at(up(storey * plan.rise()));
    const double outer = Plan::kOuterWall, wing = plan.corridor_half + plan.wall + plan.depth + outer;
    const double stairs = Plan::kStairHalf + outer, back = Plan::kLanding + Plan::kFlight + Plan::kHalfLanding;
    const bool top = storey == plan.storeys - 1;
    if (storey == 0) {
        scene.add_box(floor, {-outer, -wing, -Plan::kSlab}, {plan.length() + outer, wing, 0});
        scene.add_box(floor, {-back - outer, -stairs, -Plan::kSlab}, {0, stairs, 0});
    }
    scene.add_box(floor, {-outer, -wing, plan.height}, {plan.length() + outer, wing, plan.rise()});
    scene.add_box(floor, {top ? -back : -Plan::kLanding, -stairs, plan.height}, {0, stairs, plan.rise()});
    if (!top) add_flights(scene, plan, floor);
    for (const double y : {-stairs, Plan::kStairHalf}) scene.add_box(floor, {-back, y, 0}, {0, y + outer, plan.rise()});

    // Walls across the building run along x in these frames, whose y points to the stairs or away from them.
    const Affine to_stairs = floor * frame_at({}, kPi / 2), away = floor * frame_at({}, -kPi / 2);
    add_wall(scene, to_stairs, {-wing, 0, 0}, {wing, outer, plan.height}, {0, 0.8, 0, 2.2});
    add_glazed_wall(scene, plan, to_stairs, {-stairs, back, 0}, {stairs, back + outer, plan.rise()},
                    {0, 0.6, plan.rise() / 2 + 0.5, plan.rise() - 0.1});
    add_glazed_wall(scene, plan, away, {-wing, plan.length() - plan.wall, 0},
                    {wing, plan.length() + outer, plan.height}, {0, 0.6, plan.sill, plan.height - 0.35});
    for (int bay = 0; bay < plan.bays; ++bay) {
        const double x = (bay + 0.6) * plan.pitch();
        scene.add_box(floor, {x - 0.6, -0.12, plan.height - 0.08}, {x + 0.6, 0.12, plan.height});  // a lamp
        if (bay % 2 == 0) continue;
        const double beam = bay * plan.pitch();
        scene.add_box(floor, {beam, -plan.corridor_half, plan.height - 0.3},
                      {beam + 0.25, plan.corridor_half, plan.height});
    }
}

}  // namespace

void add_shell(Scene& scene, const Plan& plan) {
    for (int storey = 0; storey < plan.storeys; ++storey) add_storey(scene, plan, storey);
    for (const Room& room : plan.rooms) add_room(scene, plan, room.frame);
}

}  // namespace gravreg::sim
