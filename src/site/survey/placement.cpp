#include "site/survey/placement.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "report/html.hpp"
#include "site/survey/adjust.hpp"
#include "site/survey/consensus.hpp"

namespace gravreg::site {
namespace {

constexpr double kCloseMetres = 0.006;
constexpr double kLargestLikelyVoxelMetres = 3;

const char* rejection_reason(const Link& link, Standing standing) {
    switch (standing) {
        case Standing::kDisputed:
            return "its loop does not close, and the scans do not show which link is wrong";
        case Standing::kContradicted:
            return "it would lay other scans over each other where they conflict";
        case Standing::kUnfounded:
            return link.strained ? "the site repeats itself, and this pose has far more conflict than its other links"
                                 : "the pose fits, but no search or loop confirms it";
        default:
            return "better supported links put these scans elsewhere";
    }
}

class Placer {
public:
    Placer(const std::vector<ScanFile>& files, const std::vector<Station>& stations,
           const std::vector<Attempt>& attempts, const report::Unit& unit)
        : stations_(stations),
          attempts_(attempts),
          links_(links_from(stations, attempts)),
          network_(find_consensus(stations.size(), links_)) {
        site_.unit = unit;
        for (const ScanFile& file : files) site_.stations.emplace_back().name = file.name;
        for (std::size_t i = 0; i < links_.size(); ++i) {
            if (!believed(network_.standings[i])) continue;
            const auto [entry, fresh] = used_.emplace(links_[i].scans(), i);
            if (!fresh && links_[i].kind == Link::kFound) entry->second = i;
        }
        std::vector<Link> used;
        used.reserve(used_.size());
        for (const auto& entry : used_) used.push_back(links_[entry.second]);
        network_.poses = adjust_poses(network_.poses, network_.groups, used);
    }

    Placement place(std::optional<std::size_t> reference) {
        number_groups(reference);
        list_links();
        std::vector<Pose> local_poses(stations_.size(), Pose::Identity());
        std::size_t number = 0;
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            if (!site_.reference || site_.stations[scan].group != 1) {
                site_.stations[scan].note = reason_left_out(scan);
                continue;
            }
            if (scan != *site_.reference) local_poses[scan] = network_.between({scan, *site_.reference});
            place_station(scan, *site_.reference, local_poses[scan]);
            site_.stations[scan].number = number++;
        }
        if (site_.reference) add_cautions(*site_.reference);
        return {std::move(site_), std::move(local_poses)};
    }

private:
    const std::string& name(std::size_t scan) const { return site_.stations[scan].name; }

    /// From 1: the reference's group, then the others by size.
    void number_groups(std::optional<std::size_t> reference) {
        std::vector<std::size_t> roots;
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            if (stations_[scan].usable && ++sizes_[network_.groups[scan]] == 1) roots.push_back(scan);
        }
        if (roots.empty()) return;
        const auto rank = [&](std::size_t root) {
            return std::pair(reference && network_.groups[*reference] == root, sizes_.at(root));
        };
        std::stable_sort(roots.begin(), roots.end(), [&](std::size_t a, std::size_t b) { return rank(a) > rank(b); });
        site_.reference = reference.value_or(roots.front());
        for (std::size_t scan = 0; scan < stations_.size(); ++scan) {
            if (!stations_[scan].usable) continue;
            site_.stations[scan].group =
                1 + std::find(roots.begin(), roots.end(), network_.groups[scan]) - roots.begin();
        }
    }

    report::LinkRow row_of(const Attempt& attempt) const {
        const Alignment& alignment = attempt.alignment;
        report::LinkRow row;
        std::tie(row.source, row.target) = attempt.trial.scans;
        row.status = verdict_name(alignment.verdict);
        row.origin = attempt.trial.initial ? "proposal" : "search";
        row.reason = alignment.reason;
        row.rms = alignment.fit.rms;
        row.overlap = alignment.overlap;
        row.weakest_strength = alignment.fit.weakest_strength;
        const std::vector<float>& residuals = alignment.fit.residuals;
        const auto close = std::count_if(residuals.begin(), residuals.end(),
                                         [&](float residual) { return residual * site_.unit.metres <= kCloseMetres; });
        row.within_6mm = residuals.empty() ? 0 : static_cast<double>(close) / residuals.size();
        return row;
    }

    report::LinkRow row_of_link(std::size_t index) const {
        const Link& link = links_[index];
        const Standing standing = network_.standings[index];
        report::LinkRow row = row_of(attempts_[link.attempt]);
        row.status = believed(standing) ? "used" : "rejected";
        row.reason = believed(standing) ? "" : rejection_reason(link, standing);
        row.in_loop = standing == Standing::kInLoop;
        if (network_.groups[link.source] == network_.groups[link.target]) {
            const Misfit left = misfit(link, network_.between(link.scans()));
            row.misclosure = row.in_loop || !row.used() ? left.shift : 0;
            row.misclosure_deg = row.in_loop || !row.used() ? left.angle / kDegree : 0;
        }
        return row;
    }

