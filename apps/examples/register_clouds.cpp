// Aligns two clouds in memory: a made-up yard, and the same yard seen from a turned and shifted frame.
#include <gravreg/registration.hpp>
#include <iostream>

namespace {

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

void add_rectangle(Cloud& cloud, const Eigen::Vector3f& corner, const Eigen::Vector3f& side,
                   const Eigen::Vector3f& other) {
    const int along = static_cast<int>(side.norm() * 20);
    const int across = static_cast<int>(other.norm() * 20);
    for (int i = 0; i < along; ++i) {
        for (int j = 0; j < across; ++j)
            cloud.emplace_back().getVector3fMap() = corner + side * i / along + other * j / across;
    }
}

}  // namespace

int main() {
    Cloud target;
    add_rectangle(target, {-8, -6, -1.5}, {16, 0, 0}, {0, 12, 0});
    add_rectangle(target, {-8, 6, -1.5}, {16, 0, 0}, {0, 0, 4});
    add_rectangle(target, {8, -6, -1.5}, {0, 12, 0}, {0, 0, 3});
    add_rectangle(target, {-8, -1, -1.5}, {4, -5, 0}, {0, 0, 2});

    const Eigen::Isometry3f truth =
        Eigen::Translation3f(2, -1, 0.3F) * Eigen::AngleAxisf(1.1F, Eigen::Vector3f::UnitZ());
    Cloud source = target;
    for (pcl::PointXYZ& point : source) point.getVector3fMap() = truth.inverse() * point.getVector3fMap();

    const gravreg::Registration result = gravreg::register_clouds(source, target);
    std::cout << gravreg::verdict_name(result.verdict) << ": " << result.reason << '\n';
    if (result.verdict != gravreg::Verdict::kAligned) return 3;
    std::cout << result.T_target_source->matrix() << '\n';
    return result.T_target_source->matrix().isApprox(truth.matrix().cast<double>(), 1e-3) ? 0 : 1;
}
