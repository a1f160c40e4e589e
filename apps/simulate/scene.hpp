// A scene is a list of unit shapes, each under an affine map, and the stations that look at them.
#pragma once

#include <functional>
#include <vector>

#include "geometry.hpp"
#include "random.hpp"

namespace gravreg::sim {

enum class Form {
    kBox,       ///< [-1, 1]^3
    kTube,      ///< x^2 + y^2 = 1 for |z| <= 1, open at both ends
    kBall,      ///< the unit sphere
    kFoliage,   ///< the unit ball, in which a ray stops at a random depth, if at all
    kTriangle,  ///< x, y >= 0 and x + y <= 1, at z = 0
};

constexpr int kEveryStation = -1;

struct Shape {
    Form form = Form::kBox;
    Affine place;                 ///< maps the unit shape into the world
    double free_path = 0;         ///< foliage: mean distance that a ray travels in it
    bool dark = false;            ///< stops a ray and returns nothing, as glass mostly does
    int seen_by = kEveryStation;  ///< traffic and people are gone by the next scan
    double clear = 0;             ///< a box: the share of rays that go through it
    double specular = 0;          ///< a box: the share that it reflects, which return from whatever they meet next
};

using HeightField = std::function<double(double x, double y)>;

/// What a scene must hold: stations that start near x = 0 and end before x = `length`.
struct Layout {
    int stations = 0;
    double spacing = 0;
    double length = 0;
    Vec3 size;  ///< of an empty room; zero leaves it to the seed
};

/// Where a station comes in a survey.
struct Setup {
    int sighted = -1;  ///< the earlier station that it was set up to see
    int storey = 0;    ///< a half landing counts with the storey below
};

struct Scene {
    std::vector<Shape> shapes;
    HeightField ground = [](double, double) { return 0.0; };
    double station_band = 1;       ///< stations stand within this of y = 0
    double range = 120;            ///< the scanner's reach
    std::uint64_t seed = 0;        ///< of the noise
    std::vector<Affine> stations;  ///< each maps a scanner's frame into the world
    std::vector<Setup> setups;     ///< one for each station
    /// Doors, chairs and people, as they stand during one scan.
    std::function<Scene(int station)> moving;

    Vec3 on_ground(double x, double y) const { return {x, y, ground(x, y)}; }

    // A returned reference lasts until the next shape is added.
    /// From the corner `low` to the corner `high` of `frame`.
    Shape& add_box(const Affine& frame, const Vec3& low, const Vec3& high);
    Shape& add_tube(const Vec3& from, const Vec3& to, double radius);
    Shape& add_ball(const Affine& frame, const Vec3& centre, const Vec3& radii);
    void add_foliage(const Vec3& centre, const Vec3& radii, double free_path);
    /// Triangles on `ground`, from x = `from` to `to` in steps of `step`, with a row of corners at each of `ys`.
    void add_ground(double from, double to, double step, const std::vector<double>& ys);
    /// Shows the shapes from index `first` on to one station only.
    void show_only_to(int station, std::size_t first);
};

/// From `from` to at least `to`.
std::vector<double> steps(double from, double to, double step);

/// Smooth hills with waves from `longest` down to `shortest`, each about as steep as `slope`.
HeightField hills(Random& random, double longest, double shortest, double slope);

/// Fills scene.stations with free spots, each `layout.spacing` from the one before. Where the scene has chosen its own
/// spots, it only turns and tilts their scanners.
void place_stations(Scene& scene, const Layout& layout, double tilt, Random& random);

}  // namespace gravreg::sim
