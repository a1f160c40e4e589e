// Shapes that slide or turn into themselves, so that no two scans of one fix a pose.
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

}  // namespace gravreg::sim
