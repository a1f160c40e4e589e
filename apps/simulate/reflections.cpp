#include "reflections.hpp"

#include "hits.hpp"

namespace gravreg::sim {
namespace {

constexpr std::size_t kLeafItems = 4;
constexpr int kMostBounces = 3;
constexpr double kLift = 1e-6;  // so that a ray does not meet the surface that it leaves

Vec3 lower(const Vec3& a, const Vec3& b) {
    return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}

Vec3 upper(const Vec3& a, const Vec3& b) {
    return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)};
}

Vec3 absolute(const Vec3& a) {
    return upper(a, -1 * a);
}

Vec3 product(const Vec3& a, const Vec3& b) {
    return {a.x * b.x, a.y * b.y, a.z * b.z};
}

/// The axis of the largest part.
Vec3 main_axis(const Vec3& a) {
    return a.x >= a.y && a.x >= a.z ? Vec3{1, 0, 0} : a.y >= a.z ? Vec3{0, 1, 0} : up(1);
}

double hit(const Shape& shape, const Vec3& o, const Vec3& d, std::uint64_t bits) {
    switch (shape.form) {
        case Form::kBox:
            return passes(shape, bits) ? kMiss : hit_box(o, d);
        case Form::kTube:
            return hit_tube(o, d);
        case Form::kBall:
            return through_ball(o, d).in;
        case Form::kTriangle:
            return hit_triangle(o, d);
        case Form::kFoliage:
            return hit_foliage(through_ball(o, d), shape.free_path, bits);
    }
    return kMiss;
}

}  // namespace

Reflections::Reflections(const std::vector<Shape>& shapes) {
    for (const Shape& shape : shapes) {
        const Affine& place = shape.place;
        const Vec3 half = absolute(place.x) + absolute(place.y) + absolute(place.z);
        items_.push_back({&shape, inverse(place), place.origin - half, place.origin + half});
    }
    split(0, items_.size());
}

void Reflections::split(std::size_t first, std::size_t last) {
    Node node{items_[first].low, items_[first].high, first, last, 0};
    Vec3 least = node.low + node.high, most = least;
    for (std::size_t i = first; i < last; ++i) {
        const Item& item = items_[i];
        node.low = lower(node.low, item.low), node.high = upper(node.high, item.high);
        least = lower(least, item.low + item.high), most = upper(most, item.low + item.high);
    }
    const std::size_t index = nodes_.size();
    nodes_.push_back(node);
    if (last - first > kLeafItems) {
        const Vec3 axis = main_axis(most - least);
        const std::size_t middle = (first + last) / 2;
        std::nth_element(
            items_.begin() + first, items_.begin() + middle, items_.begin() + last,
            [&](const Item& a, const Item& b) { return dot(a.low + a.high, axis) < dot(b.low + b.high, axis); });
        split(first, middle);
        split(middle, last);
    }
    nodes_[index].next = nodes_.size();
}

Reflections::Hit Reflections::nearest(const Vec3& point, const Vec3& direction, double reach,
                                      std::uint64_t seed) const {
    const Vec3 scale{1 / direction.x, 1 / direction.y, 1 / direction.z};
    Hit best{reach, nullptr, 0};
    for (std::size_t index = 0; index < nodes_.size();) {
        const Node& node = nodes_[index];
        const Vec3 a = product(node.low - point, scale), b = product(node.high - point, scale);
        const Vec3 in = lower(a, b), out = upper(a, b);
        if (std::max({0.0, in.x, in.y, in.z}) > std::min({best.distance, out.x, out.y, out.z})) {
            index = node.next;
            continue;
        }
        if (++index != node.next) continue;
        for (std::size_t i = node.first; i < node.last; ++i) {
            const Item& item = items_[i];
            const std::uint64_t bits = hash(seed, i);
            const double t = hit(*item.shape, item.to_unit.point(point), item.to_unit.direction(direction), bits);
            if (t > 0 && t < best.distance) best = {t, item.shape, bits};
        }
    }
    return best;
}

double Reflections::follow(const Shape& mirror, Vec3 point, Vec3 direction, double reach, std::uint64_t seed) const {
    const Shape* box = &mirror;
    double travelled = 0;
    for (int bounce = 0; bounce < kMostBounces; ++bounce) {
        const Vec3 normal = unit(box->place.direction(main_axis(absolute(inverse(box->place).point(point)))));
        direction = direction - 2 * dot(direction, normal) * normal;
        const Hit next = nearest(point + kLift * direction, direction, reach - travelled, hash(seed, bounce));
        if (next.shape == nullptr || next.shape->dark) return kMiss;
        travelled += kLift + next.distance;
        if (!reflects(*next.shape, next.bits)) return travelled;
        point = point + (kLift + next.distance) * direction;
        box = next.shape;
    }
    return kMiss;
}

}  // namespace gravreg::sim
