// The kinds of place. Each runs along x, and reaches as far past the stations as the scanner can see.
#pragma once

#include "../scene.hpp"

namespace gravreg::sim {

Scene build_street(const Layout& layout, Random& random);
Scene build_forest(const Layout& layout, Random& random);
Scene build_hall(const Layout& layout, Random& random);
Scene build_concourse(const Layout& layout, Random& random);
Scene build_depot(const Layout& layout, Random& random);
Scene build_railway(const Layout& layout, Random& random);
Scene build_floor(const Layout& layout, Random& random);
Scene build_tunnel(const Layout& layout, Random& random);
Scene build_silo(const Layout& layout, Random& random);
Scene build_meadow(const Layout& layout, Random& random);

// These choose their own stations.
Scene build_offices(const Layout& layout, Random& random);
Scene build_hotel(const Layout& layout, Random& random);
Scene build_room(const Layout& layout, Random& random);

}  // namespace gravreg::sim
