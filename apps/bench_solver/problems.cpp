#include "problems.hpp"

#include <algorithm>
#include <cmath>

namespace gravreg::bench {
namespace {

void add_noise(Point& point, sim::Random& random, double sigma) {
    const Point noise = gaussian_point(random, sigma);
    for (std::size_t k = 0; k < 3; ++k) point[k] += noise[k];
}

Matrix random_pose(sim::Random& random, std::optional<double> yaw) {
    const double drawn = random.within(kPi);
    return yaw_pose(yaw.value_or(drawn), point_in_cube(random));
}

void fit_in_cube(std::vector<Point>& points) {
    Point low = points.front(), high = low;
    for (const Point& point : points) {
        for (std::size_t k = 0; k < 3; ++k) {
            low[k] = std::min(low[k], point[k]);
            high[k] = std::max(high[k], point[k]);
        }
    }
    const double side = std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]});
    for (Point& point : points) {
        for (std::size_t k = 0; k < 3; ++k) point[k] = (2 * point[k] - low[k] - high[k]) / side;
    }
}

}  // namespace

Point apply(const Matrix& pose, const Point& point) {
    Point moved;
    for (std::size_t i = 0; i < 3; ++i) {
        moved[i] = pose[4 * i] * point[0] + pose[4 * i + 1] * point[1] + pose[4 * i + 2] * point[2] + pose[4 * i + 3];
    }
    return moved;
}

double distance(const Point& a, const Point& b) {
    const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
    return std::sqrt(x * x + y * y + z * z);
}

Matrix yaw_pose(double yaw, const Point& shift) {
    const double c = std::cos(yaw), s = std::sin(yaw);
    return {c, -s, 0, shift[0], s, c, 0, shift[1], 0, 0, 1, shift[2], 0, 0, 0, 1};
}

Matrix matrix_of(const gravreg_pose& pose) {
    Matrix matrix;
    std::copy_n(pose.T_target_source, matrix.size(), matrix.begin());
    return matrix;
}

gravreg_points points_of(const std::vector<Point>& points) {
    return {points.data(), points.size(), sizeof(Point), GRAVREG_DOUBLE};
}

// Two rotations differ by sqrt(8) sin(angle / 2) in the Frobenius norm, which keeps small angles exact.
double rotation_error_deg(const Matrix& a, const Matrix& b) {
    double squared = 0;
    for (const std::size_t i : {0, 1, 2, 4, 5, 6, 8, 9, 10}) squared += (a[i] - b[i]) * (a[i] - b[i]);
    return 2 * std::asin(std::min(std::sqrt(squared / 8), 1.0)) * 180 / kPi;
}

double translation_error(const Matrix& a, const Matrix& b) {
    return distance({a[3], a[7], a[11]}, {b[3], b[7], b[11]});
}

std::size_t count_inliers(const Problem& problem, const Matrix& pose) {
    std::size_t inliers = 0;
    for (std::size_t i = 0; i < problem.source.size(); ++i) {
        inliers += distance(bench::apply(pose, problem.source[i]), problem.target[i]) <= problem.threshold;
    }
    return inliers;
}

Point point_in_cube(sim::Random& random) {
    return {random.within(1), random.within(1), random.within(1)};
}

Point gaussian_point(sim::Random& random, double sigma) {
    Point point;
    for (double& value : point) {
        const double radius = std::sqrt(-2 * std::log(sim::to_fraction(random.bits())));
        value = sigma * radius * std::cos(random.within(kPi));
    }
    return point;
}

Problem make_matches(const MatchRecipe& recipe) {
    sim::Random random(sim::hash(recipe.seed, recipe.matches));
    Problem problem{std::vector<Point>(recipe.matches), std::vector<Point>(recipe.matches),
                    random_pose(random, recipe.yaw), recipe.threshold};
    auto outliers = static_cast<std::size_t>(std::llround(static_cast<double>(recipe.matches) * recipe.outlier_rate));
    for (std::size_t i = 0; i < recipe.matches; ++i) {
        const bool outlier = random.bits() % (recipe.matches - i) < outliers;
        outliers -= outlier;
        problem.source[i] = point_in_cube(random);
        problem.target[i] = outlier ? point_in_cube(random) : bench::apply(problem.truth, problem.source[i]);
        add_noise(problem.source[i], random, recipe.noise);
        add_noise(problem.target[i], random, recipe.noise);
    }
    return problem;
}

Problem make_point_sets(std::vector<Point> model, std::size_t count, double overlap, std::uint64_t seed) {
    sim::Random random(sim::hash(seed, count));
    fit_in_cube(model);
    sim::shuffle_records(model.data(), model.size(), 1, random.bits());
    model.resize(std::min(count, model.size()));
    Problem problem{model, model, random_pose(random, std::nullopt), 0.005};
    sim::shuffle_records(problem.target.data(), model.size(), 1, random.bits());
    problem.target.resize(static_cast<std::size_t>(std::llround(static_cast<double>(model.size()) * overlap)));
    for (Point& point : problem.target) {
        point = bench::apply(problem.truth, point);
        add_noise(point, random, 0.001);
    }
    return problem;
}

}  // namespace gravreg::bench
