// Follows rays that glass or a mirror has turned. They leave from anywhere, so they search a tree of bounding boxes.
#pragma once

#include <vector>

#include "scene.hpp"

namespace gravreg::sim {

class Reflections {
public:
    /// Borrows the shapes, of which there must be at least one.
    explicit Reflections(const std::vector<Shape>& shapes);

    /// How much further a ray goes once the box `mirror` has reflected it at `point`, or kMiss if nothing returns it
    /// within `reach`. A scanner knows nothing of the turn, and puts the point that far behind the mirror.
    double follow(const Shape& mirror, Vec3 point, Vec3 direction, double reach, std::uint64_t seed) const;

private:
    struct Item {
        const Shape* shape;
        Affine to_unit;
        Vec3 low, high;
    };
    /// Nodes are in depth-first order, so a node's first child follows it.
    struct Node {
        Vec3 low, high;
        std::size_t first, last;  ///< its items
        std::size_t next;         ///< the node after all of its descendants
    };
    struct Hit {
        double distance;
        const Shape* shape;
        std::uint64_t bits;
    };

    void split(std::size_t first, std::size_t last);
    Hit nearest(const Vec3& point, const Vec3& direction, double reach, std::uint64_t seed) const;

    std::vector<Item> items_;
    std::vector<Node> nodes_;
};

}  // namespace gravreg::sim
