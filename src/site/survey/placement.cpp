#include "site/survey/placement.hpp"

#include <algorithm>
#include <map>

#include "site/adjust/adjust.hpp"
#include "site/control/georeference.hpp"
#include "site/survey/bridges.hpp"
#include "site/survey/station_notes.hpp"
#include "site/wording.hpp"

namespace gravreg::site {
namespace {

constexpr double kLargestLikelyVoxelMetres = 3;
constexpr double kDoubtedWeight = 0.1;

double heading_deg(const Pose& pose) {
    return std::atan2(pose(1, 0), pose(0, 0)) / kDegree;
}

class Placer {
public:
    Placer(const std::vector<ScanFile>& files, const std::vector<Station>& stations, const SiteGraph& graph,
           const PlacementOptions& options)
        : stations_(stations), graph_(graph), options_(options), placed_(stations.size()) {
        site_.unit = options.unit;
        site_.warnings = graph.warnings;
        for (const ScanFile& file : files) site_.stations.emplace_back().name = file.name;
        for (const SiteGraph::Edge& edge : graph.edges) edges_.push_back(&edge);
        std::stable_sort(edges_.begin(), edges_.end(), [](const auto* a, const auto* b) {
            return IndexPair(a->row.source, a->row.target) < IndexPair(b->row.source, b->row.target);
        });
    }

    Placement place() {
        rank_groups();
        adjust();
        if (options_.control) put_on_map(*options_.control);
        number_groups();
        list_links();
        flag_hanging();
        place_stations();
        if (site_.reference && stations_[*site_.reference].voxel * site_.unit.metres > kLargestLikelyVoxelMetres) {
            site_.warnings.push_back("the scans look too coarse to be in " + site_.unit.name +
                                     "; if they are not, figures in millimetres will be wrong: give their unit");
        }
        std::vector<Pose> poses;
        poses.reserve(stations_.size());
        for (const PoseNetwork::Scan& scan : network_.scans) poses.push_back(scan.pose);
        return {std::move(site_), std::move(poses), site_from_plan_};
    }

private:
    std::size_t label(std::size_t scan) const { return graph_.nodes[scan].group; }
    const Pose& pose_of(std::size_t scan) const { return network_.scans[scan].pose; }

    /// The reference's group comes first, then the others by size.
    void rank_groups() {
        std::map<std::size_t, std::size_t> sizes;
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            if (stations_[scan].usable && ++sizes[label(scan)] == 1) anchors_.push_back(scan);
        }
        if (anchors_.empty()) return;
        const auto rank = [&](std::size_t anchor) {
            return std::pair(options_.reference && label(*options_.reference) == label(anchor),
                             sizes.at(label(anchor)));
        };
        std::stable_sort(anchors_.begin(), anchors_.end(), [&](auto a, auto b) { return rank(a) > rank(b); });
        const std::size_t reference = options_.reference.value_or(anchors_.front());
        site_.reference = anchors_.front() = reference;
        site_from_plan_ = stations_[reference].file_from_local;
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) placed_[scan] = anchor_of(scan) == reference;
    }

    std::size_t anchor_of(std::size_t scan) const {
        if (!stations_[scan].usable) return scan;
        return *std::find_if(anchors_.begin(), anchors_.end(),
                             [&](auto anchor) { return label(anchor) == label(scan); });
    }

