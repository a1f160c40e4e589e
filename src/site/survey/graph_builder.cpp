#include "site/survey/graph_builder.hpp"

#include "base/statistics.hpp"
#include "pipeline/explain.hpp"
#include "pipeline/judge/constants.hpp"
#include "site/survey/link_fit.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kLoopPartners = 3;
constexpr double kLeastLoopOverlap = 0.04;
constexpr double kLeastLoopScore = judge::kThreshold / 2;

using Edges = std::map<IndexPair, SiteGraph::Edge>;

SiteGraph::Edge edge_of(const Workbench& bench, const Attempt& attempt) {
    const Alignment& alignment = attempt.alignment;
    LinkRow row = row_from_fit(attempt.trial.scans, alignment.fit, alignment.overlap, bench.options().unit);
    row.status = alignment.verdict == Verdict::kFailed ? LinkStatus::kFailed : LinkStatus::kAmbiguous;
    row.origin = attempt.trial.origin;
    row.reason =
        alignment.verdict == Verdict::kAligned ? "the pair fits, but the site does not bear it out" : alignment.reason;
    if (alignment.pose) row.margin = alignment.margin;
    return {row, std::nullopt};
}

/// The joins, the pairs in sight, and whatever else a search or the user found to agree with them.
std::map<IndexPair, LinkOrigin> pairs_to_fit(const Workbench& bench, const Forest& forest) {
    std::map<IndexPair, LinkOrigin> pairs;
    const auto pose_of = [&](const IndexPair& scans) {
        return forest.apart(scans) ? std::nullopt : std::optional(forest.between(scans));
    };
    for (const IndexPair& scans : pairs_in_sight(bench, kLoopPartners, pose_of)) pairs[scans] = LinkOrigin::kProposal;
    for (const Join& join : forest.joins()) pairs[join.scans] = bench.attempts()[join.attempt].trial.origin;
    for (const LinkRequest& request : bench.options().steering.requested) {
        if (!forest.apart(request.scans)) pairs[request.scans] = LinkOrigin::kUser;
    }
    return pairs;
}

void add_fitted_edges(Workbench& bench, Assembly& assembly, Edges& edges) {
    const Forest& forest = assembly.forest();
    const std::vector<Station>& stations = bench.stations();
    std::vector<Trial> trials;
    std::set<IndexPair> excused;
    for (const auto& [scans, origin] : pairs_to_fit(bench, forest)) {
        const Pose pose = rounded(forest.between(scans), stations[scans.first].voxel);
        AlignTask task{file_pose(stations, scans, pose), 0, true};
        if (origin == LinkOrigin::kProposal && forest.path(scans.first, scans.second).size() > 2) {
            if (assembly.excuses(scans, kLeastLoopScore)) {
                excused.insert(scans);
            } else {
                task.least_to_fit = kLeastLoopScore;
            }
        }
        trials.push_back({scans, task, origin});
    }
    for (const std::size_t number : bench.run("fitting links", trials)) {
        const Attempt& attempt = bench.attempts()[number];
        const IndexPair& scans = attempt.trial.scans;
        const Alignment& alignment = attempt.alignment;
        SiteGraph::Edge& edge = edges[scans] = edge_of(bench, attempt);
        const Pose expected = forest.between(scans);
        const Pose pose = alignment.pose ? local_pose(stations, scans, *alignment.pose) : expected;
        const std::size_t length = forest.path(scans.first, scans.second).size() - 1;
        // Each join may be off by a voxel or so, and a turn's error grows along the path.
        const bool stays =
            voxels_apart(stations, scans, pose, expected) < judge::kDistinctVoxels + static_cast<double>(length);
        const bool holds = !alignment.candidates.empty() && alignment.fit.weight > 0 &&
                           (alignment.candidates[0].score > kLeastLoopScore || (stays && excused.count(scans) != 0));
        // A sliver seen through two doors can prove a pose, and yet fix it only to centimetres.
        const bool broad = alignment.overlap >= kLeastLoopOverlap || attempt.trial.origin == LinkOrigin::kUser;
        if (length > 1 && stays && !broad) {
            edges.erase(scans);
        } else if (length == 1 || (stays && holds)) {
            edge.link = stays ? link_from_fit(stations, scans, pose, alignment.fit)
                              : link_from_fit(stations, scans, expected, {});
            edge.row.status = LinkStatus::kUsed;
            edge.row.reason.clear();
            if (length == 1) edge.row.margin = assembly.margin_of(scans);
        } else if (holds) {
            edge.link = link_from_fit(stations, scans, pose, alignment.fit);
            edge.row.status = LinkStatus::kRejected;
            edge.row.reason = "the other links put these scans elsewhere";
        }
    }
}

/// A search's word on each pair that was not fitted.
void add_searched_edges(const Workbench& bench, const Forest& forest, Edges& edges) {
    for (auto attempt = bench.attempts().rbegin(); attempt != bench.attempts().rend(); ++attempt) {
        const IndexPair& scans = attempt->trial.scans;
        const auto [entry, fresh] = edges.try_emplace(scans, edge_of(bench, *attempt));
        const Alignment& alignment = attempt->alignment;
        if (!fresh || alignment.verdict != Verdict::kAligned || !alignment.pose || forest.apart(scans)) continue;
        const Pose pose = local_pose(bench.stations(), scans, *alignment.pose);
        if (!forest.contradicts(bench.stations(), scans, pose)) {
            edges.erase(entry);  // it agrees, and nearer pairs already say as much
            continue;
        }
        entry->second.link = link_from_fit(bench.stations(), scans, pose, {});
        entry->second.row.status = LinkStatus::kRejected;
        entry->second.row.reason = "better supported links put these scans elsewhere";
    }
    for (const IndexPair& scans : bench.options().steering.forbidden) {
        LinkRow& row = edges[scans].row;
        std::tie(row.source, row.target) = scans;
        row.status = LinkStatus::kForbidden;
        row.origin = LinkOrigin::kUser;
    }
}

