// Things that stand in more than one kind of scene.
#pragma once

#include "../scene.hpp"

namespace gravreg::sim {

/// A leaning, tapering trunk with branches and foliage above `bare_share` of its height.
void add_tree(Scene& scene, Random& random, const Vec3& foot, double height, double bare_share);
void add_bush(Scene& scene, Random& random, const Vec3& foot);
/// A cabinet, crate or shed: a box up to `most` in size and at least 40 % of it, sunk a little into the ground.
void add_block(Scene& scene, Random& random, const Affine& frame, const Vec3& most);
/// A post with a plate that faces along the frame's x.
void add_sign(Scene& scene, Random& random, const Affine& frame);
void add_person(Scene& scene, Random& random, const Affine& frame);
/// Centred on the frame, with one corner of its top at `corner`.
void add_table(Scene& scene, const Affine& frame, const Vec3& corner);
/// Its back is towards the frame's y.
void add_chair(Scene& scene, const Affine& frame);
/// Up to `most` people near each station, there for that scan only.
void add_passers_by(Scene& scene, Random& random, const Layout& layout, double half_width, int most);

/// Calls place(x) at irregular steps, each from `least` to `most` long.
template <typename Place>
void scatter_along(Random& random, double from, double to, double least, double most, Place place) {
    double x = from + random.between(0, most);
    while (x < to) {
        place(x);
        x += random.between(least, most);
    }
}

}  // namespace gravreg::sim
