// At each of some thousands of sites, both scans give a small patch, and the pose closes the gaps between the patches.
//
// A patch's centre weights each voxel by its point count, so it is the mean of the raw points. Unweighted centroids
// would not do: where a surface runs along a voxel's face, the few noisy points that fall across it would count as
// much as the many that do not. Both patches cover the same place and the gap is measured along their mean normal, so
// the curvature of a trunk or a pipe cancels.
#include "pipeline/fine_fit.hpp"

#include "kernels/eigen3.h"
#include "pipeline/contest.hpp"
#include "pipeline/parallel.hpp"
#include "pipeline/plane_equations.hpp"
#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

constexpr float kPatchVoxels = 2;
constexpr std::size_t kMostNeighbours = 128;
constexpr int kLeastPoints = 6;
constexpr double kLeastWidth = 0.08;      // middle eigenvalue over the largest
constexpr double kMostThickness = 0.25;   // least eigenvalue over the middle one
constexpr float kLeastAgreement = 0.85F;  // cosine between the two normals

constexpr std::size_t kWantedSites = 5000;
constexpr std::size_t kLeastSites = 12;
constexpr int kMostRounds = 5;
constexpr std::size_t kBlock = 256;
constexpr float kMostMedians = 8;  // over five standard deviations of Gaussian noise

struct Patch {
    Eigen::Vector3f centre;
    Eigen::Vector3f normal;
    Eigen::Vector3f own_point;  ///< one of the scan's, near the centre
    float variance;             ///< along the normal
};

std::optional<Patch> patch_at(const Pyramid& pyramid, const Eigen::Vector3f& site, float voxel) {
    const Level& level = pyramid.at(voxel);
    const PointIndex& index = *level.index;
    const float radius = kPatchVoxels * level.voxel;
    std::uint32_t places[kMostNeighbours];
    const std::size_t count = index.kernels().within(&index.raw(), site.data(), radius, places, kMostNeighbours);
    if (count < 3) return std::nullopt;

    Patch patch{Eigen::Vector3f::Zero(), {}, {}, 0};
    Eigen::Vector3f first = Eigen::Vector3f::Zero();
    float second[6] = {};
    float centre_weight = 0;
    float point_weight = 0;
    float highest = -1;
    int points = 0;
    for (std::size_t k = 0; k < count; ++k) {
        const std::uint32_t id = index.raw().id[places[k]];
        const Eigen::Vector3f offset = index.point_at(places[k]) - site;
        const float taper = 1.001F - offset.squaredNorm() / (radius * radius);
        patch.centre += taper * level.counts[id] * offset;
        centre_weight += taper * level.counts[id];
        Eigen::Vector3f own[GK_PICKS];
        const int taken = pyramid.own_points(level, id, own);
        for (int i = 0; i < taken; ++i) {
            const Eigen::Vector3f d = own[i] - site;
            const Eigen::Vector3f weighted = taper * d;
            first += weighted;
            for (int row = 0, m = 0; row < 3; ++row) {
                for (int column = row; column < 3; ++column) second[m++] += weighted[row] * d[column];
            }
        }
        point_weight += taper * static_cast<float>(taken);
        points += taken;
        if (taper > highest) {
            highest = taper;
            patch.own_point = own[0];
        }
    }
    if (points < kLeastPoints) return std::nullopt;

    first /= point_weight;
    double covariance[6];
    for (int row = 0, m = 0; row < 3; ++row) {
        for (int column = row; column < 3; ++column, ++m)
            covariance[m] = second[m] / point_weight - first[row] * first[column];
    }
    double values[3];
    gk_eigenvalues(covariance, values);
    if (values[1] < kLeastWidth * values[2] || values[0] > kMostThickness * values[1]) return std::nullopt;
    Eigen::Vector3d normal;
    gk_eigenvector(covariance, values[0], normal.data());
    patch.centre = site + patch.centre / centre_weight;
    patch.normal = normal.cast<float>();
    patch.variance = static_cast<float>(std::max(values[0], 0.0));
    return patch;
}

/// Two patches of one place, each in its own scan's frame, with normals that point the same way.
struct Link {
    Patch moving;
    Patch fixed;
    Eigen::Vector3d normal;  ///< their mean, in the fixed frame
    double variance;
};

