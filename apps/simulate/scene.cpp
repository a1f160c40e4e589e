#include "scene.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

namespace gravreg::sim {
namespace {

constexpr double kClearance = 0.6;  // room for the tripod
constexpr int kMostTries = 200;
constexpr std::size_t kMostDeadEnds = 100;

Shape& add(Scene& scene, Form form, const Affine& place) {
    return scene.shapes.emplace_back(Shape{form, place});
}

Affine stretched(const Vec3& centre, const Vec3& half) {
    return {{half.x, 0, 0}, {0, half.y, 0}, {0, 0, half.z}, centre};
}

void add_triangle(Scene& scene, const Vec3& a, const Vec3& b, const Vec3& c) {
    add(scene, Form::kTriangle, {b - a, c - a, unit(cross(b - a, c - a)), a});
}

/// Judged by the shape's box, whose axes are at right angles. One may stand inside a tube wider than any trunk.
bool is_in_the_way(const Shape& shape, const Vec3& point) {
    const Affine& place = shape.place;
    if (shape.form == Form::kTriangle || (shape.form == Form::kTube && norm(place.x) > 2)) return false;
    const auto reaches = [&](const Vec3& axis) {
        const double half = norm(axis);
        return std::abs(dot(point - place.origin, axis)) < (half + kClearance) * half;
    };
    return reaches(place.x) && reaches(place.y) && reaches(place.z);
}

std::optional<Vec3> next_spot(const Scene& scene, double spacing, Random& random) {
    for (int tries = 0; tries < kMostTries; ++tries) {
        double x = random.within(1), y = random.within(scene.station_band);
        if (!scene.stations.empty()) {
            const Vec3& last = scene.stations.back().origin;
            y = random.between(std::max(-scene.station_band, last.y - 0.6 * spacing),
                               std::min(scene.station_band, last.y + 0.6 * spacing));
            x = last.x + std::sqrt(spacing * spacing - (y - last.y) * (y - last.y));
        }
        const Vec3 spot = scene.on_ground(x, y) + up(random.between(1.4, 1.8));
        const auto blocks = [&](const Shape& shape) { return is_in_the_way(shape, spot); };
        if (std::none_of(scene.shapes.begin(), scene.shapes.end(), blocks)) return spot;
    }
    return std::nullopt;
}

/// Rodrigues' rotation about a unit axis.
Affine rotation(const Vec3& axis, double angle) {
    const auto turn = [&](const Vec3& v) {
        return v + std::sin(angle) * cross(axis, v) + (1 - std::cos(angle)) * cross(axis, cross(axis, v));
    };
    return {turn({1, 0, 0}), turn({0, 1, 0}), turn({0, 0, 1}), {}};
}

}  // namespace

Shape& Scene::add_box(const Affine& frame, const Vec3& low, const Vec3& high) {
    return add(*this, Form::kBox, frame * stretched(0.5 * (low + high), 0.5 * (high - low)));
}

Shape& Scene::add_tube(const Vec3& from, const Vec3& to, double radius) {
    const Vec3 axis = unit(to - from);
    const Vec3 across = radius * unit(cross(axis, std::abs(axis.z) < 0.9 ? up(1) : Vec3{1, 0, 0}));
    return add(*this, Form::kTube, {across, cross(axis, across), 0.5 * (to - from), 0.5 * (from + to)});
}

Shape& Scene::add_ball(const Affine& frame, const Vec3& centre, const Vec3& radii) {
    return add(*this, Form::kBall, frame * stretched(centre, radii));
}

void Scene::add_foliage(const Vec3& centre, const Vec3& radii, double free_path) {
    add(*this, Form::kFoliage, stretched(centre, radii)).free_path = free_path;
}

void Scene::add_ground(double from, double to, double step, const std::vector<double>& ys) {
    std::vector<Vec3> before, row;
    for (const double x : steps(from, to, step)) {
        row.clear();
        for (const double y : ys) row.push_back(on_ground(x, y));
        for (std::size_t i = 1; i < before.size(); ++i) {
            add_triangle(*this, before[i - 1], row[i - 1], before[i]);
            add_triangle(*this, row[i], before[i], row[i - 1]);
        }
        before.swap(row);
    }
}

void Scene::show_only_to(int station, std::size_t first) {
    for (std::size_t i = first; i < shapes.size(); ++i) shapes[i].seen_by = station;
}

std::vector<double> steps(double from, double to, double step) {
    std::vector<double> values{from};
    while (values.back() < to) values.push_back(from + step * static_cast<double>(values.size()));
    return values;
}

HeightField hills(Random& random, double longest, double shortest, double slope) {
    struct Wave {
        double direction, phase, height;
        Vec3 frequency;
    };
    std::vector<Wave> waves;
    double length = longest;
    while (length >= shortest) {
        Wave wave{random.within(kPi), random.within(kPi), random.between(0.4, 1) * slope * length / (2 * kPi), {}};
        wave.frequency = 2 * kPi / length * heading(wave.direction);
        waves.push_back(wave);
        length *= random.between(0.6, 0.8);
    }
    return [waves](double x, double y) {
        double height = 0;
        for (const Wave& wave : waves) height += wave.height * std::sin(dot(wave.frequency, {x, y, 0}) + wave.phase);
        return height;
    };
}

void place_stations(Scene& scene, const Layout& layout, double tilt, Random& random) {
    const auto set_up = [&](const Vec3& spot) {
        const Affine lean = rotation(heading(random.within(kPi)), tilt);
        return frame_at(spot, random.within(kPi)) * lean;
    };
    for (Affine& station : scene.stations) station = set_up(station.origin);
    std::size_t dead_ends = 0;
    while (static_cast<int>(scene.stations.size()) < layout.stations) {
        const std::optional<Vec3> spot = next_spot(scene, layout.spacing, random);
        if (!spot) {
            // The row has run into something wide, so it goes back, further each time, and takes another way.
            if (++dead_ends > kMostDeadEnds) throw std::invalid_argument("the scene has no room for these stations");
            scene.stations.resize(scene.stations.size() - std::min(dead_ends, scene.stations.size()));
            continue;
        }
        scene.stations.push_back(set_up(*spot));
    }
    for (int station = static_cast<int>(scene.setups.size()); station < layout.stations; ++station) {
        scene.setups.push_back({station - 1, 0});
    }
}

}  // namespace gravreg::sim
