// Shapes that slide or turn into themselves, so that no two scans of one fix a pose.
#include <stdexcept>

#include "scenes.hpp"

namespace gravreg::sim {

Scene build_floor(const Layout& layout, Random& random) {
    Scene scene;
    scene.range = random.between(30, 100);
    scene.station_band = 5;
    const double reach = 2 * scene.range;
    scene.add_box({}, {-reach, -reach, -1}, {layout.length + reach, reach, 0});
    return scene;
}

Scene build_tunnel(const Layout& layout, Random& random) {
    Scene scene = build_floor(layout, random);
    const double radius = random.between(3, 6), axis = radius * random.between(0.3, 0.6), reach = 2 * scene.range;
    scene.station_band = 0.4 * radius;
    scene.add_tube({-reach, 0, axis}, {layout.length + reach, 0, axis}, radius);
    return scene;
}

Scene build_silo(const Layout& layout, Random& random) {
    Scene scene;
    scene.station_band = 2;
    const double radius = layout.length / 2 + random.between(4, 9), height = random.between(10, 30);
    const Vec3 centre{layout.length / 2, 0, 0}, slab{radius + 1, radius + 1, 1};
    scene.add_tube(centre, centre + up(height), radius);
    scene.add_box(frame_at(centre), -1 * slab, slab - up(1));
    scene.add_box(frame_at(centre), up(height + 1) - slab, slab + up(height));
    return scene;
}

Scene build_room(const Layout& layout, Random& random) {
    constexpr double kClearance = 0.6, kLongest = 100;
    const Vec3 drawn{random.between(4, 14), random.between(3, 8), random.between(2.5, 4)};
    const Vec3 size = norm(layout.size) == 0 ? drawn : layout.size;
    if (!(size.x >= 1.5 && size.y >= 1.5 && size.z >= 2.2 && std::max({size.x, size.y, size.z}) <= kLongest)) {
        throw std::invalid_argument("a room must be from 1.5 by 1.5 by 2.2 m to 100 m each way");
    }
    Scene scene;
    scene.range = 2 * kLongest;
    const Vec3 wall{1, 1, 1};
    for (const Vec3& axis : {Vec3{1, 0, 0}, Vec3{0, 1, 0}, up(1)}) {
        const Vec3 across = (dot(size, axis) + 1) * axis;
        scene.add_box({}, -1 * wall, size + wall - across);
        scene.add_box({}, across - wall, size + wall);
    }
    for (int station = 0; station < layout.stations; ++station) {
        scene.stations.push_back(frame_at({random.between(kClearance, size.x - kClearance),
                                           random.between(kClearance, size.y - kClearance), random.between(1.3, 1.6)}));
    }
    return scene;
}

}  // namespace gravreg::sim