/// Takes the smallest patches that both scans fill.
std::optional<Link> link_at(const Pair& pair, const Eigen::Vector3f& in_moving, const Eigen::Vector3f& in_fixed,
                            const Motion& motion) {
    for (const float voxel : {pair.voxel, 2 * pair.voxel, 4 * pair.voxel}) {
        const std::optional<Patch> fixed = patch_at(pair.fixed.pyramid(), in_fixed, voxel);
        std::optional<Patch> moving = fixed ? patch_at(pair.moving.pyramid(), in_moving, voxel) : std::nullopt;
        if (!moving) continue;
        const float agreement = fixed->normal.dot(motion.turn * moving->normal);
        if (std::abs(agreement) < kLeastAgreement) return std::nullopt;
        if (agreement < 0) moving->normal = -moving->normal;
        const Eigen::Vector3f normal = (fixed->normal + motion.turn * moving->normal).normalized();
        // The normals' disagreement, over the distance between the centres, adds to the doubt about the gap.
        const float apart2 = (motion(moving->centre) - fixed->centre).squaredNorm();
        return Link{*moving, *fixed, normal.cast<double>(),
                    moving->variance + fixed->variance + (1 - std::abs(agreement)) * apart2};
    }
    return std::nullopt;
}

/// The samples of both scans that lie near the other scan, in the fixed frame.
Points choose_sites(const Pair& pair, const Pose& pose) {
    std::array<Points, 4> lists;
    parallel_for(lists.size(), pair.settings.threads, 1, [&](std::size_t list) {
        const bool from_moving = list % 2 == 0;
        const bool flat = list >= 2;
        const ScanModel& from = from_moving ? pair.moving : pair.fixed;
        const ScanModel& onto = from_moving ? pair.fixed : pair.moving;

        const Motion motion(from_moving ? pose : pose.inverse());
        for (const Sample& sample : flat ? from.surface().flat : from.surface().structure) {
            if (lists[list].size() >= kWantedSites / (flat ? 6 : 3)) break;
            const Eigen::Vector3f place = motion(sample.point);
            const Level& level = level_for(onto, place, pair.voxel);
            if (!level.index->nearest(place, kPatchVoxels * level.voxel)) continue;
            if (shows_back(sample, place, motion.turn * sample.normal, onto)) continue;
            lists[list].push_back(from_moving ? place : sample.point);
        }
    });
    Points sites;
    for (const Points& list : lists) sites.insert(sites.end(), list.begin(), list.end());
    return sites;
}

std::vector<Link> find_links(const Pair& pair, const Points& sites, const Pose& pose) {
    const Motion forward(pose);
    const Motion backward(pose.inverse());
    std::vector<std::optional<Link>> found(sites.size());
    parallel_for(sites.size(), pair.settings.threads, 64,
                 [&](std::size_t i) { found[i] = link_at(pair, backward(sites[i]), sites[i], forward); });
    std::vector<Link> links;
    links.reserve(found.size());
    for (const std::optional<Link>& link : found) {
        if (link) links.push_back(*link);
    }
    return links;
}

double gap_of(const Link& link, const Pose& pose) {
    return link.normal.dot(pose * link.moving.centre.cast<double>() - link.fixed.centre.cast<double>());
}

Eigen::Vector3d centre_of(const std::vector<Link>& links) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const Link& link : links) sum += link.fixed.centre.cast<double>();
    return sum / static_cast<double>(links.size());
}

double typical_gap(const std::vector<Link>& links, const Pose& pose) {
    std::vector<double> gaps(links.size());
    for (std::size_t i = 0; i < links.size(); ++i) gaps[i] = std::abs(gap_of(links[i], pose));
    return quantile(std::move(gaps), 0.5);
}

/// Reweighted least squares. The tolerance starts wide, so that the few links that hold a weak axis are not taken
/// for outliers before they have had their say.
Pose close_gaps(const Pair& pair, const std::vector<Link>& links, Pose pose, double tolerance) {
    const Eigen::Vector3d centre = centre_of(links);
    std::vector<double> variances(links.size());
    for (std::size_t i = 0; i < links.size(); ++i) variances[i] = links[i].variance;
    const double least = pair.voxel / 1000;
    const double usual_variance = quantile(std::move(variances), 0.3) + least * least;
    for (int settled = 0; settled < 3; tolerance /= 2) {
        const double floor = 3 * typical_gap(links, pose) + least;
        settled += tolerance <= floor ? 1 : 0;
        tolerance = std::max(tolerance, floor);
        std::vector<PlaneEquations> blocks((links.size() + kBlock - 1) / kBlock);
        parallel_for(blocks.size(), pair.settings.threads, 1, [&](std::size_t block) {
            PlaneEquations sum;
            for (std::size_t i = block * kBlock; i < std::min(links.size(), (block + 1) * kBlock); ++i) {
                const double gap = gap_of(links[i], pose);
                const double doubt = tolerance * tolerance + usual_variance + links[i].variance;
                const double weight = 1 / (doubt * (1 + gap * gap / (tolerance * tolerance)));
                sum.add(plane_row(links[i].fixed.centre.cast<double>() - centre, links[i].normal), gap, weight);
            }
            blocks[block] = sum;
        });
        for (std::size_t block = 1; block < blocks.size(); ++block) blocks[0].add(blocks[block]);
        pose = blocks[0].solve(centre, 1e-5) * pose;
    }
    return pose;
}

