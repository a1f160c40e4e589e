// At each of some thousands of sites, both scans give a small patch, and the pose closes the gaps between the patches.
#include "pipeline/refine/fine_fit.hpp"

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "pipeline/refine/face_links.hpp"
#include "pipeline/refine/faces.hpp"
#include "pipeline/refine/fit_links.hpp"
#include "pipeline/refine/fit_precision.hpp"
#include "pipeline/refine/plane_equations.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kLeastSites = 12;
constexpr int kMostRounds = 5;
constexpr double kLooseShare = 0.01;  // of the overlap resists a motion that counts as loose
constexpr std::size_t kLeastFaces = 3;
constexpr std::size_t kBlock = 256;
constexpr float kMostMedians = 8;   // over five standard deviations of Gaussian noise
constexpr double kLeastRms = 1e-6;  // voxels: about what a float resolves

Eigen::Vector3d centre_of(const std::vector<PatchLink>& links) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const PatchLink& link : links) sum += link.fixed.centre.cast<double>();
    return sum / static_cast<double>(links.size());
}

double typical_gap(const std::vector<PatchLink>& links, const Pose& pose) {
    std::vector<double> gaps(links.size());
    for (std::size_t i = 0; i < links.size(); ++i) gaps[i] = std::abs(gap_of(links[i], pose));
    return quantile(std::move(gaps), 0.5);
}

/// How much a link counts: less if its patches are rough, or its gap is beyond the tolerance.
class Weighting {
public:
    Weighting(const Pair& pair, const std::vector<PatchLink>& links) : least_gap_(pair.voxel / 1000) {
        std::vector<double> variances(links.size());
        for (std::size_t i = 0; i < links.size(); ++i) variances[i] = links[i].variance;
        usual_variance_ = quantile(std::move(variances), 0.3) + least_gap_ * least_gap_;
    }

    double least_gap() const { return least_gap_; }
    double least_tolerance(double typical_gap) const { return 3 * typical_gap + least_gap_; }
    double operator()(const PatchLink& link, double gap, double tolerance) const {
        const double doubt = tolerance * tolerance + usual_variance_ + link.variance;
        return 1 / (doubt * (1 + gap * gap / (tolerance * tolerance)));
    }

private:
    double least_gap_;
    double usual_variance_;
};

Vector6d row_of(const PatchLink& link, const Eigen::Vector3d& centre) {
    return plane_row(link.fixed.centre.cast<double>() - centre, link.normal);
}

std::optional<Mode> weakest_mode(const std::vector<PatchLink>& links, const Pose& pose, const Eigen::Vector3d& centre) {
    Stiffness stiffness;
    for (const PatchLink& link : links) {
        stiffness.add(link.fixed.centre.cast<double>() - centre, link.fixed.normal.cast<double>(),
                      pose.linear() * link.moving.normal.cast<double>());
    }
    return stiffness.softest();
}

/// The weakest mode, scaled to move a link by about 1.
std::optional<Mode> weak_motion(const std::vector<PatchLink>& links, const Pose& pose, const Eigen::Vector3d& centre) {
    std::optional<Mode> weakest = weakest_mode(links, pose, centre);
    if (weakest) weakest->motion *= std::sqrt(static_cast<double>(links.size()));
    return weakest;
}

bool is_loose(const Mode& mode) {
    return mode.ratio < kLooseShare;
}

std::vector<Face> faces_among(const std::vector<PatchLink>& links, const std::vector<double>& weights,
                              const Vector6d& motion, const Eigen::Vector3d& centre, const Pose& before,
                              const Pose& pose) {
    std::vector<Face> faces;
    for (std::size_t i = 0; i < links.size(); ++i) {
        const PatchLink& link = links[i];
        const Eigen::Vector3d arm = link.fixed.centre.cast<double>() - centre, way = movement_at(arm, motion);
        const double facing = link.normal.dot(way);
        if (std::abs(facing) <= kFacingCosine * way.norm()) continue;
        faces.push_back({arm.dot(motion.tail<3>()), facing, gap_of(link, before), gap_of(link, pose), weights[i]});
    }
    return faces;
}

