#include "pipeline/scan/vertical.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostNormals = 3000;
constexpr std::size_t kMostInGridSearch = 500;
constexpr double kGridStep = 0.06;

using Normals = std::vector<Eigen::Vector3d>;

double weight_of(double miss, double tolerance) {
    const double ratio2 = miss * miss / (tolerance * tolerance);
    return 1 / ((1 + ratio2) * (1 + ratio2));
}

/// The sine of the angle by which a surface is neither level nor upright.
double miss_of(const Eigen::Vector3d& normal, const Eigen::Vector3d& up) {
    const double cosine = normal.dot(up);
    return cosine * cosine < 0.5 ? std::abs(cosine) : std::sqrt(std::max(1 - cosine * cosine, 0.0));
}

/// The lean (a, b), for up = (a, b, 1), under which the most normals are level or upright.
Eigen::Vector2d best_on_grid(const Normals& normals) {
    const double most = std::tan(kMostLeanDeg * kDegree);
    const int steps = static_cast<int>(most / kGridStep);
    Eigen::Vector2d best = Eigen::Vector2d::Zero();
    double highest = 0;
    for (int i = -steps; i <= steps; ++i) {
        for (int j = -steps; j <= steps; ++j) {
            const Eigen::Vector2d lean(i * kGridStep, j * kGridStep);
            if (lean.norm() > most) continue;
            const Eigen::Vector3d up = lean.homogeneous().normalized();
            double sum = 0;
            for (std::size_t k = 0; k < std::min(normals.size(), kMostInGridSearch); ++k) {
                sum += weight_of(miss_of(normals[k], up), 2 * kGridStep);
            }
            // One wall alone allows any lean along it, and then the least is the likeliest.
            sum *= 1 - 0.2 * lean.squaredNorm();
            if (sum > highest) {
                highest = sum;
                best = lean;
            }
        }
    }
    return best;
}

}  // namespace

Eigen::Vector3d apparent_up(const Surface& surface) {
    Normals normals;
    for (const Sample& sample : surface.samples) {
        if (sample.shape == Shape::kSmooth) normals.push_back(sample.normal.cast<double>());
        if (normals.size() == kMostNormals) break;
    }
    // A floor's normal asks for (a, b) = (nx, ny) / nz, and a wall's for a nx + b ny = -nz.
    Eigen::Vector2d lean = best_on_grid(normals);
    for (const double tolerance : {0.1, 0.06, 0.04, 0.03, 0.03}) {
        Eigen::Matrix2d normal_matrix = Eigen::Matrix2d::Identity();
        Eigen::Vector2d right_side = lean;
        const auto add = [&](const Eigen::Vector2d& row, double wanted) {
            const double weight = weight_of(row.dot(lean) - wanted, tolerance);
            normal_matrix += weight * row * row.transpose();
            right_side += weight * wanted * row;
        };
        for (const Eigen::Vector3d& normal : normals) {
            if (normal.z() * normal.z() > 0.5) {
                add(Eigen::Vector2d::UnitX(), normal.x() / normal.z());
                add(Eigen::Vector2d::UnitY(), normal.y() / normal.z());
            } else {
                add(normal.head<2>(), -normal.z());
            }
        }
        lean = normal_matrix.inverse() * right_side;
    }
    // An object or a hillside has some best lean too, but few of its normals agree with it.
    const Eigen::Vector3d up = lean.homogeneous().normalized();
    const auto agrees = [&](const Eigen::Vector3d& normal) { return miss_of(normal, up) < kGridStep; };
    const auto agreeing = static_cast<std::size_t>(std::count_if(normals.begin(), normals.end(), agrees));
    return 4 * agreeing > normals.size() ? up : Eigen::Vector3d::UnitZ();
}

}  // namespace gravreg
