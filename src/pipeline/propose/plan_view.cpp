#include "pipeline/propose/plan_view.hpp"

#include "base/statistics.hpp"

namespace gravreg {
namespace {

constexpr float kTurn = static_cast<float>(360 * kDegree);
constexpr int kFacingSectors = 12;
constexpr float kSteepRise = 0.94F;  // a normal more than 20 degrees from upright shows which way a surface faces
constexpr float kLevelRise = 0.7F;
constexpr std::size_t kMostSteep = 8000;
constexpr float kDrawnForExtent = 2000;
constexpr float kLeastSlope = 0.02F;

float facing_of(const Eigen::Vector2f& normal) {
    const float facing = std::atan2(normal.y(), normal.x());
    return facing < 0 ? facing + kTurn : facing;
}

}  // namespace

PlanView::PlanView(const View& view, const Eigen::Vector3d& up, Relief relief, float extent) : relief_(relief) {
    const Eigen::Vector3d halfway = (up + Eigen::Vector3d::UnitZ()).normalized();
    const Eigen::Vector3d axis = up.cross(halfway);
    from_local_.linear() = Eigen::Quaterniond(up.dot(halfway), axis.x(), axis.y(), axis.z()).toRotationMatrix();
    const Motion levelling(from_local_);
    std::size_t rough = 0;
    for (Sample sample : view.surface.samples) {
        // Foliage lands on foliage under many poses, so only a little of it is kept.
        if (sample.shape == Shape::kLone || (sample.shape == Shape::kRough && ++rough % 8 != 0)) continue;
        sample.point = levelling(sample.point);
        sample.normal = levelling.turn * sample.normal;
        if (std::abs(sample.normal.z()) < kSteepRise && steep_.size() < kMostSteep) steep_.push_back(sample);
        if (std::abs(sample.normal.z()) > kLevelRise && sample.shape == Shape::kSmooth) level_.push_back(sample);
    }

    // Samples crowd around the scanner, so they are drawn by their spacing: the far ones are where scans overlap.
    std::vector<const Sample*> shown;
    const std::vector<Sample>& all = relief == Relief::kWalls ? steep_ : level_;
    float total = 0;
    for (const Sample& sample : all) total += sample.spacing;
    float sum = 0;
    for (const Sample& sample : all) {
        sum += sample.spacing;
        while (static_cast<float>(shown.size()) < kDrawnForExtent * sum / total) shown.push_back(&sample);
    }
    std::vector<float> values(shown.size());
    Eigen::Vector3f centre = Eigen::Vector3f::Zero();
    for (int k = 0; k < 2; ++k) {
        for (std::size_t i = 0; i < shown.size(); ++i) values[i] = shown[i]->point[k];
        centre[k] = (quantile(values, 1 - extent) + quantile(values, extent)) / 2;
    }
    from_local_.translation() = -centre.cast<double>();
    for (std::vector<Sample>* samples : {&steep_, &level_}) {
        for (Sample& sample : *samples) sample.point -= centre;
    }
    for (std::size_t i = 0; i < shown.size(); ++i) values[i] = shown[i]->point.head<2>().norm();
    radius_ = quantile(values, extent);
}

std::vector<gk_wall> PlanView::elements(float cell, bool both_sides) const {
    std::vector<gk_wall> found = relief_ == Relief::kWalls ? walls(cell, both_sides) : slopes(cell);
    std::stable_sort(found.begin(), found.end(),
                     [](const gk_wall& a, const gk_wall& b) { return a.facing < b.facing; });
    return found;
}

/// One for each cell and way of facing. Clutter faces every way, so a cell's walls share a weight of one.
std::vector<gk_wall> PlanView::walls(float cell, bool both_sides) const {
    struct Sum {
        Eigen::Vector2f place = Eigen::Vector2f::Zero();
        Eigen::Vector2f normal = Eigen::Vector2f::Zero();
        float count = 0;
    };
    const PlanGrid grid(radius_, cell);
    std::vector<int> numbers(grid.size(), -1);
    std::vector<std::array<Sum, kFacingSectors>> cells;
    for (const Sample& sample : steep_) {
        const int at = grid.cell_of(sample.point);
        if (at < 0 || sample.point.head<2>().norm() > radius_) continue;
        if (numbers[at] < 0) {
            numbers[at] = static_cast<int>(cells.size());
            cells.emplace_back();
        }
        for (int side = 0; side < (both_sides ? 2 : 1); ++side) {
            const Eigen::Vector2f facing = (side == 0 ? 1.0F : -1.0F) * sample.normal.head<2>();
            Sum& sum = cells[numbers[at]][std::lround(facing_of(facing) / kTurn * kFacingSectors) % kFacingSectors];
            sum = {sum.place + sample.point.head<2>(), sum.normal + facing, sum.count + 1};
        }
    }
    std::vector<gk_wall> found;
    for (const auto& sectors : cells) {
        float total = 0;
        for (const Sum& sum : sectors) total += sum.count / (both_sides ? 2.0F : 1.0F);
        for (const Sum& sum : sectors) {
            if (sum.count == 0) continue;
            found.push_back({sum.place.x() / sum.count, sum.place.y() / sum.count, facing_of(sum.normal),
                             sum.count / (total + 0.5F)});
        }
    }
    return found;
}

/// The way that the ground falls at each cell, by the plane through the mean heights of the nine around it.
std::vector<gk_wall> PlanView::slopes(float cell) const {
    const PlanGrid grid(radius_, cell);
    std::vector<Eigen::Vector4f> sums(grid.size(), Eigen::Vector4f::Zero());
    for (const Sample& sample : level_) {
        if (const int at = grid.cell_of(sample.point); at >= 0) sums[at] += sample.point.homogeneous();
    }
    std::vector<gk_wall> found;
    for (int at = 0; at < static_cast<int>(grid.size()); ++at) {
        if (sums[at].w() == 0) continue;
        const Eigen::Vector3f middle = sums[at].hnormalized();
        Eigen::Matrix4f moments = Eigen::Matrix4f::Zero();
        for (int k = 0; k < 9; ++k) {
            const Eigen::Vector4f& sum = sums[at + (k / 3 - 1) * grid.width() + k % 3 - 1];
            if (sum.w() == 0) continue;
            const Eigen::Vector4f offset = ((sum.hnormalized() - middle) / cell).homogeneous();
            moments += offset * offset.transpose();
        }
        moments /= moments(3, 3);
        moments -= Eigen::Matrix4f(moments.col(3) * moments.row(3));
        const Eigen::Matrix2f spread = moments.topLeftCorner<2, 2>();
        if (spread.determinant() < 0.03F) continue;  // the cells lie along a line
        const Eigen::Vector2f fall = -spread.inverse() * moments.col(2).head<2>();
        if (fall.norm() < kLeastSlope) continue;
        found.push_back({middle.x(), middle.y(), facing_of(fall), std::min(fall.norm() / (3 * kLeastSlope), 1.0F)});
    }
    return found;
}

}  // namespace gravreg
