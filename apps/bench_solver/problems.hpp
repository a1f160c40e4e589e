// The paper's synthetic problems, for the benchmark and the tests.
#pragma once

#include <gravreg/gravreg.h>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "../simulate/random.hpp"

namespace gravreg::bench {

inline constexpr double kPi = 3.14159265358979323846;

using Point = std::array<double, 3>;
using Matrix = std::array<double, 16>;  ///< row-major

struct Problem {
    std::vector<Point> source, target;
    Matrix truth{};
    double threshold = 0;
};

struct MatchRecipe {
    std::size_t matches = 2000;
    double outlier_rate = 0.95;
    std::uint64_t seed = 0;
    double noise = 0.005;
    double threshold = 0.025;
    std::optional<double> yaw = std::nullopt;  ///< in radians; random if empty
};

Point apply(const Matrix& pose, const Point& point);
double distance(const Point& a, const Point& b);
Matrix yaw_pose(double yaw, const Point& shift);
Matrix matrix_of(const gravreg_pose& pose);
gravreg_points points_of(const std::vector<Point>& points);

double rotation_error_deg(const Matrix& a, const Matrix& b);
double translation_error(const Matrix& a, const Matrix& b);
std::size_t count_inliers(const Problem& problem, const Matrix& pose);

Point point_in_cube(sim::Random& random);
Point gaussian_point(sim::Random& random, double sigma);

/// Points in [-1, 1]^3 under a random pose. Outliers get a random target in the same cube, and both clouds get noise.
Problem make_matches(const MatchRecipe& recipe);

/// `count` random points of the model, scaled to fit [-1, 1]^3, as the source. The target is the share `overlap` of
/// them under a random pose, shuffled, with noise of 0.001; the threshold is 0.005.
Problem make_point_sets(std::vector<Point> model, std::size_t count, double overlap, std::uint64_t seed);

}  // namespace gravreg::bench