/// For a motion m, the links resist with m' H m while they move by m' M m in all, and the weakest motion has the least
/// ratio. H pairs each row from one scan's normal with that from the other's: noise in the normals then averages out,
/// where squaring would make a bare floor seem to resist a slide.
void find_weakest(const std::vector<Link>& links, const Pose& pose, Fit& fit) {
    Matrix6d resistance = Matrix6d::Zero();
    Eigen::Matrix3d inertia = Eigen::Matrix3d::Zero();
    for (const Link& link : links) {
        const Eigen::Vector3d arm = link.fixed.centre.cast<double>() - fit.centre;
        resistance += plane_row(arm, link.fixed.normal.cast<double>()) *
                      plane_row(arm, pose.linear() * link.moving.normal.cast<double>()).transpose();
        inertia += arm.squaredNorm() * Eigen::Matrix3d::Identity() - arm * arm.transpose();
    }
    Matrix6d movement = Matrix6d::Identity() * static_cast<double>(links.size());
    movement.topLeftCorner<3, 3>() = inertia + 1e-9 * inertia.trace() * Eigen::Matrix3d::Identity();
    const std::optional<Mode> weakest = softest_mode((resistance + resistance.transpose()) / 2, movement);
    if (!weakest) return;
    const Vector6d& motion = weakest->motion;
    fit.weakest_strength = std::max(weakest->ratio, 0.0);
    fit.weakest_is_turn = motion.head<3>().dot(inertia * motion.head<3>()) > 0.5;
    fit.weakest_axis = (fit.weakest_is_turn ? motion.head<3>() : motion.tail<3>()).normalized();
}

/// Leaves out edges and foliage, where the distance from a plane says nothing of the pose.
double trimmed_rms(const std::vector<float>& residuals) {
    const float most = kMostMedians * quantile(residuals, 0.5);
    double sum = 0;
    double count = 0;
    for (const float residual : residuals) {
        if (residual > most) continue;
        sum += residual * residual;
        ++count;
    }
    return count > 0 ? std::sqrt(sum / count) : 0;
}

Fit describe_fit(const Pair& pair, std::vector<Link> links, const Pose& pose) {
    Fit fit;
    for (const Link& link : links) {
        const double distance =
            link.normal.dot(pose * link.moving.own_point.cast<double>() - link.fixed.centre.cast<double>());
        if (std::abs(distance) <= pair.voxel) fit.residuals.push_back(static_cast<float>(std::abs(distance)));
    }
    fit.rms = trimmed_rms(fit.residuals);

    const double closed = std::clamp(8 * typical_gap(links, pose), 0.1 * pair.voxel, 0.5 * pair.voxel);
    const auto open = [&](const Link& link) { return std::abs(gap_of(link, pose)) > closed; };
    links.erase(std::remove_if(links.begin(), links.end(), open), links.end());
    if (links.size() < kLeastSites) return fit;
    fit.centre = centre_of(links);
    fit.weight = static_cast<double>(links.size());
    for (const Link& link : links) {
        const Vector6d row = plane_row(link.fixed.centre.cast<double>() - fit.centre, link.normal);
        fit.information += row * row.transpose() / fit.weight;
    }
    find_weakest(links, pose, fit);
    return fit;
}

}  // namespace

FineFit fit_finely(const Pair& pair, const Pose& start) {
    const Points sites = choose_sites(pair, start);
    Pose pose = start;
    std::vector<Link> links;
    for (int round = 0; round < kMostRounds; ++round) {
        links = find_links(pair, sites, pose);
        if (links.size() < kLeastSites) return {pose, {}};
        const Pose before = pose;
        pose = close_gaps(pair, links, pose, pair.voxel / 2);
        if (separation(pair, before, pose) < 0.03F * pair.voxel) break;
    }
    return {pose, describe_fit(pair, std::move(links), pose)};
}

}  // namespace gravreg
