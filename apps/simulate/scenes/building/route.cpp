// Where a surveyor sets up, and in what order: before a pair of doors, in each of the two rooms, on to the next pair,
// and then up the stairs by their landings.
#include "plan.hpp"

namespace gravreg::sim {
namespace {

constexpr int kStationsForStairs = 16;
constexpr int kStationsInBay = 3;
constexpr int kFewestBays = 3;

/// Those in a storey's corridor and rooms. Lower storeys take what does not divide.
int stations_on(const Plan& plan, int storey, int stations) {
    const int on_stairs = plan.storeys == 1 ? 0 : 2 * plan.storeys - 1;
    return (stations - on_stairs + plan.storeys - 1 - storey) / plan.storeys;
}

class Route {
public:
    Route(Plan& plan, Random& random) : plan_(plan), random_(random) {}

    /// On the line of the open well, along which each landing sees the next.
    int on_stairs(int storey, bool half, int sighted) {
        const double x = half ? -Plan::kLanding - Plan::kFlight - Plan::kHalfLanding / 2 : -Plan::kLanding / 2;
        const Vec3 foot{x + random_.within(0.2), random_.within(0.08), (storey + (half ? 0.5 : 0)) * plan_.rise()};
        return add(foot, foot + Vec3{0, random_.side() * 1.15, 0}, {sighted, storey});
    }

    /// Returns the first station.
    int along_corridor(int storey, int count, int sighted) {
        const int first = static_cast<int>(stops.size());
        for (int i = 0; i < count; ++i) {
            const int bay = i / kStationsInBay, turn = i % kStationsInBay;
            if (turn == 0) {
                sighted = before_doors(storey, bay, sighted);
                for (const int side : {0, 1}) plan_.room(storey, bay, side).door_station = sighted;
            } else {
                Room& room = plan_.room(storey, bay, turn - 1);
                const Vec3 foot{plan_.door + random_.between(0, 0.35), random_.between(2.7, Plan::kAisle - 1.4), 0};
                const Vec3 behind = foot + Vec3{random_.within(0.15), random_.between(0.95, 1.15), 0};
                room.station = add(room.frame.point(foot), room.frame.point(behind), {sighted, storey});
            }
        }
        return first;
    }

    std::vector<Stop> stops;

private:
    int before_doors(int storey, int bay, int sighted) {
        const Vec3 foot{plan_.door_x(bay) + random_.within(0.15), random_.within(0.15), storey * plan_.rise()};
        const Vec3 by_wall{foot.x + random_.between(1.1, 2), random_.side() * (plan_.corridor_half - 0.3), foot.z};
        return add(foot, by_wall, {sighted, storey});
    }

    int add(const Vec3& foot, const Vec3& operator_foot, const Setup& setup) {
        stops.push_back({foot + up(random_.between(1.4, 1.7)), operator_foot, setup});
        return static_cast<int>(stops.size()) - 1;
    }

    Plan& plan_;
    Random& random_;
};

}  // namespace

void size_for(Plan& plan, int stations) {
    // A larger building is both taller and longer: 2 storeys for 16 stations, and 7 for 200.
    plan.storeys = stations < kStationsForStairs ? 1 : static_cast<int>(std::lround(std::sqrt(stations) / 2));
    plan.bays = std::max(kFewestBays, (stations_on(plan, 0, stations) + kStationsInBay - 1) / kStationsInBay);
}

std::vector<Stop> walk(Plan& plan, int stations, Random& random) {
    Route route(plan, random);
    int landing = route.along_corridor(0, stations_on(plan, 0, stations), -1);
    if (plan.storeys > 1) landing = route.on_stairs(0, false, landing);
    for (int storey = 1; storey < plan.storeys; ++storey) {
        landing = route.on_stairs(storey, false, route.on_stairs(storey - 1, true, landing));
        route.along_corridor(storey, stations_on(plan, storey, stations), landing);
    }
    return route.stops;
}

}  // namespace gravreg::sim