    /// Every used link and every rejected result of a search; and for any other pair, the first word on it.
    void list_links() {
        std::multimap<IndexPair, report::LinkRow> rows;
        for (const auto& [scans, index] : used_) {
            rows.emplace(scans, row_of_link(index));
            ++site_.stations[scans.first].links;
            ++site_.stations[scans.second].links;
        }
        const auto add_rejected = [&](Link::Kind kind) {
            for (std::size_t i = 0; i < links_.size(); ++i) {
                if (links_[i].kind != kind || believed(network_.standings[i])) continue;
                if (kind == Link::kFound || rows.count(links_[i].scans()) == 0) {
                    rows.emplace(links_[i].scans(), row_of_link(i));
                }
            }
        };
        add_rejected(Link::kFound);
        for (const Attempt& attempt : attempts_) {
            if (attempt.alignment.verdict != Verdict::kAligned && rows.count(attempt.trial.scans) == 0) {
                rows.emplace(attempt.trial.scans, row_of(attempt));
            }
        }
        add_rejected(Link::kChecked);
        for (auto& entry : rows) site_.links.push_back(std::move(entry.second));
    }

    void place_station(std::size_t scan, std::size_t reference, const Pose& local) {
        report::StationRow& row = site_.stations[scan];
        row.pose = scan == reference ? Pose::Identity() : file_pose(stations_, {scan, reference}, local);
        row.position = stations_[reference].file_from_local * (local * stations_[scan].position);
        const Eigen::Matrix3d turn = local.linear();
        row.heading_deg = std::atan2(turn(1, 0), turn(0, 0)) / kDegree;
        row.tilt_deg = std::atan2(turn.col(2).head<2>().norm(), turn(2, 2)) / kDegree;
        row.hangs_on_one_link = row.links == 1;
        row.scanner_known = stations_[scan].scanner_known;
        if (!row.scanner_known) row.note = "the scanner's position is unknown; this is the middle of the points";
    }

    std::string reason_left_out(std::size_t scan) const {
        const Station& station = stations_[scan];
        if (!station.usable) return station.error.empty() ? "it has no usable points" : station.error;
        const report::LinkRow* nearest = nullptr;
        const auto promise = [](const report::LinkRow& link) {
            return std::tuple(link.measured(), link.status == "ambiguous", link.overlap);
        };
        std::set<std::size_t> tried;
        for (const report::LinkRow& link : site_.links) {
            if (link.used() || (link.source != scan && link.target != scan)) continue;
            if (network_.groups[link.source] == network_.groups[link.target]) continue;
            tried.insert(link.source + link.target - scan);
            if (nearest == nullptr || promise(link) > promise(*nearest)) nearest = &link;
        }
        const std::size_t size = sizes_.at(network_.groups[scan]);
        std::string reason = "no verified link to any of " + report::counted(tried.size(), "scan") + " tried";
        if (size > 1) {
            reason = "in a separate group of " + std::to_string(size) + " scans that starts with " +
                     name(network_.groups[scan]) + ", which has no verified link to the reference's group";
        }
        if (nearest == nullptr) return reason;
        return reason + "; with " + name(nearest->source + nearest->target - scan) + ", " + nearest->status + ": " +
               nearest->reason;
    }

    void add_cautions(std::size_t reference) {
        std::vector<std::string>& warnings = site_.warnings;
        for (const auto& [scans, index] : used_) {
            if (!site_.stations[scans.first].pose) continue;
            const std::string link = "the link between " + name(scans.second) + " and " + name(scans.first);
            const report::StationRow &source = site_.stations[scans.first], &target = site_.stations[scans.second];
            if (network_.standings[index] == Standing::kAlone) {
                if (source.links > 1 && target.links > 1) {
                    warnings.push_back(link + " is in no loop, and a whole part of the site hangs on it");
                }
            } else if (misfit(links_[index], network_.between(scans)).total > links_[index].tolerance) {
                warnings.push_back(link + " has a larger misclosure than its fit explains");
            }
        }
        if (stations_[reference].voxel * site_.unit.metres > kLargestLikelyVoxelMetres) {
            warnings.push_back("the scans look too coarse to be in " + site_.unit.name +
                               "; if they are not, give --units, or figures in millimetres will be wrong");
        }
    }

    const std::vector<Station>& stations_;
    const std::vector<Attempt>& attempts_;
    std::vector<Link> links_;
    Network network_;
    std::map<IndexPair, std::size_t> used_;     ///< one believed link a pair
    std::map<std::size_t, std::size_t> sizes_;  ///< of the groups, by first scan
    report::SiteResult site_;
};

}  // namespace

Placement place_scans(const std::vector<ScanFile>& files, const std::vector<Station>& stations,
                      const std::vector<Attempt>& attempts, std::optional<std::size_t> reference,
                      const report::Unit& unit) {
    return Placer(files, stations, attempts, unit).place(reference);
}

}  // namespace gravreg::site