/// By the best step that the scan's group was refused.
void explain_group(const Workbench& bench, const Forest& forest, const std::vector<Step>& refused, std::size_t scan,
                   SiteGraph::Node& node) {
    const auto is_mine = [&](std::size_t other) { return forest.group(other) == forest.group(scan); };
    const Step* best = nullptr;
    for (const Step& step : refused) {
        if (is_mine(step.join.scans.first) == is_mine(step.join.scans.second)) continue;
        if (best == nullptr || step.score > best->score) best = &step;
    }
    if (best == nullptr) return;
    const auto partner_in = [&](const Join& join) {
        return is_mine(join.scans.first) ? join.scans.second : join.scans.first;
    };
    const auto candidate_of = [&](const Join& join) -> const Candidate& {
        return bench.attempts()[join.attempt].alignment.candidates[join.candidate];
    };
    const std::string& partner = bench.files()[partner_in(best->join)].name;
    if (!best->rivals.empty()) {
        node.cause = candidate_of(best->rivals[0]).found_by == "slide" ? LeftOut::kFreeToSlide : LeftOut::kTwins;
        node.detail = "its best place, by " + partner + ", has a margin of " + short_number(best->margin) + ", and " +
                      short_number(judge::kThreshold) + " is needed";
    } else if (candidate_of(best->join).plausible) {
        node.cause = LeftOut::kContradicted;
        node.detail = "it fits " + partner + ", but not what the scans around that one saw";
    } else {
        node.detail = "it comes closest to fitting " + partner;
        return;
    }
    std::vector<Join> places = best->rivals;
    places.insert(places.begin(), best->join);
    for (const Join& place : places) {
        if (is_mine(place.scans.first) == is_mine(place.scans.second)) continue;  // it is the other side's twin
        node.rivals.push_back({partner_in(place), forest.under(place, {scan, partner_in(place)})});
    }
}

/// A rough pose is contradicted where it disagrees with those of most of the nearest scans of its group.
void check_rough_pose(const Workbench& bench, const Assembly& assembly, std::size_t scan, SiteGraph::Node& node) {
    constexpr std::size_t kCompared = 5;
    const Forest& forest = assembly.forest();
    const Eigen::Vector3d& position = bench.stations()[scan].position;
    std::vector<std::tuple<double, bool, double>> others;  // distance, whether it disagrees, and by how much
    for (const std::size_t other : forest.members(scan)) {
        const std::optional<Pose> rough = assembly.priors().rough_pose({scan, other});
        if (other == scan || !rough) continue;
        const Pose pose = forest.between({scan, other});
        others.emplace_back((pose * position - bench.stations()[other].position).norm(),
                            !assembly.priors().agrees({scan, other}, pose, *rough),
                            (pose * position - *rough * position).norm());
    }
    std::sort(others.begin(), others.end());
    others.resize(std::min(others.size(), kCompared));
    std::vector<double> errors;
    for (const auto& [distance, disagrees, error] : others) {
        if (disagrees) errors.push_back(error);
    }
    if (2 * errors.size() > others.size()) node.rough_pose_error = quantile(std::move(errors), 0.5);

    const auto contradicts = [&](const Attempt& attempt) {
        const Trial& trial = attempt.trial;
        return trial.origin == LinkOrigin::kRoughPose && forest.apart(trial.scans) &&
               (trial.scans.first == scan || trial.scans.second == scan) && attempt.alignment.cause == Cause::kConflict;
    };
    const bool unexplained = node.cause == LeftOut::kNoOverlap || node.cause == LeftOut::kContradicted;
    if (unexplained && std::any_of(bench.attempts().begin(), bench.attempts().end(), contradicts)) {
        node.cause = LeftOut::kRoughPoseContradicted;
    }
}

}  // namespace

SiteGraph build_graph(Workbench& bench, const std::unique_ptr<Assembly>& assembly) {
    const Forest& forest = assembly->forest();
    Edges edges;
    add_fitted_edges(bench, *assembly, edges);
    add_searched_edges(bench, forest, edges);

    SiteGraph graph;
    for (auto& entry : edges) graph.edges.push_back(std::move(entry.second));
    const std::vector<Step> refused = assembly->refused_steps();
    graph.nodes.resize(bench.stations().size());
    for (std::size_t scan = 0; scan < graph.nodes.size(); ++scan) {
        SiteGraph::Node& node = graph.nodes[scan];
        node.group = forest.group(scan);
        node.pose = forest.pose(scan);
        explain_group(bench, forest, refused, scan, node);
        check_rough_pose(bench, *assembly, scan, node);
    }
    if (assembly->priors().rough_poses_are_idle()) {
        graph.warnings.emplace_back("the rough poses put every scanner in one place, so they were not used");
    }
    return graph;
}

}  // namespace gravreg::site
