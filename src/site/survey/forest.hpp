// Groups of scans, each held together by a tree of joins.
#pragma once

#include "pipeline/judge/constants.hpp"
#include "site/survey/fingerprint.hpp"
#include "site/survey/link.hpp"

namespace gravreg::site {

/// One way in which two scans may lie: a candidate of their pair.
struct Join {
    IndexPair scans;
    Pose pose;  ///< between their local frames
    std::size_t attempt = 0;
    std::size_t candidate = 0;
    /// Voxels. Poses this near are the same, not quite converged; it is less where its pair told two apart.
    double basin = judge::kBasinVoxels;

    using Name = std::pair<std::size_t, std::size_t>;
    Name name() const { return {attempt, candidate}; }
};

class Forest {
public:
    explicit Forest(std::size_t scans) : groups_(scans), poses_(scans), joins_at_(scans) { update(); }

    void add(const Join& join) {
        joins_.push_back(join);
        update();
    }
    void remove(const IndexPair& scans) {
        const auto is_it = [&](const Join& join) { return join.scans == scans; };
        joins_.erase(std::remove_if(joins_.begin(), joins_.end(), is_it), joins_.end());
        update();
    }

    /// The same without one scan's joins, and its neighbours joined to each other where they lie.
    Forest without(std::size_t scan) const {
        Forest rest = *this;
        std::optional<std::size_t> hub;
        for (auto number = joins_at_[scan].rbegin(); number != joins_at_[scan].rend(); ++number) {
            const std::size_t other = joins_[*number].scans.first + joins_[*number].scans.second - scan;
            rest.joins_.erase(rest.joins_.begin() + static_cast<std::ptrdiff_t>(*number));
            if (hub) rest.joins_.push_back({ordered(*hub, other), between(ordered(*hub, other))});
            hub = other;
        }
        rest.update();
        return rest;
    }

    const std::vector<Join>& joins() const { return joins_; }
    /// The numbers of the joins that a scan has.
    const std::vector<std::size_t>& joins_at(std::size_t scan) const { return joins_at_[scan]; }
    /// The first scan of its group.
    std::size_t group(std::size_t scan) const { return groups_[scan]; }
    const std::vector<std::size_t>& members(std::size_t scan) const { return members_[groups_[scan]]; }
    bool apart(const IndexPair& scans) const { return groups_[scans.first] != groups_[scans.second]; }
    IndexPair groups(const IndexPair& scans) const { return ordered(groups_[scans.first], groups_[scans.second]); }
    /// The product of the sizes of the two scans' groups.
    std::size_t pairs_across(const IndexPair& scans) const {
        return members(scans.first).size() * members(scans.second).size();
    }
    /// The same whenever its group has the same joins, in whatever order they were taken.
    std::uint64_t fingerprint_of(std::size_t scan) const { return fingerprints_[groups_[scan]]; }
    /// Into the frame of its group's first scan.
    const Pose& pose(std::size_t scan) const { return poses_[scan]; }
    Pose between(const IndexPair& scans) const { return poses_[scans.second].inverse() * poses_[scans.first]; }
    /// Whether the two scans are in one group, and lie otherwise there.
    bool contradicts(const std::vector<Station>& stations, const IndexPair& scans, const Pose& pose) const {
        return !apart(scans) && !is_same_pose(stations, scans, pose, between(scans));
    }

    /// The scans along the joins from one scan to another of its group, with both of those.
    std::vector<std::size_t> path(std::size_t from, std::size_t to) const {
        std::vector<std::size_t> there{from}, back{to};
        while (there.back() != back.back()) {
            std::vector<std::size_t>& deeper = depths_[there.back()] > depths_[back.back()] ? there : back;
            deeper.push_back(parents_[deeper.back()]);
        }
        there.insert(there.end(), back.rbegin() + 1, back.rend());
        return there;
    }

    /// The pose of any pair across the two groups that `join` would bring together.
    Pose under(const Join& join, const IndexPair& scans) const {
        const Pose move = poses_[join.scans.second] * join.pose * poses_[join.scans.first].inverse();
        const bool same_way = groups_[scans.first] == groups_[join.scans.first];
        return poses_[scans.second].inverse() * (same_way ? move : move.inverse()) * poses_[scans.first];
    }

    /// Whether `join` would put most scans of its smaller side on the spots of others.
    bool lays_on_others(const std::vector<Station>& stations, const Join& join) const {
        auto [guest_side, host_side] = join.scans;
        if (members(guest_side).size() > members(host_side).size()) std::swap(guest_side, host_side);
        const std::vector<std::size_t>&guests = members(guest_side), &hosts = members(host_side);
        const auto shares_spot = [&](std::size_t guest) {
            const auto distance = [&](std::size_t host) {
                return (under(join, {guest, host}) * stations[guest].position - stations[host].position).norm();
            };
            const auto nearer = [&](std::size_t a, std::size_t b) { return distance(a) < distance(b); };
            const std::size_t host = *std::min_element(hosts.begin(), hosts.end(), nearer);
            return same_spot(stations[guest], stations[host], under(join, {guest, host})) >= kStacked;
        };
        return 2 * static_cast<std::size_t>(std::count_if(guests.begin(), guests.end(), shares_spot)) > guests.size();
    }

private:
    void update() {
        const std::size_t scans = groups_.size();
        joins_at_.assign(scans, {});
        members_.assign(scans, {});
        for (std::size_t i = 0; i < joins_.size(); ++i) {
            for (const std::size_t scan : {joins_[i].scans.first, joins_[i].scans.second}) joins_at_[scan].push_back(i);
        }
        groups_.assign(scans, scans);
        parents_.assign(scans, 0);
        depths_.assign(scans, 0);
        fingerprints_.assign(scans, 0);
        for (std::size_t first = 0; first < scans; ++first) {
            if (groups_[first] != scans) continue;
            groups_[first] = first;
            poses_[first] = Pose::Identity();
            fingerprints_[first] = fingerprint(0, first);
            std::vector<std::size_t>& found = members_[first] = {first};
            for (std::size_t next = 0; next < found.size(); ++next) {
                const std::size_t scan = found[next];
                for (const std::size_t number : joins_at_[scan]) {
                    const Join& join = joins_[number];
                    const std::size_t other = join.scans.first + join.scans.second - scan;
                    if (groups_[other] != scans) continue;
                    groups_[other] = first;
                    parents_[other] = scan;
                    depths_[other] = depths_[scan] + 1;
                    poses_[other] = poses_[scan] * (other == join.scans.first ? join.pose : join.pose.inverse());
                    fingerprints_[first] += fingerprint(join.scans.first, join.scans.second, join.pose);
                    found.push_back(other);
                }
            }
        }
    }

    std::vector<Join> joins_;
    std::vector<std::size_t> groups_;
    std::vector<Pose> poses_;
    std::vector<std::size_t> parents_;  ///< towards the group's first scan
    std::vector<std::size_t> depths_;   ///< in joins from that
    std::vector<std::vector<std::size_t>> joins_at_;
    std::vector<std::vector<std::size_t>> members_;
    std::vector<std::uint64_t> fingerprints_;  ///< of the groups
};

}  // namespace gravreg::site
