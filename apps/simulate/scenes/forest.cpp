// Trees of mixed age on uneven ground, with undergrowth, stones and fallen trunks.
#include "props.hpp"
#include "scenes.hpp"

namespace gravreg::sim {

Scene build_forest(const Layout& layout, Random& random) {
    Scene scene;
    scene.range = 55;
    scene.station_band = 8;
    scene.ground = hills(random, 120, 3, 0.045);
    const double from = -scene.range, to = layout.length + scene.range, reach = scene.range + scene.station_band;
    scene.add_ground(from, to, 1, steps(-reach, reach, 1));

    const auto scatter = [&](double per_hectare, auto place) {
        for (auto left = std::lround(per_hectare * (to - from) * 2 * reach / 1e4); left > 0; --left) {
            const double x = random.between(from, to), y = random.within(reach);
            place(scene.on_ground(x, y));
        }
    };
    const double tallest = random.between(20, 26);
    scatter(random.between(220, 300),
            [&](const Vec3& foot) { add_tree(scene, random, foot, tallest * random.between(0.6, 1), 0.45); });
    scatter(60, [&](const Vec3& foot) { add_tree(scene, random, foot, random.between(4, 10), 0.4); });
    scatter(random.between(150, 300), [&](const Vec3& foot) { add_bush(scene, random, foot); });
    scatter(80, [&](const Vec3& foot) {
        const Affine frame = frame_at(foot, random.within(kPi));
        scene.add_ball(frame, {}, {random.between(0.2, 0.8), random.between(0.2, 0.6), random.between(0.1, 0.45)});
    });
    scatter(25, [&](const Vec3& foot) {
        const double length = random.between(2, 8), radius = random.between(0.08, 0.22);
        const Vec3 end = foot + length * heading(random.within(kPi));
        scene.add_tube(foot + up(radius), scene.on_ground(end.x, end.y) + up(radius), radius);
    });
    return scene;
}

}  // namespace gravreg::sim