    void adjust() {
        std::vector<Pose> poses;
        std::vector<std::size_t> anchors;
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            const std::size_t anchor = anchors.emplace_back(anchor_of(scan));
            poses.push_back(anchor == scan ? Pose::Identity()
                                           : graph_.nodes[anchor].pose.inverse() * graph_.nodes[scan].pose);
        }
        std::vector<Link> links;
        for (const SiteGraph::Edge* edge : edges_) {
            if (edge->row.used() && edge->link) links.push_back(*edge->link);
        }
        network_ = adjust_links(poses, anchors, links);
        if (network_.loop_factor) site_.loop_ratio = std::sqrt(*network_.loop_factor);
    }

    void put_on_map(Control control) {
        for (Pick& pick : control.picks) pick.position = stations_[pick.scan].file_from_local.inverse() * pick.position;
        Georeference tied = georeference(network_, anchors_, control, site_.stations, site_.unit);
        site_.warnings.insert(site_.warnings.end(), tied.warnings.begin(), tied.warnings.end());
        site_.control = std::move(tied.result);
        if (!site_.on_map()) return;
        network_ = std::move(tied.network);
        placed_ = std::move(tied.on_map);
        site_from_plan_.matrix() = tied.map_from_plan.matrix();
        site_.reference = *std::find_if(anchors_.begin(), anchors_.end(), [&](auto anchor) { return placed_[anchor]; });
    }

    void number_groups() {
        std::map<std::size_t, std::size_t> numbers;
        std::size_t last = 1;
        for (const std::size_t anchor : anchors_) numbers[label(anchor)] = placed_[anchor] ? 1 : ++last;
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            if (stations_[scan].usable) site_.stations[scan].group = numbers.at(label(scan));
        }
    }

    std::vector<IndexPair> used_pairs() const {
        std::vector<IndexPair> pairs;
        pairs.reserve(network_.links.size());
        for (const PoseNetwork::Link& link : network_.links) pairs.emplace_back(link.source, link.target);
        return pairs;
    }

    void list_links() {
        const std::vector<std::size_t> parts = looped_parts(stations_.size(), used_pairs());
        std::size_t used = 0;
        for (const SiteGraph::Edge* edge : edges_) {
            LinkRow& row = site_.links.emplace_back(edge->row);
            if (!edge->link) continue;
            if (row.used()) {
                row.in_loop = parts[row.source] == parts[row.target];
                row.weight = 1 / network_.links[used++].inflation;
                ++site_.stations[row.source].links;
                ++site_.stations[row.target].links;
            }
            if (site_.stations[row.source].group == site_.stations[row.target].group) measure(*edge->link, row);
        }
    }

    void measure(const Link& link, LinkRow& row) {
        const Pose pose = pose_of(link.target).inverse() * pose_of(link.source);
        const double shift = (pose * (link.pose.inverse() * link.centre) - link.centre).norm();
        const double degrees = rotation_error_deg(pose, link.pose);
        const bool checked = row.in_loop || !row.used() || site_.on_map();
        row.misclosure = checked ? shift : 0;
        row.misclosure_deg = checked ? degrees : 0;
        if (!row.used() || !placed_[row.source] || !checked) return;
        const double most = shift + link.radius * degrees * kDegree;
        if (most > link.tolerance || (row.weight < kDoubtedWeight && most > row.rms)) {
            site_.warnings.push_back(link_name(row) + " has a larger misclosure than its fit explains: " +
                                     millimetres(most * site_.unit.metres));
        }
    }

    std::string link_name(const LinkRow& row) const {
        return "the link between " + site_.stations[row.target].name + " and " + site_.stations[row.source].name;
    }

    /// A station hangs on one link if cutting one parts it from the largest part that loops hold together. On the map,
    /// a station that sees a control point closes a loop with any other that does.
    void flag_hanging() {
        const std::size_t map = stations_.size();
        std::vector<IndexPair> edges = used_pairs();
        for (const ControlRow& point : site_.control ? site_.control->points : std::vector<ControlRow>()) {
            if (!point.fits) continue;  // as none does off the map
            for (const std::size_t scan : point.seen_from) edges.emplace_back(map, scan);
        }
        const std::vector<std::size_t> parts = looped_parts(map + 1, edges);
        std::vector<std::size_t> sizes(map + 1);
        for (std::size_t scan = 0; scan < map; ++scan) sizes[parts[scan]] += placed_[scan];
        std::optional<std::size_t> core = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
        if (sizes[*core] < 2) core.reset();
        if (sizes[parts[map]] > 0) core = parts[map];
        for (std::size_t scan = 0; scan < map; ++scan) {
            StationRow& station = site_.stations[scan];
            station.hangs_on_one_link = placed_[scan] && station.links > 0 && parts[scan] != core;
        }
        for (const LinkRow& row : site_.links) {
            if (!row.used() || !placed_[row.source] || parts[row.source] == parts[row.target]) continue;
            if (site_.stations[row.source].links == 1 || site_.stations[row.target].links == 1) continue;
            site_.warnings.push_back(link_name(row) + " is in no loop, and a whole part of the site hangs on it");
        }
    }

    void place_stations() {
        std::vector<Eigen::Vector3d> positions;
        positions.reserve(stations_.size());
        for (const Station& station : stations_) positions.push_back(station.position);
        const std::vector<Eigen::Matrix3d> covariances = place_covariances(network_, positions);
        std::size_t number = 0;
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            if (!placed_[scan]) continue;
            StationRow& row = site_.stations[scan];
            const Pose& local = pose_of(scan);
            const bool is_frame = scan == site_.reference && !site_.on_map();
            row.pose =
                is_frame ? Pose::Identity() : site_from_plan_ * local * stations_[scan].file_from_local.inverse();
            row.number = number++;
            row.position = site_from_plan_ * (local * positions[scan]);
            row.covariance = site_from_plan_.linear() * covariances[scan] * site_from_plan_.linear().transpose();
            row.heading_deg = heading_deg(local);
            row.tilt_deg = std::atan2(local.linear().col(2).head<2>().norm(), local(2, 2)) / kDegree;
            row.scanner_known = stations_[scan].scanner_known;
            row.rough_pose_error = graph_.nodes[scan].rough_pose_error;
            explain_placed(site_, scan);
        }
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            if (placed_[scan]) continue;
            for (const SiteGraph::Rival& rival : graph_.nodes[scan].rivals) {
                site_.stations[scan].rivals.push_back(place_of(scan, rival));
            }
            explain_left_out(site_, scan, stations_[scan], graph_.nodes[scan]);
        }
    }

    RivalPlace place_of(std::size_t scan, const SiteGraph::Rival& rival) const {
        RivalPlace place;
        place.near = rival.near;
        place.pose = stations_[rival.near].file_from_local * rival.pose * stations_[scan].file_from_local.inverse();
        if (!placed_[rival.near]) return place;
        const Pose local = pose_of(rival.near) * rival.pose;
        place.position = site_from_plan_ * (local * stations_[scan].position);
        place.heading_deg = heading_deg(local);
        return place;
    }

    const std::vector<Station>& stations_;
    const SiteGraph& graph_;
    const PlacementOptions& options_;
    std::vector<const SiteGraph::Edge*> edges_;  ///< by their scans
    std::vector<std::size_t> anchors_;           ///< of each group, the scan that gives its frame
    std::vector<bool> placed_;
    PoseNetwork network_;
    Pose site_from_plan_ = Pose::Identity();
    SiteResult site_;
};

}  // namespace

Placement place_scans(const std::vector<ScanFile>& files, const std::vector<Station>& stations, const SiteGraph& graph,
                      const PlacementOptions& options) {
    return Placer(files, stations, graph, options).place();
}

}  // namespace gravreg::site
