#include "pipeline/refine/face_links.hpp"

#include "base/parallel.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostTried = 150000;  // voxels of each scan; it bounds the work
constexpr std::size_t kBlock = 2048;
constexpr int kLeastNeighbours = 5;
/// Of the variance of a place's neighbours, the share that may lie along the motion. On a surface that runs along it,
/// that is a half.
constexpr double kMostAlong = 0.05;

bool is_flat_across(const PointIndex& index, const Eigen::Vector3f& place, float radius, const Eigen::Vector3d& way) {
    gk_spread spread;
    index.kernels().spread(&index.raw(), place.data(), radius, &spread);
    const double* c = spread.covariance;
    const Eigen::Matrix3d covariance{{c[0], c[1], c[2]}, {c[1], c[3], c[4]}, {c[2], c[4], c[5]}};
    return spread.count >= kLeastNeighbours && way.dot(covariance * way) < kMostAlong * covariance.trace();
}

/// Tries the voxels of one scan on the surfaces of the other. Both must have a scanner.
class FaceFinder {
public:
    FaceFinder(const Pair& pair, const Pose& pose, bool of_moving, const Vector6d& motion,
               const Eigen::Vector3d& centre)
        : pair_(pair),
          of_moving_(of_moving),
          own_(of_moving ? pair.moving : pair.fixed),
          other_(of_moving ? pair.fixed : pair.moving),
          level_(own_.pyramid().at(pair.voxel)),
          near_(other_.pyramid().at(pair.voxel)),
          forward_(pose),
          backward_(pose.inverse()),
          motion_(motion),
          centre_(centre) {}

    std::size_t voxels() const { return level_.points.size(); }

    std::optional<PatchLink> link_of(std::uint32_t id) const {
        const Eigen::Vector3f& point = level_.points[id];
        const Eigen::Vector3f there = (of_moving_ ? forward_ : backward_)(point);
        const Eigen::Vector3d arm = (of_moving_ ? there : point).cast<double>() - centre_;
        const Eigen::Vector3d way = movement_at(arm, motion_).normalized();
        const Eigen::Vector3d turned = backward_.turn.cast<double>() * way;
        if (!is_far_and_same_side(point, there, of_moving_ ? turned : way, of_moving_ ? way : turned)) return {};
        if (!is_flat_across(*near_.index, there, kPatchVoxels * near_.voxel, of_moving_ ? way : turned)) return {};
        Eigen::Vector3f own[GK_PICKS];
        own_.pyramid().own_points(level_, id, own);
        std::optional<PatchLink> link = link_point(pair_, own[0], of_moving_, forward_, backward_);
        if (link && std::abs(link->normal.dot(way)) < kFacingCosine) link.reset();
        return link;
    }

private:
    /// Whether the own scanner is the further one, and both stand before the same face. Each has its own frame.
    bool is_far_and_same_side(const Eigen::Vector3f& point, const Eigen::Vector3f& there,
                              const Eigen::Vector3d& own_way, const Eigen::Vector3d& other_way) const {
        const Eigen::Vector3d own_ray = (point - own_.view().scanner()->viewpoint()).cast<double>();
        const Eigen::Vector3d other_ray = (there - other_.view().scanner()->viewpoint()).cast<double>();
        return own_ray.squaredNorm() > other_ray.squaredNorm() && own_ray.dot(own_way) * other_ray.dot(other_way) > 0;
    }

    const Pair& pair_;
    bool of_moving_;
    const ScanModel& own_;
    const ScanModel& other_;
    const Level& level_;
    const Level& near_;  ///< the other scan's
    Motion forward_, backward_;
    const Vector6d& motion_;
    const Eigen::Vector3d& centre_;
};

}  // namespace

std::vector<PatchLink> find_face_links(const Pair& pair, const Pose& pose, const Vector6d& motion,
                                       const Eigen::Vector3d& centre) {
    if (pair.moving.view().scanner() == nullptr || pair.fixed.view().scanner() == nullptr) return {};
    std::vector<PatchLink> links;
    for (const bool of_moving : {true, false}) {
        const FaceFinder finder(pair, pose, of_moving, motion, centre);
        const std::size_t stride = 1 + finder.voxels() / kMostTried, span = stride * kBlock;
        std::vector<std::vector<PatchLink>> found((finder.voxels() + span - 1) / span);
        parallel_for(found.size(), pair.settings.threads, 1, [&](std::size_t block) {
            for (std::size_t id = block * span; id < std::min(finder.voxels(), (block + 1) * span); id += stride) {
                if (const auto link = finder.link_of(static_cast<std::uint32_t>(id))) found[block].push_back(*link);
            }
        });
        for (const std::vector<PatchLink>& some : found) links.insert(links.end(), some.begin(), some.end());
    }
    return links;
}

}  // namespace gravreg
