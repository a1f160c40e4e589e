// A patch's centre weights each voxel by its point count, so it is the mean of the raw points. Unweighted centroids
// would not do: where a surface runs along a voxel's face, the few noisy points that fall across it would count as
// much as the many that do not. Both patches cover the same place and the gap is measured along their mean normal, so
// the curvature of a trunk or a pipe cancels.
#include "pipeline/refine/patch_link.hpp"

#include "kernels/eigen3.h"

namespace gravreg {
namespace {

constexpr std::size_t kMostNeighbours = 128;
constexpr int kLeastPoints = 6;
constexpr double kLeastWidth = 0.08;      // middle eigenvalue over the largest
constexpr double kMostThickness = 0.25;   // least eigenvalue over the middle one
constexpr float kLeastAgreement = 0.85F;  // cosine between the two normals
constexpr float kGrazingSine = 0.2F;
/// Patches with this many times the variance of the smallest one owe it to their shape, and not to noise.
constexpr double kBentVariance = 8;

/// What a scan shows of a place. With too few points, it has no patch, and is not rough either.
struct Shown {
    std::optional<Patch> patch;
    bool is_rough = false;
};

Shown shown_at(const Pyramid& pyramid, const Eigen::Vector3f& site, float voxel) {
    const Level& level = pyramid.at(voxel);
    const PointIndex& index = *level.index;
    const float radius = kPatchVoxels * level.voxel;
    std::uint32_t places[kMostNeighbours];
    const std::size_t count = index.kernels().within(&index.raw(), site.data(), radius, places, kMostNeighbours);
    if (count < 3) return {};
    std::uint32_t ids[kMostNeighbours];
    for (std::size_t k = 0; k < count; ++k) ids[k] = index.raw().id[places[k]];
    pyramid.prefetch_own_points(level, ids, count);

    Patch patch{Eigen::Vector3f::Zero(), {}, {}, 0};
    Eigen::Vector3f first = Eigen::Vector3f::Zero();
    float second[6] = {};
    float centre_weight = 0;
    float point_weight = 0;
    float nearest2 = INFINITY;
    int points = 0;
    for (std::size_t k = 0; k < count; ++k) {
        const std::uint32_t id = ids[k];
        const Eigen::Vector3f offset = index.point_at(places[k]) - site;
        const float taper = 1.001F - offset.squaredNorm() / (radius * radius);
        patch.centre += taper * level.counts[id] * offset;
        centre_weight += taper * level.counts[id];
        Eigen::Vector3f own[GK_PICKS];
        const int taken = pyramid.own_points(level, id, own);
        for (int i = 0; i < taken; ++i) {
            const Eigen::Vector3f d = own[i] - site;
            if (d.squaredNorm() < nearest2) {
                nearest2 = d.squaredNorm();
                patch.own_point = own[i];
            }
            const Eigen::Vector3f weighted = taper * d;
            first += weighted;
            for (int row = 0, m = 0; row < 3; ++row) {
                for (int column = row; column < 3; ++column) second[m++] += weighted[row] * d[column];
            }
        }
        point_weight += taper * static_cast<float>(taken);
        points += taken;
    }
    if (points < kLeastPoints) return {};

    first /= point_weight;
    double covariance[6];
    for (int row = 0, m = 0; row < 3; ++row) {
        for (int column = row; column < 3; ++column, ++m)
            covariance[m] = second[m] / point_weight - first[row] * first[column];
    }
    double values[3];
    gk_eigenvalues(covariance, values);
    if (values[1] < kLeastWidth * values[2]) return {};
    if (values[0] > kMostThickness * values[1]) return {std::nullopt, true};
    Eigen::Vector3d normal;
    gk_eigenvector(covariance, values[0], normal.data());
    patch.centre = site + patch.centre / centre_weight;
    patch.normal = normal.cast<float>();
    patch.variance = static_cast<float>(std::max(values[0], 0.0));
    return {patch};
}

std::optional<Patch> patch_at(const Pyramid& pyramid, const Eigen::Vector3f& site, float voxel) {
    return shown_at(pyramid, site, voxel).patch;
}

/// Whether the scanners stood on opposite sides of a patch. They then saw two faces of one thing, such as a pole, and
/// closing that gap would pull them together.
bool parts_scanners(const Pair& pair, const Patch& fixed, const Motion& motion) {
    const RangeImage *own = pair.fixed.view().scanner(), *other = pair.moving.view().scanner();
    if (own == nullptr || other == nullptr) return false;
    return fixed.normal.dot(own->viewpoint() - fixed.centre) *
               fixed.normal.dot(motion(other->viewpoint()) - fixed.centre) <
           0;
}

/// From the scanner, or 0 without one.
float range_of(const ScanModel& scan, const Patch& patch) {
    const RangeImage* scanner = scan.view().scanner();
    return scanner != nullptr ? (patch.centre - scanner->viewpoint()).norm() : 0;
}

bool is_grazed(const ScanModel& scan, const Patch& patch) {
    const RangeImage* scanner = scan.view().scanner();
    return scanner != nullptr &&
           std::abs(patch.normal.dot(patch.centre - scanner->viewpoint())) < kGrazingSine * range_of(scan, patch);
}

/// From one of a scan's own points, across a smallest patch of the other. `to_other` leads into that one's frame.
PatchLink link_across(const Patch& small, const Eigen::Vector3f& point, bool of_moving, const Motion& to_other,
                      float voxel) {
    Patch fixed{small.own_point, small.normal, small.own_point, small.variance};
    Patch moving{point, to_other.turn.transpose() * small.normal, point, small.variance};
    if (!of_moving) std::swap(moving, fixed);
    // Two scan lines down a trunk lie in a plane too. So the surface may bend between the two points, as tightly as the
    // patch is wide.
    const float radius = kPatchVoxels * voxel;
    const float bulge = (to_other(point) - small.own_point).cross(small.normal).squaredNorm() / (2 * radius);
    return PatchLink{moving, fixed, fixed.normal.cast<double>(), 2 * small.variance + bulge * bulge, radius};
}

}  // namespace

std::optional<PatchLink> link_patches(const Pair& pair, const Eigen::Vector3f& site, const Motion& forward,
                                      const Motion& backward) {
    for (const float voxel : {pair.voxel, 2 * pair.voxel, 4 * pair.voxel, 8 * pair.voxel}) {
        const std::optional<Patch> fixed = patch_at(pair.fixed.pyramid(), site, voxel);
        std::optional<Patch> moving = fixed ? patch_at(pair.moving.pyramid(), backward(site), voxel) : std::nullopt;
        if (!moving || !fixed) continue;
        const float agreement = fixed->normal.dot(forward.turn * moving->normal);
        if (std::abs(agreement) < kLeastAgreement || parts_scanners(pair, *fixed, forward)) return std::nullopt;
        if (agreement < 0) moving->normal = -moving->normal;
        const Eigen::Vector3f normal = (fixed->normal + forward.turn * moving->normal).normalized();
        // Patches that diverge may not be one surface, as on a door that has swung. So the normals' disagreement, over
        // the patch and the distance between the centres, adds to the doubt about the gap.
        const float radius = kPatchVoxels * voxel;
        const float apart2 = (forward(moving->centre) - fixed->centre).squaredNorm() + radius * radius;
        return PatchLink{*moving, *fixed, normal.cast<double>(),
                         moving->variance + fixed->variance + (1 - std::abs(agreement)) * apart2, radius};
    }
    return std::nullopt;
}

std::optional<PatchLink> link_point(const Pair& pair, const Eigen::Vector3f& point, bool of_moving,
                                    const Motion& forward, const Motion& backward) {
    const Motion& to_other = of_moving ? forward : backward;
    const std::optional<Patch> small =
        patch_at((of_moving ? pair.fixed : pair.moving).pyramid(), to_other(point), pair.voxel);
    if (!small) return std::nullopt;
    return link_across(*small, point, of_moving, to_other, pair.voxel);
}

std::optional<PatchLink> link_two_points(const Pair& pair, const Eigen::Vector3f& from, const Eigen::Vector3f& to,
                                         const Motion& forward, const Motion& backward) {
    std::optional<PatchLink> link = link_patches(pair, to, forward, backward);
    if (!link) return link;
    if (link->radius > kPatchVoxels * pair.voxel) {
        // A widened patch may go round an edge. Its normal is then wrong on either face, and would draw the scan lines
        // of one scan on to those of the other. So the denser scan has the say, if it can tell.
        const Shown fixed = shown_at(pair.fixed.pyramid(), forward(from), pair.voxel);
        if (fixed.patch) return link_across(*fixed.patch, from, true, forward, pair.voxel);
        const Shown moving = shown_at(pair.moving.pyramid(), backward(to), pair.voxel);
        if (moving.patch) return link_across(*moving.patch, to, false, backward, pair.voxel);
        if (fixed.is_rough || moving.is_rough) return std::nullopt;
    }
    link->moving.centre = from;
    link->fixed.centre = to;
    // A patch's points lie about half its radius from its centre, and stray from its plane in proportion.
    link->variance *= std::min(4 * (forward(from) - to).squaredNorm() / (link->radius * link->radius), 1.0F);
    return link;
}

std::optional<PatchLink> link_at(const Pair& pair, const Eigen::Vector3f& site, const Motion& forward,
                                 const Motion& backward) {
    std::optional<PatchLink> wide = link_patches(pair, site, forward, backward);
    if (!wide) return wide;
    // The centre of a patch can lie off the surface, where single points do not: rays that graze the ground meet only
    // its crests, and a patch that a sparse scan fills on a door's jamb goes round the corner.
    const bool moving_is_far = range_of(pair.moving, wide->moving) > range_of(pair.fixed, wide->fixed);
    const bool grazed = moving_is_far ? is_grazed(pair.moving, wide->moving) : is_grazed(pair.fixed, wide->fixed);
    const std::optional<PatchLink> narrow =
        link_point(pair, (moving_is_far ? wide->moving : wide->fixed).own_point, moving_is_far, forward, backward);
    const auto near_normal = [&](const PatchLink& link) { return (moving_is_far ? link.fixed : link.moving).normal; };
    if (!narrow || std::abs(near_normal(*narrow).dot(near_normal(*wide))) < kLeastAgreement) return wide;
    return grazed || kBentVariance * narrow->variance < wide->variance ? narrow : wide;
}

}  // namespace gravreg
