#include "pipeline/refine/fit_links.hpp"

#include "base/parallel.hpp"
#include "pipeline/refine/close_points.hpp"
#include "pipeline/refine/face_links.hpp"
#include "pipeline/refine/turned_surfaces.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kSitesOfAScan = 2500;
constexpr std::size_t kSitesOnBareGround = 3 * kSitesOfAScan;
constexpr std::size_t kBareOneIn = 4;
constexpr float kLevelCosine = 0.94F;  // 20 degrees
constexpr std::size_t kRoughKeptOneIn = 16;
constexpr float kMostRangeRatio = 3;

std::uint32_t surface_number(const Sample& sample, bool of_moving) {
    return 2U * sample.patch + (of_moving ? 0U : 1U);
}

bool is_level(const Sample& sample) {
    return std::abs(sample.normal.z()) > kLevelCosine;
}

/// Those of one scan. `motion` leads into the other.
std::vector<FitSite> sites_of(const Pair& pair, bool from_moving, const Motion& motion) {
    const ScanModel &from = from_moving ? pair.moving : pair.fixed, &onto = from_moving ? pair.fixed : pair.moving;
    // Samples crowd around their own scanner, where the other scan is sparsest, so those come last.
    std::vector<Sample> samples = from.samples();
    const RangeImage *own = from.view().scanner(), *other = onto.view().scanner();
    if (own != nullptr && other != nullptr) {
        std::stable_partition(samples.begin(), samples.end(), [&](const Sample& sample) {
            return (motion(sample.point) - other->viewpoint()).norm() <
                   kMostRangeRatio * (sample.point - own->viewpoint()).norm();
        });
    }
    std::vector<FitSite> sites;
    const auto take = [&](const Sample& sample) {
        const Eigen::Vector3f place = motion(sample.point);
        if (onto.view().faces_away(sample, place, motion.turn * sample.normal)) return false;
        const Level& level = level_for(onto, place, pair.voxel);
        if (!level.index->nearest(place, kPatchVoxels * level.voxel)) return false;
        sites.push_back({from_moving ? place : sample.point, surface_number(sample, from_moving)});
        return true;
    };
    // Ground is plentiful and holds little but height and tilt, so it may not crowd out the rest.
    std::size_t level_sites = 0, rough = 0;
    std::vector<const Sample*> spare;
    for (auto sample = samples.begin(); sample != samples.end() && sites.size() < kSitesOfAScan; ++sample) {
        if (sample->shape == Shape::kLone) continue;
        if (is_level(*sample) && level_sites >= kSitesOfAScan / 3) {
            if (sample->shape == Shape::kSmooth) spare.push_back(&*sample);
        } else if (sample->shape != Shape::kRough || ++rough % kRoughKeptOneIn == 0) {
            level_sites += take(*sample) && is_level(*sample) ? 1 : 0;
        }
    }
    // With hardly any of the rest, its gentle slopes must hold the plan too, and each of its sites says little of that.
    const bool is_bare = kBareOneIn * (sites.size() - level_sites) < level_sites;
    for (std::size_t i = 0; is_bare && i < spare.size() && sites.size() < kSitesOnBareGround; ++i) take(*spare[i]);
    return sites;
}

}  // namespace

std::vector<FitSite> choose_sites(const Pair& pair, const Pose& pose) {
    std::array<std::vector<FitSite>, 2> lists;
    parallel_for(lists.size(), pair.settings.threads, 1, [&](std::size_t list) {
        lists[list] = sites_of(pair, list == 0, Motion(list == 0 ? pose : pose.inverse()));
    });
    lists[0].insert(lists[0].end(), lists[1].begin(), lists[1].end());
    return std::move(lists[0]);
}

std::vector<PatchLink> find_links(const Pair& pair, const std::vector<FitSite>& sites, const Pose& pose) {
    const Motion forward(pose);
    const Motion backward(pose.inverse());
    std::vector<std::optional<PatchLink>> found(sites.size());
    parallel_for(sites.size(), pair.settings.threads, 64, [&](std::size_t i) {
        found[i] = link_at(pair, sites[i].place, forward, backward);
        if (std::optional<PatchLink>& link = found[i]) link->surface = sites[i].surface;
    });
    return links_among(found);
}

std::vector<PatchLink> further_links(const Pair& pair, const std::vector<PatchLink>& links, const Pose& pose,
                                     const std::optional<Vector6d>& loose, const Eigen::Vector3d& centre) {
    const auto is_wide = [&](const PatchLink& link) { return link.radius > kPatchVoxels * pair.voxel; };
    const bool sparse = 2 * static_cast<std::size_t>(std::count_if(links.begin(), links.end(), is_wide)) > links.size();
    std::vector<PatchLink> further = sparse ? link_close_points(pair, pose) : std::vector<PatchLink>();
    if (loose) further = joined(std::move(further), find_face_links(pair, pose, *loose, centre));
    for (PatchLink& link : further) {
        const std::int32_t sample = pair.fixed.view().surface.index.nearest(link.fixed.centre);
        link.surface =
            sample < 0 ? UINT32_MAX : surface_number(pair.fixed.samples()[static_cast<std::size_t>(sample)], false);
    }
    return further;
}

std::vector<PatchLink> without_turned(const std::vector<PatchLink>& links, std::size_t first, const Pose& pose,
                                      float voxel) {
    std::vector<FlatGap> gaps;
    gaps.reserve(links.size());
    for (const PatchLink& link : links) {
        gaps.push_back({link.surface, link.fixed.centre.cast<double>(), link.normal, gap_of(link, pose)});
    }
    const std::vector<bool> turned = on_turned_surfaces(gaps, voxel);
    std::vector<PatchLink> kept;
    kept.reserve(links.size());
    for (std::size_t i = first; i < links.size(); ++i) {
        if (!turned[i]) kept.push_back(links[i]);
    }
    return kept;
}

double gap_of(const PatchLink& link, const Pose& pose) {
    return link.normal.dot(pose * link.moving.centre.cast<double>() - link.fixed.centre.cast<double>());
}

std::vector<PatchLink> joined(std::vector<PatchLink> links, const std::vector<PatchLink>& more) {
    links.insert(links.end(), more.begin(), more.end());
    return links;
}

}  // namespace gravreg
