// Where a ray meets each unit shape. Rays are given in the shape's own frame.
#pragma once

#include <algorithm>
#include <limits>

#include "scene.hpp"

namespace gravreg::sim {

constexpr double kMiss = std::numeric_limits<double>::infinity();

/// Where a ray o + t d enters and leaves a shape; both kMiss if it passes by.
struct Span {
    double in = kMiss, out = kMiss;
};

inline Span through_ball(const Vec3& o, const Vec3& d) {
    const double a = dot(d, d), b = dot(o, d), discriminant = b * b - a * (dot(o, o) - 1);
    if (discriminant <= 0) return {};
    const double root = std::sqrt(discriminant), scale = 1 / a;
    return {(-b - root) * scale, (-b + root) * scale};
}

inline double hit_box(const Vec3& o, const Vec3& d) {
    double in = 0, out = kMiss;
    const auto clip = [&](double start, double step) {
        const double scale = 1 / step, a = (-1 - start) * scale, b = (1 - start) * scale;
        in = std::max(in, std::min(a, b));
        out = std::min(out, std::max(a, b));
    };
    clip(o.x, d.x);
    clip(o.y, d.y);
    clip(o.z, d.z);
    return in <= out ? in : kMiss;
}

inline double hit_tube(const Vec3& o, const Vec3& d) {
    const Span span = through_ball({o.x, o.y, 0}, {d.x, d.y, 0});
    for (const double t : {span.in, span.out}) {
        if (t > 0 && std::abs(o.z + t * d.z) <= 1) return t;
    }
    return kMiss;
}

inline double hit_triangle(const Vec3& o, const Vec3& d) {
    constexpr double kSeam = 1e-9;
    const double t = -o.z / d.z, u = o.x + t * d.x, v = o.y + t * d.y;
    return u >= -kSeam && v >= -kSeam && u + v <= 1 + kSeam ? t : kMiss;
}

inline double hit_foliage(const Span& span, double free_path, std::uint64_t bits) {
    if (span.in == kMiss) return kMiss;
    const double t = std::max(span.in, 0.0) - free_path * std::log(to_fraction(bits));
    return t < span.out ? t : kMiss;
}

/// Whether the ray with these random bits goes through a shape unturned.
inline bool passes(const Shape& shape, std::uint64_t bits) {
    return to_fraction(bits) <= shape.clear;
}

/// Whether a ray that did not pass is reflected. If not, it returns from the shape itself.
inline bool reflects(const Shape& shape, std::uint64_t bits) {
    return to_fraction(bits) <= shape.clear + shape.specular;
}

}  // namespace gravreg::sim
