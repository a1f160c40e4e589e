// Vectors and affine maps.
#pragma once

#include <cmath>

namespace gravreg::sim {

constexpr double kPi = 3.14159265358979323846;
constexpr double kDegree = kPi / 180;

struct Vec3 {
    double x = 0, y = 0, z = 0;
};

inline Vec3 operator+(const Vec3& a, const Vec3& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
}

inline Vec3 operator-(const Vec3& a, const Vec3& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}

inline Vec3 operator*(double scale, const Vec3& a) {
    return {scale * a.x, scale * a.y, scale * a.z};
}

inline double dot(const Vec3& a, const Vec3& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

inline Vec3 cross(const Vec3& a, const Vec3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline double norm(const Vec3& a) {
    return std::sqrt(dot(a, a));
}

inline Vec3 unit(const Vec3& a) {
    return (1 / norm(a)) * a;
}

inline Vec3 heading(double yaw) {
    return {std::cos(yaw), std::sin(yaw), 0};
}

inline Vec3 up(double height) {
    return {0, 0, height};
}

/// p -> origin + p.x x + p.y y + p.z z.
struct Affine {
    Vec3 x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1}, origin;

    Vec3 direction(const Vec3& d) const { return d.x * x + d.y * y + d.z * z; }
    Vec3 point(const Vec3& p) const { return origin + direction(p); }
};

inline Affine operator*(const Affine& a, const Affine& b) {
    return {a.direction(b.x), a.direction(b.y), a.direction(b.z), a.point(b.origin)};
}

inline Affine inverse(const Affine& a) {
    const double scale = 1 / dot(a.x, cross(a.y, a.z));
    const Vec3 u = scale * cross(a.y, a.z), v = scale * cross(a.z, a.x), w = scale * cross(a.x, a.y);
    return {{u.x, v.x, w.x},
            {u.y, v.y, w.y},
            {u.z, v.z, w.z},
            -1 * Vec3{dot(u, a.origin), dot(v, a.origin), dot(w, a.origin)}};
}

/// An upright frame at `origin`.
inline Affine frame_at(const Vec3& origin, double yaw = 0) {
    return {heading(yaw), cross(up(1), heading(yaw)), up(1), origin};
}

}  // namespace gravreg::sim
