#include "props.hpp"

namespace gravreg::sim {

void add_tree(Scene& scene, Random& random, const Vec3& foot, double height, double bare_share) {
    constexpr int kSegments = 5;
    const double radius = height * random.between(0.008, 0.018);
    const double spread = random.between(1.2, 2) + 0.08 * height;
    const double free_path = random.between(0.9, 2.2);
    const Vec3 lean{random.within(0.06), random.within(0.06), 1};
    std::vector<Vec3> joints{foot - up(0.4)};
    for (int segment = 0; segment < kSegments; ++segment) {
        const Vec3 bend{random.within(0.04), random.within(0.04), 0};
        joints.push_back(joints.back() + height / kSegments * (lean + bend));
        scene.add_tube(joints[segment], joints.back(), radius * (1 - 0.16 * segment));
    }
    for (int branches = random.whole(9, 15); branches > 0; --branches) {
        const double share = random.between(0.7 * bare_share, 0.999), along = share * kSegments;
        const int segment = static_cast<int>(along);
        const Vec3 root = joints[segment] + (along - segment) * (joints[segment + 1] - joints[segment]);
        const Vec3 outward = heading(random.within(kPi));
        const double length = spread * random.between(0.5, 1) * (1.4 - share);
        const Vec3 tip = root + length * (outward + up(random.between(0, 0.7)));
        scene.add_tube(root, tip, radius * random.between(0.12, 0.3));
        if (share < bare_share) continue;  // the lowest branches are dead
        const Vec3 radii{random.between(0.7, 1.4), random.between(0.7, 1.4), random.between(0.4, 0.85)};
        scene.add_foliage(tip, radii, free_path);
    }
}

void add_bush(Scene& scene, Random& random, const Vec3& foot) {
    const double size = random.between(0.3, 1.1);
    for (int clumps = random.whole(1, 3); clumps > 0; --clumps) {
        const Vec3 centre{random.within(0.8), random.within(0.8), random.between(0.3, 1)};
        const Vec3 radii{random.between(0.6, 1), random.between(0.6, 1), random.between(0.6, 1)};
        scene.add_foliage(foot + size * centre, size * radii, random.between(0.25, 0.8));
    }
}

void add_block(Scene& scene, Random& random, const Affine& frame, const Vec3& most) {
    const Vec3 size{most.x * random.between(0.4, 1), most.y * random.between(0.4, 1), most.z * random.between(0.4, 1)};
    scene.add_box(frame, {-size.x / 2, -size.y / 2, -0.4}, {size.x / 2, size.y / 2, size.z});
}

void add_sign(Scene& scene, Random& random, const Affine& frame) {
    const double height = random.between(2.2, 3.2), half = random.between(0.2, 0.45);
    scene.add_tube(frame.point(up(-0.3)), frame.point(up(height)), 0.035);
    scene.add_box(frame, {0.035, -half, height - random.between(0.4, 0.9)}, {0.05, half, height});
}

void add_person(Scene& scene, Random& random, const Affine& frame) {
    const double height = random.between(1.55, 1.9);
    for (const double leg : {-0.1, 0.1}) {
        scene.add_tube(frame.point({leg, leg, 0}), frame.point({0, leg, 0.55 * height}), 0.075);
    }
    scene.add_ball(frame, up(0.66 * height), {0.14, 0.24, 0.22 * height});
    scene.add_ball(frame, up(height - 0.11), {0.1, 0.085, 0.11});
}

void add_table(Scene& scene, const Affine& frame, const Vec3& corner) {
    scene.add_box(frame, {-corner.x, -corner.y, corner.z - 0.04}, corner);
    for (const double x : {0.04 - corner.x, corner.x - 0.04}) {
        for (const double y : {0.04 - corner.y, corner.y - 0.04}) {
            scene.add_tube(frame.point({x, y, 0}), frame.point({x, y, corner.z - 0.04}), 0.02);
        }
    }
}

void add_chair(Scene& scene, const Affine& frame) {
    add_table(scene, frame, {0.22, 0.22, 0.46});
    scene.add_box(frame, {-0.22, 0.19, 0.46}, {0.22, 0.22, 0.9});
}

void add_passers_by(Scene& scene, Random& random, const Layout& layout, double half_width, int most) {
    for (int station = 0; station < layout.stations; ++station) {
        const std::size_t first = scene.shapes.size();
        for (int people = random.whole(0, most); people > 0; --people) {
            const double x = station * layout.spacing + random.within(12), y = random.within(half_width);
            const Affine frame = frame_at(scene.on_ground(x, y), random.within(kPi));
            add_person(scene, random, frame);
        }
        scene.show_only_to(station, first);
    }
}

}  // namespace gravreg::sim