/// Reweighted least squares. The tolerance starts wide, so that the few links that hold a weak axis are not taken
/// for outliers before they have had their say. But then the many links of a door that swung would outweigh them, so
/// meanwhile the things that face the weak motion set it, with a vote each. They go on doing so for a loose slide, as
/// along a tunnel. Thousands of patches graze that, each scanner sees their ribs and joints from its own side, and this
/// bias does not average out.
Pose close_gaps(const Pair& pair, const std::vector<PatchLink>& links, const Eigen::Vector3d& centre,
                const std::optional<Mode>& weak, Pose pose) {
    const Weighting weighting(pair, links);
    double tolerance = pair.voxel / 2;
    std::vector<double> weights(links.size());
    for (int settled = 0; settled < 3; tolerance /= 2) {
        const double floor = weighting.least_tolerance(typical_gap(links, pose));
        settled += tolerance <= floor ? 1 : 0;
        tolerance = std::max(tolerance, floor);
        std::vector<PlaneEquations> blocks((links.size() + kBlock - 1) / kBlock);
        parallel_for(blocks.size(), pair.settings.threads, 1, [&](std::size_t block) {
            PlaneEquations sum;
            for (std::size_t i = block * kBlock; i < std::min(links.size(), (block + 1) * kBlock); ++i) {
                const double gap = gap_of(links[i], pose);
                weights[i] = weighting(links[i], gap, tolerance);
                sum.add(row_of(links[i], centre), gap, weights[i]);
            }
            blocks[block] = sum;
        });
        for (std::size_t block = 1; block < blocks.size(); ++block) blocks[0].add(blocks[block]);
        const Pose before = pose;
        pose = blocks[0].solve(centre, 1e-5) * pose;
        if (!weak || (settled > 0 && (!is_loose(*weak) || weak->is_turn))) continue;
        const std::vector<Face> faces = faces_among(links, weights, weak->motion, centre, before, pose);
        if (faces.size() < kLeastFaces) continue;
        pose = small_motion(closing_step(faces, tolerance, pair.voxel) * weak->motion, centre) * pose;
    }
    return pose;
}

void find_weakest(const std::vector<PatchLink>& links, const Pose& pose, Fit& fit) {
    const std::optional<Mode> weakest = weakest_mode(links, pose, fit.centre);
    if (!weakest) return;
    fit.weakest_strength = weakest->ratio;
    fit.weakest_is_turn = weakest->is_turn;
    fit.weakest_axis = (weakest->is_turn ? weakest->motion.head<3>() : weakest->motion.tail<3>()).normalized();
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

Matrix6d precision_of(const Pair& pair, const std::vector<PatchLink>& links, const Pose& pose,
                      const Eigen::Vector3d& centre) {
    const Weighting weighting(pair, links);
    const double tolerance = weighting.least_tolerance(typical_gap(links, pose));
    std::vector<SurfaceGap> gaps;
    gaps.reserve(links.size());
    for (const PatchLink& link : links) {
        const double gap = gap_of(link, pose);
        gaps.push_back({link.fixed.centre.cast<double>() - centre, link.fixed.normal.cast<double>(),
                        pose.linear() * link.moving.normal.cast<double>(), gap, weighting(link, gap, tolerance)});
    }
    return fit_precision(std::move(gaps), weighting.least_gap());
}

/// `further` links add to the precision, but are no fair sample of the overlap.
Fit describe_fit(const Pair& pair, std::vector<PatchLink> links, const std::vector<PatchLink>& further,
                 const Pose& pose) {
    Fit fit;
    for (const PatchLink& link : links) {
        const double distance =
            link.normal.dot(pose * link.moving.own_point.cast<double>() - link.fixed.centre.cast<double>());
        if (std::abs(distance) <= pair.voxel) fit.residuals.push_back(static_cast<float>(std::abs(distance)));
    }
    fit.rms = std::max(trimmed_rms(fit.residuals), kLeastRms * pair.voxel);

    const double closed = std::clamp(8 * typical_gap(links, pose), 0.1 * pair.voxel, 0.5 * pair.voxel);
    const auto open = [&](const PatchLink& link) { return std::abs(gap_of(link, pose)) > closed; };
    links.erase(std::remove_if(links.begin(), links.end(), open), links.end());
    if (links.size() < kLeastSites) return fit;
    fit.centre = centre_of(links);
    fit.weight = static_cast<double>(links.size());
    find_weakest(links, pose, fit);
    std::remove_copy_if(further.begin(), further.end(), std::back_inserter(links), open);
    fit.information = precision_of(pair, links, pose, fit.centre) * fit.rms * fit.rms / fit.weight;
    return fit;
}

}  // namespace

FineFit fit_finely(const Pair& pair, const Pose& start) {
    const std::vector<FitSite> sites = choose_sites(pair, start);
    Pose pose = start;
    std::vector<PatchLink> links, further;
    for (int round = 0; round < kMostRounds; ++round) {
        const std::vector<PatchLink> found = find_links(pair, sites, pose);
        links = without_turned(found, 0, pose, pair.voxel);
        if (links.size() < kLeastSites) return {pose, {}};
        const Pose before = pose;
        const Eigen::Vector3d centre = centre_of(links);
        const std::optional<Mode> weak = weak_motion(links, pose, centre);
        const std::optional<Vector6d> loose = weak && is_loose(*weak) ? std::optional(weak->motion) : std::nullopt;
        further = further_links(pair, links, pose, loose, centre);
        if (!further.empty()) further = without_turned(joined(found, further), found.size(), pose, pair.voxel);
        pose = close_gaps(pair, joined(links, further), centre, weak, pose);
        if (separation(pair.moving.view(), before, pose) < 0.03F * pair.voxel) break;
    }
    return {pose, describe_fit(pair, std::move(links), further, pose)};
}

Fit measure_fit(const Pair& pair, const Pose& pose) {
    std::vector<PatchLink> links = find_links(pair, choose_sites(pair, pose), pose);
    return links.size() < kLeastSites ? Fit{} : describe_fit(pair, std::move(links), {}, pose);
}

}  // namespace gravreg
