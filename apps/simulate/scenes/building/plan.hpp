// A building of equal storeys. A corridor runs from x = 0 along y = 0, and each bay has a room on either side, with
// their doors facing. The stairwell lies before x = 0.
#pragma once

#include "../../scene.hpp"

namespace gravreg::sim {

enum class Use { kOffices, kHotel };

/// A room's frame has its origin on the floor, in the corner by the door. x runs along the corridor, and y away from
/// it.
struct Room {
    Affine frame;
    int storey = 0;
    int door_station = -1;  ///< the station in the corridor before its door, if any
    int station = -1;       ///< the one inside, if any
    std::vector<Affine> loose_chairs;
};

struct Plan {
    static constexpr double kSlab = 0.3, kOuterWall = 0.35, kDoorWidth = 0.9, kDoorHeight = 2.05;
    /// The stairwell: its half width, and the lengths of a landing, a flight and a half landing.
    static constexpr double kStairHalf = 1.6, kLanding = 2.2, kFlight = 2.4, kHalfLanding = 1.8;
    /// Furniture leaves the way from the door free to this depth, for the tripod and the operator.
    static constexpr double kAisle = 4.9;

    Use use = Use::kOffices;
    int storeys = 1, bays = 3;
    double width = 0, depth = 0, height = 0;  ///< of a room, inside
    double wall = 0;                          ///< thickness of the inner walls
    double corridor_half = 0;
    double door = 0;  ///< x of the door's middle, in a room's frame
    double sill = 0, window_half = 0;
    double pane_reflects = 0;
    std::vector<Room> rooms;  ///< by storey, then bay, then side

    double pitch() const { return width + wall; }
    double length() const { return bays * pitch() + wall; }
    double rise() const { return height + kSlab; }
    double door_x(int bay) const { return wall + bay * pitch() + door; }
    Room& room(int storey, int bay, int side) { return rooms[2 * (storey * bays + bay) + side]; }
};

/// A station, and where its operator waits.
struct Stop {
    Vec3 scanner, operator_foot;
    Setup setup;
};

/// Sets the storeys and bays that a number of stations need.
void size_for(Plan& plan, int stations);
/// The surveyor's way through the building. It notes in each room which stations serve it.
std::vector<Stop> walk(Plan& plan, int stations, Random& random);

/// Floors, walls, windows, door frames and stairs.
void add_shell(Scene& scene, const Plan& plan);
/// All that stays put in the rooms and corridors. It notes each room's loose chairs.
void add_furniture(Scene& scene, Plan& plan, Random& random);
/// Door leaves, loose chairs and people, as one scan finds them.
Scene moving_things(const Plan& plan, const Stop& stop, int station, std::uint64_t seed);

}  // namespace gravreg::sim
