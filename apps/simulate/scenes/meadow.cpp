// Bare ground that rises and falls by a metre or two. Only its relief fixes a pose.
#include "scenes.hpp"

namespace gravreg::sim {

Scene build_meadow(const Layout& layout, Random& random) {
    Scene scene;
    scene.range = 60;
    scene.station_band = 8;
    const double longest = random.between(50, 90), slope = random.between(0.025, 0.05);
    scene.ground = hills(random, longest, 4, slope);
    const double reach = scene.range + scene.station_band;
    scene.add_ground(-scene.range, layout.length + scene.range, 1, steps(-reach, reach, 1));
    return scene;
}

}  // namespace gravreg::sim
